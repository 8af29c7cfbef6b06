"""Any function of bits as a problem."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from bpso.problems.contract import Problem, checked_scores
from bpso.problems.own import check_facts
from bpso.support.errors import InputError


@dataclass(frozen=True)
class Objective(Problem):
    """A function to maximise, or to `minimise`, over `items` bits.

    `function` takes a boolean array of `items` bits and returns a number. For a selection that is not allowed it
    returns the worst: -inf, or inf when minimising.
    With `vectorised=True` it takes an array with a row per selection and returns a number per row.
    """

    function: Callable[[np.ndarray], Any]
    items: int
    _: KW_ONLY
    name: str = "objective"
    optimum: float | None = None
    vectorised: bool = False
    minimise: bool = False
    version: str = "1"

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise InputError(f"An objective needs a function of bits, not {self.function!r}.")
        check_facts(self)
        object.__setattr__(self, "items", int(self.items))

    def scores(self, bits: np.ndarray) -> np.ndarray:
        bits = bits.astype(bool)
        returned = self.function(bits) if self.vectorised else [self.function(row) for row in bits]
        try:
            returned = np.array(returned, dtype=float) * (-1 if self.minimise else 1)
        except (TypeError, ValueError):
            returned = str(returned)
        return checked_scores(self, returned, len(bits))
