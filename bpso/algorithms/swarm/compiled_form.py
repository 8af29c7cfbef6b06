"""The compiled engine: lays out a block of runs as the kernel wants it."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np

from bpso.algorithms.setting import Setting
from bpso.algorithms.swarm import kernel
from bpso.algorithms.swarm.chance import scatter
from bpso.algorithms.swarm.distinct import item_keys
from bpso.algorithms.swarm.inertia import context_of, planned_weights
from bpso.algorithms.swarm.neighbours import ring_period
from bpso.algorithms.swarm.transfer import TRANSFERS
from bpso.problems.knapsack.instance import Instance
from bpso.problems.knapsack.repair import usefulness_order
from bpso.schedules import Learnt, PerBit, Success, learnt
from bpso.support.seeds import generator_for

_NEVER = np.iinfo(np.int64).max


class CompiledSwarms:
    """A `Block` that does the work of the driver and of the numpy swarm in one loop."""

    block_bits = 25_000  # small, so that a faster core can take over work from a slower one
    bits_per_worker = 1

    def __init__(self, problem: Any, setting: Setting, seeds: Sequence[int]) -> None:
        self.seeds, self.shape = seeds, (len(seeds), setting.shape[0], problem.items)
        runs, particles, items = self.shape
        bits, generators = particles * items, [generator_for(seed) for seed in seeds]
        self.inertia = planned_weights(setting, items, seeds)  # becomes the mean w that is really used
        self.best, self.diversity = np.empty(self.inertia.shape, np.int64), np.empty(self.inertia.shape)
        self.p_score, self.g_score = np.full((runs, particles), kernel.NO_SCORE), np.full(runs, kernel.NO_SCORE)
        self.spent = np.zeros(runs, np.int64)
        # The spare bytes after each swarm let the last particle's padded sums read on.
        x, p, guide = np.zeros((3, runs, bits + kernel.LANES), np.uint8)
        v = np.empty((runs, bits), np.float32)
        self.x, self.p, self.v = (array[:, :bits].reshape(self.shape) for array in (x, p, v))
        self.guide = guide[:, :bits].reshape(self.shape)
        self.selections = self.g = np.zeros((runs, items), np.uint8)
        self.positions = self.x
        self.keys = np.array([generator.bit_generator.random_raw(2) for generator in generators])
        self.x[:], self.v[:] = scatter(generators, particles, items, setting.v_max)
        given = setting.first_selections(items)
        self.x[:, : len(given)] = given

        repairs = setting.constraints == "repair"
        knapsack, ranking = _knapsack(problem), _ranking(problem, repairs)
        ones, takers = np.empty(len(knapsack[0]), np.int32), np.empty(len(knapsack[0]), np.uint32)
        space = takers, np.zeros((problem.constraints, kernel.LANES), knapsack[0].dtype)  # for repair
        scratch = np.empty(kernel.CHUNK, np.uint32), np.empty(kernel.CHUNK, np.float32)
        hashing = _hashing(*self.shape) if setting.bests == "distinct" else _NO_HASHING
        state = x, v, p, guide, self.g, self.p_score, self.g_score, self.keys, ones, space, scratch, hashing
        traces = self.best, self.diversity, self.inertia, self.spent
        learning, self._schedule = _learning(setting, *self.shape), setting.schedule
        self._learnt_w = learning[1][0, :items]
        self._planned = self.inertia[0].copy() if isinstance(self._schedule, PerBit) else None
        self._arguments = state, traces, knapsack, ranking, _rules(problem, setting), learning
        if repairs:
            for swarm in x:
                kernel.repair(swarm, particles, knapsack[1], knapsack[2], ranking, space)
        self.advance(0, 0)  # compiles or loads the kernel now, outside the timed search

    def advance(self, start: int, stop: int) -> None:
        start = max(start, -(-int(self.spent.max()) // self.shape[1]))  # after Ctrl-C, some blocks are ahead
        kernel.advance(start, stop, *self._arguments)

    def velocities(self) -> np.ndarray:
        return self.v[0]

    def bit_weights(self) -> np.ndarray | None:
        if self._planned is not None:
            planned = self._planned[(self.spent[0] - 1) // self.shape[1]]
            return np.where(self.p[0] != self.guide[0], self._schedule.w_differ, planned).mean(axis=0)
        return self._learnt_w.copy() if self._learnt_w.size else None


@lru_cache(maxsize=8)
def _knapsack(instance: Instance) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    exact = instance.exact
    dtype = np.int32 if exact.largest_sum < 2**31 else np.int64
    rows = np.pad(np.vstack([exact.profits, exact.weights]), ((0, 0), (0, -instance.items % kernel.LANES)))
    rows = rows.astype(dtype)
    return rows[0], rows[1:], np.array(exact.capacities), exact.floor


@lru_cache(maxsize=8)
def _ranking(instance: Instance, repairs: bool) -> tuple[np.ndarray, np.ndarray, int]:
    """The items by usefulness, their weights in that order, and how many bring profit."""
    exact = instance.exact
    order = usefulness_order(instance) if repairs else np.empty(0, int)
    ranked = np.array(exact.weights[:, order].T, _knapsack(instance)[0].dtype, order="C")
    return order.astype(np.uint32), ranked, int((exact.profits > 0).sum())


def _hashing(runs: int, particles: int, items: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The hashes of the bests, the items' keys, and a hash set that old and new hashes together fill at most half."""
    keys = np.pad(item_keys(items), (0, -items % kernel.LANES))
    return np.zeros((runs, particles), np.uint64), keys, np.zeros(4 << particles.bit_length(), np.uint64)


