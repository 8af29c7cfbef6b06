"""The user's own schedule, typed as a formula."""

import re
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from bpso.schedules.contract import Context, Schedule, Swarm, vectorised
from bpso.support.arithmetic import Arithmetic
from bpso.support.errors import InputError
from bpso.support.method import parameter
from bpso.support.parameters import Text

VARIABLES = {
    "u": "the progress t/T, from 0 to nearly 1",
    "t": "the iterations done, from 0",
    "T": "the iterations in all",
    "n": "the number of bits",
    "diversity": "the mean distance between two particles, in bits",
    "success": "the share of particles whose best just improved",
    "stall": "the iterations since the swarm's best improved",
}
_OF_THE_SWARM = {
    "diversity": lambda swarm: swarm.diversity,
    "success": lambda swarm: swarm.improved.mean(axis=-1),
    "stall": lambda swarm: 1.0 * swarm.stall,
}
_CHUNK = 65_536  # iterations worked out at once, which bounds the memory


@lru_cache(maxsize=256)
def _parsed(text: str) -> Arithmetic:
    return Arithmetic(re.sub(r"^w\s*=(?!=)", "", text), VARIABLES)


def _checked_text(given: Any) -> str:
    if not isinstance(given, str | Real) or isinstance(given, bool):
        raise InputError(f"formula is {str(given)[:60]}, but must be a text such as 0.85 + 0.15*u**2.")
    _parsed(text := str(given).strip())
    return text


@dataclass(frozen=True)
class Formula(Schedule):
    """w from arithmetic on u, t, T, n, diversity, success and stall. The text is never run as code."""

    formula: str = parameter(  # type: ignore[misc]  # the typed text takes the place of the LaTeX
        "0.85 + 0.15*u**2",
        Text("Formula for w", f"w as arithmetic on {', '.join(VARIABLES)}, such as 0.85 + 0.15*u**2.", _checked_text),
    )
    name, title, source = "formula", "Own formula", "Your own"

    @property
    def has_plan(self) -> bool:
        return _parsed(self.formula).reads.isdisjoint(_OF_THE_SWARM)

    @property
    def adapts(self) -> bool:
        return not self.has_plan or type(self).adapt is not Formula.adapt

    def table(self, context: Context) -> np.ndarray:
        w = np.ones(context.iterations)
        if self.has_plan:
            for start in range(0, len(w), _CHUNK):
                t = np.arange(start, min(start + _CHUNK, len(w)), dtype=float)
                w[start : start + _CHUNK] = self._at({"t": t, "u": t / context.iterations}, context)
        return w

    @vectorised
    def adapt(self, w: Any, swarm: Swarm) -> Any:
        if self.has_plan:
            return w
        seen = {name: read(swarm) for name, read in _OF_THE_SWARM.items() if name in _parsed(self.formula).reads}
        return self._at({"t": float(swarm.t), "u": swarm.progress, **seen}, swarm.context)[..., None, None]

    def _at(self, values: dict[str, Any], context: Context) -> np.ndarray:
        arithmetic = _parsed(self.formula)
        w = arithmetic(values := values | {"T": float(context.iterations), "n": float(context.items)})
        if not (allowed := (w >= 0) & (w <= 2)).all():
            first = allowed.argmin()
            place = ", ".join(
                f"{name} = {np.ravel(value)[first if np.ndim(value) else 0]:g}"
                for name, value in values.items()
                if name == "t" or name in arithmetic.reads
            )
            found = np.ravel(w)[first]
            raise InputError(
                f"The formula {self.formula} gives {f'{found:g}' if np.isfinite(found) else 'no number'} at {place}, "
                "but w must be a number from 0 to 2. clip(…, 0, 1) holds a value within bounds."
            )
        return w
