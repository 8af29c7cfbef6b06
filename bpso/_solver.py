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

from bpso._engines import engine_class, engine_name
from bpso._engines.contract import Swarms
from bpso._errors import BpsoError, InputError, _unknown
from bpso._knapsack import Instance
from bpso._machine import check_memory, cores
from bpso._objective import Objective, Problem
from bpso._parameters import Number, checked
from bpso._results import Result, Run
from bpso._seeds import fresh_seed, run_seed
from bpso._setting import SWARM_KEYS, Setting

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
                raise _unknown("parameter", name, SWARM_KEYS)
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
    def _from_seeds(
        cls, instance: Instance, setting: Setting, seeds: Sequence[int], engine: str, workers: int
    ) -> "Solver":
        solver = cls.__new__(cls)
        solver._start(instance, setting, seeds, engine, workers)
        return solver

    def _start(self, instance: Problem, setting: Setting, seeds: Sequence[int], engine: str, workers: int) -> None:
        self.instance, self.setting, self.engine = instance, setting, engine
        self.iteration = 0
        self._seconds, self._torn = 0.0, False
        self._turn: Turn = nullcontext
        kind = engine_class(engine)
        bits = len(seeds) * setting._shape[0] * instance.items
        worth_it = len(seeds) if isinstance(instance, Objective) else max(bits // kind.bits_per_worker, 1)
        self._workers = min(workers, len(seeds), worth_it)
        blocks = min(len(seeds), self._workers * math.ceil(bits / kind.block_bits / self._workers))
        edges = np.linspace(0, len(seeds), blocks + 1).round().astype(int)
        self._blocks = [kind(instance, setting, seeds[a:b]) for a, b in pairwise(edges)]

    @property
    def done(self) -> bool:
        return self.iteration >= self.setting._shape[1]

    def step(self, iterations: int | None = None) -> None:
        """Advance every run by `iterations`, or by as many as take a moment. The result does not depend on it."""
        if iterations is None:
            iterations = self._iterations_in(_SLICE_SECONDS)
        iterations = Number("", "", 1, 10**18, whole=True).checked("iterations", iterations)
        start, stop = self.iteration, min(self.iteration + iterations, self.setting._shape[1])

        def advance(block: Swarms) -> float:
            asked = time.perf_counter()
            with self._turn():
                waited = time.perf_counter() - asked
                block.advance(start, stop)
            return waited

        self._check_whole()
        began, self._torn = time.perf_counter(), True
        with engine_class(self.engine).advancing():
            if self._workers == 1:
                waited = sum(map(advance, self._blocks))
            else:
                with ThreadPoolExecutor(self._workers) as pool:
                    waited = sum(pool.map(advance, self._blocks))
        self._seconds += time.perf_counter() - began - waited / self._workers
        self.iteration, self._torn = stop, False

    def _check_whole(self) -> None:
        if self._torn:
            raise BpsoError("A step was interrupted, which left the runs out of step. Start a new Solver.")

    def _iterations_in(self, seconds: float) -> int:
        if not self.iteration:
            return 1
        # The first iterations are no sure guide to the speed, so the steps grow by degrees.
        return max(1, min(int(seconds * self.iteration / max(self._seconds, 1e-9)), 20 * self.iteration))

    def positions(self) -> np.ndarray:
        """The bits of the first run's swarm, as particles × items."""
        return self._blocks[0].x[0].astype(bool)

    def _agreement(self) -> float:
        """The share of all bits with p = g."""
        return float(np.concatenate([(block.p == block.g[:, None]).mean(axis=(1, 2)) for block in self._blocks]).mean())

    def result(self) -> Result:
        """What has been found so far."""
        self._check_whole()
        runs = tuple(self._run(block, k) for block in self._blocks for k in range(len(block.seeds)))
        return Result(self.instance, self.setting, self.engine, self._seconds, runs)

    def _run(self, block: Swarms, k: int) -> Run:
        scores, problem = block.best[k, : self.iteration], self.instance
        rose = scores >= problem._exact.floor if isinstance(problem, Instance) else np.isfinite(scores)
        rose[1:] &= scores[1:] > scores[:-1]
        improved_at = np.flatnonzero(rose)
        return Run(
            seed=block.seeds[k],
            selection=block.g[k].astype(np.int8) if len(improved_at) else None,
            evaluations=self.iteration * self.setting._shape[0],
            improved_at=improved_at,
            improved_to=problem._exact.profit_of(scores[rose]) if isinstance(problem, Instance) else scores[rose],
            diversity=block.diversity[k, : self.iteration],
            inertia=block.inertia[k, : self.iteration],
        )


def memory_needed(instance: Problem, setting: Setting, runs: int, engine: str) -> int:
    """Bytes for the swarms, the traces and the working space of a resolved setting."""
    particles, iterations = setting._shape
    bits = particles * instance.items
    per_bit = {"numpy": 12, "compiled": 7}[engine]
    return runs * (bits * per_bit + iterations * 24 + 2000) + min(runs, cores()) * bits * 40


def check_fits(instance: Problem, setting: Setting, runs: int, engine: str) -> None:
    particles, iterations = setting._shape
    advice = f"Lower runs ({runs:,}), particles ({particles:,}) or iterations ({iterations:,})."
    if particles * instance.items >= 2**31:
        raise InputError(f"particles × items is {particles * instance.items:,}, but must be below 2^31. {advice}")
    check_memory(memory_needed(instance, setting, runs, engine), advice)