_NO_HASHING = _hashing(0, 0, 0)


def _rules(instance: Instance, setting: Setting) -> tuple[Any, ...]:
    schedule = setting.schedule
    return (
        np.array([setting.c1, setting.c2, setting.v_max, exponent(setting.transfer)], np.float32),
        flip_table(setting.transfer),
        schedule.w_differ if isinstance(schedule, PerBit) else -1.0,
        schedule.w_max - schedule.w_min if isinstance(schedule, Success) else 0.0,
        ring_period(setting),
        setting.constraints == "repair",
        setting.budget,
        _NEVER if setting.stop_at is None else instance.exact.score_reaching(setting.stop_at),
    )


def _learning(setting: Setting, runs: int, particles: int, items: int) -> tuple[Any, ...]:
    """The state and the constants of `Learnt`. For any other schedule the arrays are empty."""
    schedule, context = setting.schedule, context_of(setting, items)
    if isinstance(schedule, Learnt) and schedule.adapts:
        size, miss_rates = learnt.elite_size(particles), schedule.miss_rates(context)
        table = np.pad(learnt.weight_table(context.c1, context.c2, context.v_max), (0, 1), "edge")
    else:
        size, items, miss_rates, table = 0, 0, np.empty(0), np.empty(0)
    doubt, w = np.ones((runs, items), np.float32), np.ones((runs, particles * items), np.float32)
    constants = miss_rates, table.astype(np.float32), learnt.learning_rate(context), learnt.FLOOR, learnt.PERIOD
    return doubt, w, np.zeros(size, np.int64), np.zeros(size, np.int64), *constants


def exponent(transfer: str) -> np.float32:
    return np.float32(-(TRANSFERS[transfer].slope or 0) * math.log2(math.e))


@cache
def flip_table(transfer: str) -> np.ndarray:
    """A V shape over |v|/(1 + |v|), in which all of them are smooth up to 1. Empty for an S shape."""
    if not TRANSFERS[transfer].flips:
        return np.empty(0, np.float32)
    squeezed = np.arange(kernel.FLIP_CELLS) / kernel.FLIP_CELLS
    return np.concatenate([TRANSFERS[transfer].chance(squeezed / (1 - squeezed)), [1, 1]]).astype(np.float32)
