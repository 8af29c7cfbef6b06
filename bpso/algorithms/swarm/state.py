"""What an engine is: a block of runs that advances by whole iterations and fills in their traces."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import ClassVar

import numpy as np

from bpso.algorithms.setting import Setting
from bpso.problems.knapsack.instance import Instance
from bpso.problems.objective import Problem

NO_SCORE = np.iinfo(np.int64).min


class Swarms:
    """The swarms of some runs. Arrays have the axes (run, particle, item), and traces (run, iteration)."""

    block_bits: ClassVar[int]  # how many bits one block should hold
    bits_per_worker: ClassVar[int] = 1

    x: np.ndarray  # positions
    v: np.ndarray  # velocities
    p: np.ndarray  # personal bests
    g: np.ndarray  # the global best of each run

    def __init__(self, problem: Problem, setting: Setting, seeds: Sequence[int]) -> None:
        particles, iterations = setting.shape
        self.problem, self.setting, self.seeds = problem, setting, seeds
        self.shape = (len(seeds), particles, problem.items)
        self.generators = [np.random.Generator(np.random.SFC64(seed)) for seed in seeds]
        self.no_score = NO_SCORE if isinstance(problem, Instance) else -np.inf
        self.p_score = np.full((len(seeds), particles), self.no_score)
        self.g_score = np.full(len(seeds), self.no_score)
        self.best = np.empty((len(seeds), iterations), self.g_score.dtype)
        self.diversity = np.empty((len(seeds), iterations))
        # The engine overwrites the schedule's w where the w really used depends on the swarm.
        self.inertia = np.empty((len(seeds), iterations))
        if setting.schedule._is_random:
            self.inertia[:] = [setting._inertia(problem.items, seed) for seed in seeds]
        else:
            self.inertia[:] = setting._inertia(problem.items, 0)

    @staticmethod
    def advancing() -> AbstractContextManager[None]:
        """To be held while blocks advance. It nests, and only the outermost costs time."""
        return nullcontext()

    def scatter(self) -> None:
        """Start at random: each bit 0 or 1 with equal chance, each velocity uniform within the limit."""
        for x, v, generator in zip(self.x, self.v, self.generators, strict=True):
            x[:] = generator.random(x.shape, np.float32) < 0.5
            v[:] = (2 * generator.random(v.shape, np.float32) - 1) * self.setting.v_max

    def advance(self, start: int, stop: int) -> None:
        """Do the iterations start … stop − 1."""
        raise NotImplementedError
