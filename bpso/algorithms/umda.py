"""The univariate marginal distribution algorithm."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bpso.algorithms.contract import Algorithm, Search
from bpso.algorithms.setting import Setting
from bpso.algorithms.variation import uniform
from bpso.support.method import parameter
from bpso.support.parameters import Number
from bpso.support.seeds import generator_for

_SELECTED = Number(
    "UMDA: selected share", "The share of a generation that sets the frequencies.", 0.01, 1, tune=(0.1, 0.6)
)
_MARGIN = Number("UMDA: margin", "Each frequency stays this much, over n, away from 0 and 1.", 0, 1000, tune=(0.3, 3))


@dataclass(frozen=True)
class Umda(Algorithm):
    """Sample each generation from the bit frequencies of the best of the last."""

    name, title, source = "umda", "UMDA", "Mühlenbein and Paaß, 1996"

    selected: float = parameter(0.5, _SELECTED)
    margin: float = parameter(1.0, _MARGIN)

    def start_runs(self, setting: Setting, items: int, seeds: Sequence[int]) -> Search:
        return _Frequencies(self, setting.shape[0], items, seeds)


class _Frequencies:
    def __init__(self, umda: Umda, size: int, items: int, seeds: Sequence[int]) -> None:
        self._generators, self._shape = [generator_for(seed) for seed in seeds], (size, items)
        self._selected, self._margin = max(round(umda.selected * size), 1), min(umda.margin / items, 0.5)
        self._frequencies = np.full((len(seeds), 1, items), 0.5, np.float32)

    def ask(self) -> np.ndarray:
        return uniform(self._generators, *self._shape) < self._frequencies

    def tell(self, bits: np.ndarray, scores: np.ndarray) -> None:
        best = scores.argsort(axis=1, kind="stable")[:, -self._selected :]
        shares = bits[np.arange(len(bits))[:, None], best].mean(axis=1, keepdims=True, dtype=np.float32)
        self._frequencies = shares.clip(self._margin, 1 - self._margin)
