"""The compiled engine: lays out a block of runs as the kernel wants it."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np

from bpso.algorithms.setting import Setting
from bpso.algorithms.swarm import kernel
from bpso.algorithms.swarm.distinct import item_keys
from bpso.algorithms.swarm.state import Swarms
from bpso.algorithms.swarm.transfer import TRANSFERS
from bpso.problems.knapsack.instance import Instance
from bpso.problems.knapsack.repair import usefulness_order


class CompiledSwarms(Swarms):
    block_bits = 25_000  # small, so that a faster core can take over work from a slower one

    def __init__(self, problem: Instance, setting: Setting, seeds: Sequence[int]) -> None:
        super().__init__(problem, setting, seeds)
        runs, particles, items = self.shape
        bits = particles * items
        # The spare bytes after each swarm let the last particle's padded sums read on.
        x, p, guide = np.zeros((3, runs, bits + kernel.LANES), np.uint8)
        v = np.empty((runs, bits), np.float32)
        self.x, self.p, self.v = (array[:, :bits].reshape(self.shape) for array in (x, p, v))
        self.guide = guide[:, :bits].reshape(self.shape)
        self.g = np.zeros((runs, items), np.uint8)
        self.keys = np.array([generator.bit_generator.random_raw(2) for generator in self.generators])
        self.scatter()

        repairs = setting.constraints == "repair"
        knapsack, ranking = _knapsack(problem), _ranking(problem, repairs)
        ones, room = np.empty(len(knapsack[0]), np.int32), np.empty(problem.constraints, np.int64)
        scratch = np.empty(kernel.CHUNK, np.uint32), np.empty(kernel.CHUNK, np.float32)
        marking = _marking(*self.shape) if setting.bests == "distinct" else _marking(0, 0, 0)
        state = x, v, p, guide, self.g, self.p_score, self.g_score, self.keys, ones, room, scratch, marking
        self._arguments = state, (self.best, self.diversity, self.inertia), knapsack, ranking, _rules(setting)
        if repairs:
            for swarm in x:
                kernel.repair(swarm, particles, knapsack[1], knapsack[2], ranking, room)
        self.advance(0, 0)  # compiles or loads the kernel now, outside the timed search

    def advance(self, start: int, stop: int) -> None:
        kernel.advance(start, stop, *self._arguments)


@lru_cache(maxsize=8)
def _knapsack(instance: Instance) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    exact = instance.exact
    dtype = np.int32 if exact.largest_sum < 2**31 else np.int64
    rows = np.pad(np.vstack([exact.profits, exact.weights]), ((0, 0), (0, -instance.items % kernel.LANES)))
    rows = rows.astype(dtype)
    return rows[0], rows[1:], np.array(exact.capacities), exact.floor


@lru_cache(maxsize=8)
def _ranking(instance: Instance, repairs: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    """The items by usefulness, their weights in that order, 1/(mean weight) per constraint, how many bring profit."""
    exact = instance.exact
    order = usefulness_order(instance) if repairs else np.empty(0, int)
    per_weight = 1 / np.maximum(exact.weights.mean(axis=1), 1e-9)
    ranked = np.array(exact.weights[:, order].T, order="C")
    return order.astype(np.uint32), ranked, per_weight, int((exact.profits > 0).sum())


def _marking(runs: int, particles: int, items: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The marks of the bests, the items' keys, and a hash set that old and new marks together fill at most half."""
    keys = np.pad(item_keys(items), (0, -items % kernel.LANES))
    return np.zeros((runs, particles), np.uint64), keys, np.zeros(4 << particles.bit_length(), np.uint64)


def _rules(setting: Setting) -> tuple[Any, ...]:
    w_differ = setting.schedule._where_bests_differ()
    return (
        np.array([setting.c1, setting.c2, setting.v_max, exponent(setting.transfer)], np.float32),
        flip_table(setting.transfer),
        -1.0 if w_differ is None else w_differ,
        setting.schedule._success_gain(),
        setting._reaches,
        setting.constraints == "repair",
    )


def exponent(transfer: str) -> np.float32:
    return np.float32(-(TRANSFERS[transfer].slope or 0) * math.log2(math.e))


@cache
def flip_table(transfer: str) -> np.ndarray:
    """A V shape over |v|/(1 + |v|), in which all of them are smooth up to 1. Empty for an S shape."""
    if not TRANSFERS[transfer].flips:
        return np.empty(0, np.float32)
    squeezed = np.arange(kernel.FLIP_CELLS) / kernel.FLIP_CELLS
    return np.concatenate([TRANSFERS[transfer].chance(squeezed / (1 - squeezed)), [1, 1]]).astype(np.float32)
