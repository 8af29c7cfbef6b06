"""`solve`, and the stepwise `Solver` behind it."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from bpso.algorithms.setting import SWARM_KEYS, Setting
from bpso.algorithms.swarm.engines import engine_class, engine_name
from bpso.algorithms.swarm.state import Swarms
from bpso.problems.knapsack.instance import Instance
from bpso.problems.objective import Objective, Problem
from bpso.solving.results import Result, Run
from bpso.support.errors import BpsoError, InputError, unknown_name
from bpso.support.machine import check_memory, cores
from bpso.support.parameters import Number, checked
from bpso.support.seeds import fresh_seed, run_seed

Turn = Callable[[], AbstractContextManager[Any]]  # a server's queue for a core
_SLICE_SECONDS = 0.2  # how long progress, Stop and Ctrl-C may have to wait


def solve(
    instance: Problem,
    schedule: Any = "up",
    *,
    runs: int = 1,
    seed: int | None = None,
    engine: str = "auto",
    workers: int | None = None,
    **parameters: Any,
) -> Result:
    """Run binary PSO `runs` times.

    `schedule` is a schedule, its name, a constant w, a function of progress t/T, or a whole `Setting`.
    `parameters` are those of `Setting`. Without a `seed` a fresh one is drawn; every run reports its own.
    """
    solver = Solver(instance, schedule, runs=runs, seed=seed, engine=engine, workers=workers, **parameters)
    while not solver.done:
        solver.step()
    return solver.result()


class Solver:
    """A search that the caller drives: `step` until `done`, or stop sooner. It takes the arguments of `solve`."""

    def __init__(
        self,
        instance: Problem,
        schedule: Any = "up",
        *,
        runs: int = 1,
        seed: int | None = None,
        engine: str = "auto",
        workers: int | None = None,
        **parameters: Any,
    ) -> None:
        if not isinstance(instance, Instance | Objective):
            raise InputError(f"{str(instance)[:60]!r} is not an Instance. For a name or a path, use load_instance.")
        for name in parameters:
            if name not in SWARM_KEYS:
                raise unknown_name("parameter", name, SWARM_KEYS)
        setting = replace(schedule, **parameters) if isinstance(schedule, Setting) else Setting(schedule, **parameters)
        if isinstance(instance, Objective):
            if setting.constraints == "repair":
                raise InputError("Repair needs a knapsack's weights. An Objective can return -inf instead.")
            workers = workers or 1  # a user's function need not be safe in threads
        first = fresh_seed() if seed is None else checked("seed", seed)
        runs, workers = checked("runs", runs), checked("workers", cores() if workers is None else workers)
        setting, engine = setting.resolved(instance), engine_name(engine, instance)
        check_fits(instance, setting, runs, engine)
        self._start(instance, setting, [run_seed(first, run) for run in range(runs)], engine, workers)

    @classmethod
    def from_seeds(
        cls, instance: Instance, setting: Setting, seeds: Sequence[int], engine: str, workers: int
    ) -> "Solver":
        solver = cls.__new__(cls)
        solver._start(instance, setting, seeds, engine, workers)
        return solver

    def _start(self, instance: Problem, setting: Setting, seeds: Sequence[int], engine: str, workers: int) -> None:
        self.instance, self.setting, self.engine = instance, setting, engine
        self.iteration = 0
        self._seconds, self._interrupted = 0.0, False
        self.turn: Turn = nullcontext
        kind = engine_class(engine)
        bits = len(seeds) * setting.shape[0] * instance.items
        worth_it = len(seeds) if isinstance(instance, Objective) else max(bits // kind.bits_per_worker, 1)
        self._workers = min(workers, len(seeds), worth_it)
        blocks = min(len(seeds), self._workers * math.ceil(bits / kind.block_bits / self._workers))
        edges = np.linspace(0, len(seeds), blocks + 1).round().astype(int)
        self._blocks = [kind(instance, setting, seeds[a:b]) for a, b in pairwise(edges)]

    @property
    def done(self) -> bool:
        return self.iteration >= self.setting.shape[1]

    def step(self, iterations: int | None = None) -> None:
        """Advance every run by `iterations`, or by as many as take a moment. The result does not depend on it."""
        if iterations is None:
            iterations = self.iterations_in(_SLICE_SECONDS)
        iterations = Number("", "", 1, 10**18, whole=True).checked("iterations", iterations)
        start, stop = self.iteration, min(self.iteration + iterations, self.setting.shape[1])

        def advance(block: Swarms) -> float:
            asked = time.perf_counter()
            with self.turn():
                waited = time.perf_counter() - asked
                block.advance(start, stop)
            return waited

        self._check_whole()
        began, self._interrupted = time.perf_counter(), True
        with engine_class(self.engine).advancing():
            if self._workers == 1:
                waited = sum(map(advance, self._blocks))
            else:
                with ThreadPoolExecutor(self._workers) as pool:
                    waited = sum(pool.map(advance, self._blocks))
        self._seconds += time.perf_counter() - began - waited / self._workers
        self.iteration, self._interrupted = stop, False

    def _check_whole(self) -> None:
        if self._interrupted:
            raise BpsoError("A step was interrupted, which left the runs out of step. Start a new Solver.")

    def iterations_in(self, seconds: float) -> int:
        if not self.iteration:
            return 1
        # The first iterations are no sure guide to the speed, so the steps grow by degrees.
        return max(1, min(int(seconds * self.iteration / max(self._seconds, 1e-9)), 20 * self.iteration))

    def positions(self) -> np.ndarray:
        """The bits of the first run's swarm, as particles × items."""
        return self._blocks[0].x[0].astype(bool)

    def agreement(self) -> float:
        """The share of all bits with p = g."""
        return float(np.concatenate([(block.p == block.g[:, None]).mean(axis=(1, 2)) for block in self._blocks]).mean())

    def result(self) -> Result:
        """What has been found so far."""
        self._check_whole()
        runs = tuple(self._run(block, k) for block in self._blocks for k in range(len(block.seeds)))
        return Result(self.instance, self.setting, self.engine, self._seconds, runs)

    def _run(self, block: Swarms, k: int) -> Run:
        scores, problem = block.best[k, : self.iteration], self.instance
        rose = scores >= problem.exact.floor if isinstance(problem, Instance) else np.isfinite(scores)
        rose[1:] &= scores[1:] > scores[:-1]
        improved_at = np.flatnonzero(rose)
        return Run(
            seed=block.seeds[k],
            selection=block.g[k].astype(np.int8) if len(improved_at) else None,
            evaluations=self.iteration * self.setting.shape[0],
            improved_at=improved_at,
            improved_to=problem.exact.profit_of(scores[rose]) if isinstance(problem, Instance) else scores[rose],
            diversity=block.diversity[k, : self.iteration],
            inertia=block.inertia[k, : self.iteration],
        )


def memory_needed(instance: Problem, setting: Setting, runs: int, engine: str) -> int:
    """Bytes for the swarms, the traces and the working space of a resolved setting."""
    particles, iterations = setting.shape
    bits = particles * instance.items
    per_bit = {"numpy": 12, "compiled": 7}[engine]
    return runs * (bits * per_bit + iterations * 24 + 2000) + min(runs, cores()) * bits * 40


def check_fits(instance: Problem, setting: Setting, runs: int, engine: str) -> None:
    particles, iterations = setting.shape
    advice = f"Lower runs ({runs:,}), particles ({particles:,}) or iterations ({iterations:,})."
    if particles * instance.items >= 2**31:
        raise InputError(f"particles × items is {particles * instance.items:,}, but must be below 2^31. {advice}")
    check_memory(memory_needed(instance, setting, runs, engine), advice)
