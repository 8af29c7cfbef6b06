"""The (1+1) evolutionary algorithm."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bpso.algorithms.contract import Algorithm, Search
from bpso.algorithms.setting import Setting
from bpso.algorithms.variation import CLONES, MUTATION, mutations, uniform
from bpso.support.method import parameter
from bpso.support.seeds import generator_for


@dataclass(frozen=True)
class OnePlusOne(Algorithm):
    """Mutate the one parent, and keep the child if it is no worse."""

    name, title, source = "ea", "(1+1) EA", "Droste, Jansen and Wegener, 2002"
    has_population = False

    mutation: float = parameter(1.0, MUTATION)
    clones: str = parameter("keep", CLONES)

    def start_runs(self, setting: Setting, items: int, seeds: Sequence[int]) -> Search:
        return _Climbers(self, setting.shape[0], items, seeds)


class _Climbers:
    def __init__(self, ea: OnePlusOne, ahead: int, items: int, seeds: Sequence[int]) -> None:
        generators = [generator_for(seed) for seed in seeds]
        self._parent = self._child = uniform(generators, 1, items) < 0.5
        self._score = np.empty(0)
        # Mutations do not depend on the parent, so many are drawn in one call.
        self._draw = lambda: list(
            mutations(generators, ahead, items, ea.mutation, ea.clones).swapaxes(0, 1)[:, :, None]
        )
        self._flips: list[np.ndarray] = []

    def ask(self) -> np.ndarray:
        return self._child

    def tell(self, bits: np.ndarray, scores: np.ndarray) -> None:
        if not self._score.size:
            self._score = scores
        np.copyto(self._parent, bits, where=(scores >= self._score)[:, :, None])
        self._score = np.maximum(scores, self._score)
        self._flips = self._flips or self._draw()
        self._child = self._parent ^ self._flips.pop()
