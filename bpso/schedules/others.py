"""Schedules that are not ramps between two bounds."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bpso.schedules.contract import Bounded, Context, Schedule, Swarm, vectorised
from bpso.schedules.ramps import PAPER
from bpso.support.method import parameter
from bpso.support.parameters import Number
from bpso.theory.swarm import weight_for_miss_rate


@dataclass(frozen=True)
class Con(Schedule):
    """A constant w."""

    w: float = 0.9
    name, title, formula, source = "con", "Con", r"w = \text{constant}", PAPER

    def table(self, context: Context) -> np.ndarray:
        return np.full(context.iterations, self.w)


class Random(Bounded):
    """A fresh uniform w in each iteration of each run."""

    name, title, formula, random = "random", "Random", r"w \sim U(w_{\min}, w_{\max})", True
    source = "After Eberhart and Shi, 2001"

    def table(self, context: Context) -> np.ndarray:
        return self._between(context.generator().random(context.iterations))


class Chaotic(Bounded):
    """z ← 4z(1 − z), w = (w_max − w_min)(1 − t/T) + w_min·z. Each run draws its own first z."""

    name, title, source, random = "chaotic", "Chaotic", "Feng and others, 2007", True
    formula = r"w = (w_{\max} - w_{\min})(1 - t/T) + w_{\min} z,\quad z \leftarrow 4z(1 - z)"

    def table(self, context: Context) -> np.ndarray:
        generator = context.generator()
        z, orbit = 0.0, np.empty(context.iterations)
        for t in range(context.iterations):
            # In floating point the map can land on a fixed point, and would stay there.
            z = orbit[t] = generator.uniform(0.01, 0.99) if z in (0, 0.75) else 4 * z * (1 - z)
        return (self.w_max - self.w_min) * (1 - context.progress) + self.w_min * orbit


class Success(Bounded):
    """w = w_min + (w_max − w_min)·(the share of particles whose best just improved)."""

    name, title, source = "success", "Success-driven", "Nickabadi and others, 2011"
    formula = r"w = w_{\min} + (w_{\max} - w_{\min}) \cdot \text{share that just improved}"

    def table(self, context: Context) -> np.ndarray:
        return np.full(context.iterations, self.w_min)

    @vectorised
    def adapt(self, w: Any, swarm: Swarm) -> Any:
        return w + (self.w_max - self.w_min) * swarm.improved.mean(axis=-1)[..., None, None]


def _stray_bits(when: str, help: str, most: float) -> Number:
    return Number(f"Stray bits at the {when}", help, 0.01, 1e5, step=0.5, tune=(0.5, most))


@dataclass(frozen=True)
class Scaled(Schedule):
    """The w at which a settled particle strays by a scheduled number of bits, whatever n is.

    The number falls from `bits_start` to `bits_end`: by default from 8 to 3.5, and with repair from 25 to 9.
    """

    bits_start: float | None = parameter(
        None, _stray_bits("start", "How far a settled particle strays at first: 8, or 25 with repair.", 40)
    )
    bits_end: float | None = parameter(
        None, _stray_bits("end", "How far it strays at last: 3.5, or 9 with repair.", 12)
    )
    name, title, source = "scaled", "Scaled", "This project, from the paper's one-bit theory"
    formula = r"n \cdot \text{miss}(w) = b_{\text{start}} \, (b_{\text{end}} / b_{\text{start}})^{\sqrt{t/T}}"

    def resolved(self, iterations: int, repairs: bool) -> "Scaled":
        start, end = self._bits(repairs)
        return replace(self, bits_start=start, bits_end=end)

    def _bits(self, repairs: bool) -> tuple[float, float]:
        # Chosen on generated instances. Repair undoes most stray bits, so it needs more of them.
        start, end = (25, 9) if repairs else (8, 3.5)
        return self.bits_start or start, self.bits_end or end

    def miss_rates(self, context: Context) -> np.ndarray:
        """Per iteration, the share of its bits by which a settled particle is to stray."""
        start, end = self._bits(repairs=False)
        return start * (end / start) ** np.sqrt(context.progress) / context.items

    def table(self, context: Context) -> np.ndarray:
        return weight_for_miss_rate(self.miss_rates(context), context.c1, context.c2, context.v_max)
