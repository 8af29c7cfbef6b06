"""Distinct personal bests: a particle does not remember a selection that another already holds.

Selections are told apart by a mark, the sum of their items' random keys modulo 2^64, so that no pair is compared.
"""

import numpy as np


def item_keys(items: int) -> np.ndarray:
    return np.random.SFC64(0).random_raw(items)


class DistinctBests:
    """The marks of the personal bests of some runs."""

    def __init__(self, runs: int, particles: int, items: int) -> None:
        self._keys = item_keys(items)
        self._marks = np.zeros((runs, particles), np.uint64)

    def admit(self, x: np.ndarray, better: np.ndarray, has_best: np.ndarray) -> np.ndarray:
        """Which of the `better` positions become bests: the first finder of each new one, and every first best."""
        runs, _ = np.nonzero(better)
        marks = x[better].astype(np.uint64) @ self._keys + runs.astype(np.uint64)  # keeps the runs apart
        held = self._marks[has_best]
        is_first = np.zeros(len(held) + len(marks), bool)
        is_first[np.unique(np.concatenate([held, marks]), return_index=True)[1]] = True
        taken = is_first[len(held) :] | ~has_best[better]
        admitted = np.zeros_like(better)
        admitted[better] = taken
        self._marks[admitted] = marks[taken]
        return admitted
