"""What it costs to reach the value at which runs stop."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np


def reaches(value: float | None, stop_at: float | None, minimise: bool) -> bool:
    return value is not None and stop_at is not None and (value <= stop_at if minimise else value >= stop_at)


@dataclass(frozen=True, eq=False)
class Effort:
    """The runs of one setting on one instance."""

    stop_at: float
    spent: np.ndarray  # evaluations
    reached: np.ndarray

    @classmethod
    def of(cls, values: Sequence[Any], spent: Sequence[int], stop_at: float, minimise: bool) -> "Effort":
        return cls(stop_at, np.array(spent), np.array([reaches(value, stop_at, minimise) for value in values]))

    @property
    def expected(self) -> float | None:
        """The expected running time (ERT), if a failed run is started again: all evaluations over the successes."""
        return float(self.spent.sum() / self.reached.sum()) if self.reached.any() else None
