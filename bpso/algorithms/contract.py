"""The algorithm contract."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

import numpy as np

from bpso.support.errors import InputError
from bpso.support.method import Absent, Method, not_loaded
from bpso.support.seeds import generator_for

if TYPE_CHECKING:
    from bpso.algorithms.setting import Setting


class Search(Protocol):
    """A search under way. It sees nothing of the problem but scores, and the driver counts every one."""

    def ask(self) -> np.ndarray:
        """The next selections to score, a row of bits each: as many as it likes."""

    def tell(self, bits: np.ndarray, scores: np.ndarray) -> None:
        """Those selections as booleans, after any repair, and their scores. Higher is better."""


@dataclass(frozen=True)
class Algorithm(Method):
    """A way to search over bits. A subclass gives `start`, or for more speed `start_runs`."""

    role = "algorithm"
    takes: ClassVar[tuple[str, ...]] = ()  # which of the swarm's parameters in a `Setting` it reads
    has_population: ClassVar[bool] = True  # if not, `particles` changes nothing but the length of an iteration

    def start(self, items: int, evaluations: int, generator: np.random.Generator) -> Search:
        """One run with this budget. All of its chance must come from `generator`."""
        raise InputError(f"The algorithm {self.name} needs a method start(items, evaluations, generator).")

    def start_runs(self, setting: Setting, items: int, seeds: Sequence[int]) -> Search:
        """Several runs in step, whose arrays have the run as a first axis. Each must depend on its seed alone."""
        return _OneRun(self.name, self.start(items, setting.budget, generator_for(seeds[0])), items)

    @property
    def runs_in_step(self) -> bool:
        return type(self).start_runs is not Algorithm.start_runs


ALGORITHMS: dict[str, type[Algorithm]] = {}  # by name; the package fills it


class AbsentAlgorithm(Absent, Algorithm):
    def start(self, items: int, evaluations: int, generator: np.random.Generator) -> Search:
        raise not_loaded(self.role, self.name, self.version)


@dataclass
class _OneRun:
    name: str
    search: Search
    items: int

    def ask(self) -> np.ndarray:
        given: Any = np.atleast_2d(self.search.ask())
        bits = given.astype(bool)
        if bits.shape[1:] != (self.items,) or not len(bits) or (given.dtype != bool and (bits != given).any()):
            raise InputError(
                f"ask() of the algorithm {self.name} must give rows of {self.items} zeros and ones, "
                f"but gave {given.dtype} values of shape {given.shape}."
            )
        return bits[None]

    def tell(self, bits: np.ndarray, scores: np.ndarray) -> None:
        self.search.tell(bits[0], scores[0])
