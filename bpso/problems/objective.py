"""Any function of bits as a problem for the swarm."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from bpso.problems.knapsack.instance import MAX_ITEMS, Instance
from bpso.support.errors import InputError
from bpso.support.parameters import Number


@dataclass(frozen=True)
class Objective:
    """A function to maximise over `items` bits. It runs on the numpy engine.

    `function` takes a boolean array of `items` bits and returns a number, or -inf for a selection that is not allowed.
    With `vectorised=True` it takes an array with a row per selection and returns a number per row.
    """

    function: Callable[[np.ndarray], Any]
    items: int
    _: KW_ONLY
    name: str = "objective"
    optimum: float | None = None
    vectorised: bool = False

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise InputError(f"An objective needs a function of bits, not {self.function!r}.")
        object.__setattr__(self, "items", Number("", "", 1, MAX_ITEMS, whole=True).checked("items", self.items))
        if self.optimum is not None:
            Number("", "", -1e300, 1e300).checked("optimum", self.optimum)
        if self.optimum == 0:
            raise InputError("Δ% divides by the optimum, so it cannot be 0. Add a constant to the function.")

    @property
    def constraints(self) -> int:
        return 0

    def _scores(self, selections: np.ndarray) -> np.ndarray:
        bits = selections.astype(bool)
        returned = self.function(bits) if self.vectorised else [self.function(row) for row in bits]
        try:
            scores = np.array(returned, dtype=float)
        except (TypeError, ValueError):
            scores = np.empty(0)
        if scores.shape != (len(bits),) or not np.all(scores < np.inf):
            raise InputError(
                f"The function of {self.name!r} must return one number per selection, and neither NaN nor +inf. "
                f"It returned {str(returned)[:80]}."
            )
        return scores


Problem = Instance | Objective
