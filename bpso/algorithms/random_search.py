"""Random search, which any other algorithm must beat."""

from dataclasses import dataclass

import numpy as np

from bpso.algorithms.contract import Algorithm, Search
from bpso.algorithms.setting import COMMON_KEYS, Setting
from bpso.schedules import Con

_BITS_PER_ASK = 100_000
RANDOM_SEARCH = "Random search"


class RandomSearch(Algorithm):
    """Every bit of every selection is a fresh coin toss."""

    name, title, source = "random-search", "Coin tosses", "A baseline"
    has_population = False

    def start(self, items: int, evaluations: int, generator: np.random.Generator) -> Search:
        return _Tosses((min(_BITS_PER_ASK // items + 1, 100), items), generator)


@dataclass
class _Tosses:
    shape: tuple[int, int]
    generator: np.random.Generator

    def ask(self) -> np.ndarray:
        return self.generator.integers(0, 2, self.shape, bool)

    def tell(self, bits: np.ndarray, scores: np.ndarray) -> None:
        """It learns nothing."""


def random_search(setting: Setting) -> Setting:
    """The baseline, with the same budget and constraint handling.

    It tosses its coins as a swarm whose v stays 0, since released seeds give the runs of that swarm.
    """
    return Setting(Con(0), c1=0, c2=0, **{key: getattr(setting, key) for key in COMMON_KEYS})
