"""Chu and Beasley's repair: drop the least useful items until a selection fits, then add the most useful that fit."""

from functools import lru_cache

import numpy as np

from bpso.problems.knapsack.instance import Instance
from bpso.support.errors import BpsoError


@lru_cache(maxsize=8)
def usefulness_order(instance: Instance) -> np.ndarray:
    """The items from most to least useful: profit over weight, with each constraint's weight at its dual price."""
    exact = instance.exact
    profits = exact.profits / max(np.abs(exact.profits).max(), 1)
    units = np.maximum(exact.weights.max(axis=1), 1)
    weights = exact.weights / units[:, None]
    prices = _dual_prices(profits, weights, exact.capacities / units) if instance.constraints > 1 else np.ones(1)
    # The tiny extra price ranks the items that use only constraints with a price of 0.
    costs = (prices + 1e-9) @ weights
    usefulness = np.divide(profits, costs, out=np.where(profits > 0, np.inf, -np.inf), where=costs > 0)
    # The LP's fractional items tie at exactly 1. Rounding keeps the solver's last digits from ordering them.
    return np.argsort(-usefulness.astype(np.float32), kind="stable")


def _dual_prices(profits: np.ndarray, weights: np.ndarray, capacities: np.ndarray) -> np.ndarray:
    from scipy.optimize import linprog

    # Presolve takes quadratic time on long dense rows, and removes nothing from them.
    answer = linprog(-profits, weights, capacities, bounds=(0, 1), method="highs-ipm", options={"presolve": False})
    if not answer.success:
        raise BpsoError(f"Repair needs the LP relaxation, which HiGHS could not solve: {answer.message}")
    return np.maximum(-answer.ineqlin.marginals, 0)


class Repair:
    """Repairs many selections at once."""

    def __init__(self, instance: Instance) -> None:
        exact = instance.exact
        dtype = exact.sum_type
        self._order = usefulness_order(instance)
        self._unorder = np.argsort(self._order)
        self._weights: np.ndarray = np.ascontiguousarray(exact.weights[:, self._order], dtype)
        self._capacities: np.ndarray = exact.capacities.astype(dtype)
        self._worth_adding = exact.profits[self._order] > 0

    def __call__(self, selections: np.ndarray) -> np.ndarray:
        """The repaired form of each row."""
        room = np.tile(self._capacities, (len(selections), 1))
        # Dropping from the least useful end leaves the longest run of most useful items that fits.
        chosen, room = self._longest_fit(selections[:, self._order].astype(bool), room)
        rows, items = np.arange(len(chosen)), np.arange(chosen.shape[1])
        candidates = ~chosen & self._worth_adding
        while True:
            for weights, left in zip(self._weights[:, items], room.T, strict=True):
                candidates &= weights <= left[:, None]
            open_rows, open_items = candidates.any(axis=1), candidates.any(axis=0)
            if not open_rows.any():
                return chosen[:, self._unorder]
            rows, items, room = rows[open_rows], items[open_items], room[open_rows]
            candidates = candidates[open_rows][:, open_items]
            added, room = self._longest_fit(candidates, room, items)
            chosen[np.ix_(rows, items)] |= added
            candidates &= ~added

    def _longest_fit(
        self, candidates: np.ndarray, room: np.ndarray, items: np.ndarray | slice = slice(None)
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each row's candidates up to the first that does not fit, and the room that they leave."""
        weights, places = self._weights[:, items].T, np.arange(candidates.shape[1], dtype=np.int32)
        length = np.zeros((len(candidates), 1), np.int32)
        for power in reversed(range(len(places).bit_length())):  # a binary search for each row's length
            longer = length + (1 << power)
            loads = (candidates & (places < longer)).astype(weights.dtype) @ weights
            length = np.where((loads <= room).all(axis=1, keepdims=True), longer, length)
        taken = candidates & (places < length)
        return taken, room - taken.astype(weights.dtype) @ weights
