"""A genetic algorithm."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bpso.algorithms.contract import Algorithm, Search
from bpso.algorithms.setting import Setting
from bpso.algorithms.swarm.distinct import item_keys
from bpso.algorithms.variation import CLONES, MUTATION, mutations, uniform
from bpso.support.method import parameter
from bpso.support.parameters import Choice, Number
from bpso.support.seeds import generator_for

_CROSSOVER = Number(
    "GA: crossover", "The chance that a child mixes two parents, and does not copy one.", 0, 1, tune=(0.5, 1)
)
_TOURNAMENT = Number(
    "GA: tournament size", "A parent is the best of so many random members.", 1, 100, True, tune=(1, 5)
)
_SURVIVORS = Choice(
    "GA: survivors",
    "The best of parents and children survive. If distinct, copies come last, which keeps the population varied.",
    ("distinct", "any"),
)


@dataclass(frozen=True)
class Genetic(Algorithm):
    """Tournaments, uniform crossover, standard bit mutation and (μ + λ) survival, with μ = λ = `particles`."""

    name, title, source = "ga", "GA", "A (μ + λ) genetic algorithm, with Syswerda's uniform crossover, 1989"

    mutation: float = parameter(1.0, MUTATION)
    clones: str = parameter("keep", CLONES)
    crossover: float = parameter(0.9, _CROSSOVER)
    tournament: int = parameter(2, _TOURNAMENT)
    survivors: str = parameter("distinct", _SURVIVORS)

    def start_runs(self, setting: Setting, items: int, seeds: Sequence[int]) -> Search:
        return _Populations(self, setting.shape[0], items, seeds)


class _Populations:
    def __init__(self, ga: Genetic, size: int, items: int, seeds: Sequence[int]) -> None:
        self._ga, self._size, self._keys = ga, size, item_keys(items)
        self._generators, self._runs = [generator_for(seed) for seed in seeds], np.arange(len(seeds))[:, None]
        self._members: list[np.ndarray] = []  # bits, scores and hashes, each from the worst member to the best

    def ask(self) -> np.ndarray:
        ga, size, items = self._ga, self._size, len(self._keys)
        coins = uniform(self._generators, size, items) < 0.5
        if not self._members:
            return coins
        numbers = uniform(self._generators, 3, size)
        # The highest of k uniform numbers is distributed as the kth root of one.
        winners = np.minimum(numbers[:, :2] ** (1 / ga.tournament) * size, size - 1).astype(int)
        mother, father = (self._members[0][self._runs, winners[:, k]] for k in (0, 1))
        crossed = mother ^ ((mother ^ father) & coins & (numbers[:, 2, :, None] < ga.crossover))
        return crossed ^ mutations(self._generators, size, items, ga.mutation, ga.clones)

    def tell(self, bits: np.ndarray, scores: np.ndarray) -> None:
        pool = [bits, scores, bits.astype(np.uint64) @ self._keys]
        if self._members:  # children come after parents, so that they win ties and can cross a plateau
            pool = [np.concatenate(both, axis=1) for both in zip(self._members, pool, strict=True)]
        keys = [pool[1], self._are_first(pool[2])] if self._ga.survivors == "distinct" else [pool[1]]
        survivors = np.lexsort(keys)[:, -self._size :]
        self._members = [array[self._runs, survivors] for array in pool]

    def _are_first(self, hashes: np.ndarray) -> np.ndarray:
        order = hashes.argsort(axis=1, kind="stable")
        first = np.ones(hashes.shape, bool)
        first[self._runs, order[:, 1:]] = np.diff(hashes[self._runs, order]) != 0
        return first
