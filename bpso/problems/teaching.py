"""OneMax and LeadingOnes: the two simplest problems over bits. The best selection of each is all ones."""

import re
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from bpso.problems.contract import MAX_ITEMS, Problem, Words
from bpso.support.parameters import in_range


@dataclass(frozen=True)
class _AllOnes(Problem):
    items: int
    thread_safe = True

    def __post_init__(self) -> None:
        items = in_range(f"The number of bits of {self.kind}", self.items, 1, MAX_ITEMS, whole=True)
        vars(self).update(items=items, name=f"{self.kind}-{items}", optimum=items)

    @property
    def possible_values(self) -> tuple[float, bool]:
        return 0, True

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, "name": self.name, "items": self.items}

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        return cls(values.get("items", 0))

    @classmethod
    def named(cls, name: str) -> Self | None:
        match = re.fullmatch(rf"{cls.kind}-(\d{{1,20}})", name)
        return cls(int(match[1])) if match else None

    @classmethod
    def names(cls) -> list[str]:
        return [f"{cls.kind}-100"]


class OneMax(_AllOnes):
    """The number of ones. Every bit counts by itself."""

    kind, words = "onemax", Words("score")

    def scores(self, bits: np.ndarray) -> np.ndarray:
        return np.count_nonzero(bits, axis=1).astype(np.int64)


class LeadingOnes(_AllOnes):
    """The number of ones before the first zero. A bit counts only once all before it are right."""

    kind, words = "leadingones", Words("score")

    def scores(self, bits: np.ndarray) -> np.ndarray:
        return np.where(bits.all(axis=1), self.items, bits.argmin(axis=1)).astype(np.int64)
