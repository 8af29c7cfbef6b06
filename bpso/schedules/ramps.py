"""Schedules that move between two bounds along a shape f, over the first ρT iterations: u = min(t/(ρT), 1)."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from bpso.schedules.contract import Bounded, Context, Swarm, vectorised
from bpso.support.method import parameter
from bpso.support.parameters import Number, weight

PAPER = "Liu, Mei and Li, 2016"
_SHAPE = "The paper's ramp with another shape"


def _rising(shape: str) -> str:
    return r"w = w_{\min} + (w_{\max} - w_{\min})\," + shape + r",\quad u = \min(t/\rho T, 1)"


def _falling(shape: str) -> str:
    return r"w = w_{\max} - (w_{\max} - w_{\min})\," + shape + r",\quad u = \min(t/\rho T, 1)"


@dataclass(frozen=True)
class Ramp(Bounded):
    rho: float = 0.9
    falls: ClassVar[bool] = False
    source = _SHAPE

    def shape(self, u: np.ndarray) -> np.ndarray:
        return u

    def table(self, context: Context) -> np.ndarray:
        t, length = np.arange(context.iterations), self.rho * context.iterations
        ramping = t < length  # never, at ρ = 0
        moved = np.ones(context.iterations)
        moved[ramping] = self.shape(t[ramping] / length)
        return self._between(1 - moved if self.falls else moved)


class Up(Ramp):
    """w = w_min + (w_max − w_min)·t/(ρT) while t ≤ ρT, then w_max (Eq. 13)."""

    name, title, formula, source = "up", "Up", _rising("u"), f"{PAPER}, Eq. 13"


class Down(Ramp):
    """w = w_max − (w_max − w_min)·t/(ρT) while t ≤ ρT, then w_min (Eq. 14)."""

    name, title, formula, source, falls = "down", "Down", _falling("u"), f"{PAPER}, Eq. 14", True


@dataclass(frozen=True)
class _Power(Ramp):
    power: float = parameter(
        0.5, Number("Power k", "Below 1 the curve moves early, above 1 late.", 0.01, 100, step=0.1, tune=(0.1, 4))
    )

    def shape(self, u: np.ndarray) -> np.ndarray:
        return u**self.power


class PowerUp(_Power):
    """Rises along u^power."""

    name, title, formula = "power-up", "Power up", _rising("u^k")


class PowerDown(_Power):
    """Falls along u^power."""

    name, title, formula, falls = "power-down", "Power down", _falling("u^k"), True


@dataclass(frozen=True)
class _Exponential(Ramp):
    rate: float = parameter(
        5.0, Number("Rate k", "How sharply the exponential curve bends.", 0.01, 100, step=0.5, tune=(0.5, 20))
    )
    latex = r"\frac{1 - e^{-ku}}{1 - e^{-k}}"

    def shape(self, u: np.ndarray) -> np.ndarray:
        return np.expm1(-self.rate * u) / np.expm1(-self.rate)


class ExponentialUp(_Exponential):
    """Rises along (1 − e^(−rate·u))/(1 − e^−rate)."""

    name, title, formula = "exponential-up", "Exponential up", _rising(_Exponential.latex)


class ExponentialDown(_Exponential):
    """Falls along (1 − e^(−rate·u))/(1 − e^−rate)."""

    name, title, formula, falls = "exponential-down", "Exponential down", _falling(_Exponential.latex), True


class _Cosine(Ramp):
    latex = r"\frac{1 - \cos \pi u}{2}"

    def shape(self, u: np.ndarray) -> np.ndarray:
        return (1 - np.cos(np.pi * u)) / 2


class CosineUp(_Cosine):
    """Rises along (1 − cos πu)/2."""

    name, title, formula = "cosine-up", "Cosine up", _rising(_Cosine.latex)


class CosineDown(_Cosine):
    """Falls along (1 − cos πu)/2."""

    name, title, formula, falls = "cosine-down", "Cosine down", _falling(_Cosine.latex), True


def _laps(u: np.ndarray, count: int) -> np.ndarray:
    return np.floor(count * u + 1e-9)  # a boundary such as 3·(1/3) must not fall short by rounding


@dataclass(frozen=True)
class _Steps(Ramp):
    steps: int = parameter(4, Number("Steps k", "The number of levels of w.", 2, 1000, whole=True, tune=(2, 10)))
    latex = r"\frac{\lfloor (k-1)u \rfloor}{k-1}"

    def shape(self, u: np.ndarray) -> np.ndarray:
        return _laps(u, self.steps - 1) / (self.steps - 1)


class StepsUp(_Steps):
    """Rises through `steps` even levels, and reaches the last at ρT."""

    name, title, formula = "steps-up", "Steps up", _rising(_Steps.latex)


class StepsDown(_Steps):
    """Falls through `steps` even levels, and reaches the last at ρT."""

    name, title, formula, falls = "steps-down", "Steps down", _falling(_Steps.latex), True


@dataclass(frozen=True)
class _Cycles(Ramp):
    cycles: int = parameter(3, Number("Cycles k", "How often the ramp is repeated.", 1, 1000, whole=True, tune=(1, 10)))
    latex = r"(ku \bmod 1 \text{ while } u < 1)"

    def shape(self, u: np.ndarray) -> np.ndarray:
        return (self.cycles * u - _laps(u, self.cycles)).clip(0)


class CyclesUp(_Cycles):
    """Rises `cycles` times, each from w_min, then stays at w_max."""

    name, title, formula = "cycles-up", "Cycles up", _rising(_Cycles.latex)


class CyclesDown(_Cycles):
    """Falls `cycles` times, each from w_max, then stays at w_min."""

    name, title, formula, falls = "cycles-down", "Cycles down", _falling(_Cycles.latex), True


@dataclass(frozen=True)
class PerBit(Ramp):
    """Up for bits where a particle's best agrees with the swarm's, and `w_differ` for the others."""

    w_differ: float = parameter(
        1.0, weight("w where the bests differ", "For bits where a particle's best is not the swarm's.")
    )
    name, title = "per-bit", "Per bit"
    formula = r"w_d = \begin{cases} \text{as Up} & p_d = g_d \\ w_{\text{differ}} & p_d \ne g_d \end{cases}"
    source = f"An open question of {PAPER}"

    @vectorised
    def adapt(self, w: Any, swarm: Swarm) -> Any:
        return np.where(swarm.p != swarm.guide, self.w_differ, w)

    def mean_weight(self, planned: np.ndarray, used: np.ndarray, swarm: Swarm) -> np.ndarray:
        if type(self).adapt is not PerBit.adapt:
            return super().mean_weight(planned, used, swarm)
        return planned + (self.w_differ - planned) * (swarm.p != swarm.guide).mean(axis=(1, 2))  # as the kernel rounds
