"""A task is a few runs of one cell. It carries all that it needs, so a worker shares no disk with the study."""

import math
import time
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cache
from typing import Any

from bpso.algorithms.setting import Setting
from bpso.algorithms.swarm.transfer import TRANSFERS
from bpso.problems.contract import Problem
from bpso.problems.knapsack.generator import generate_instance
from bpso.solving.engines import engine_name
from bpso.solving.solver import Solver, Turn
from bpso.studies.intake import Cell
from bpso.studies.plan import Plan
from bpso.studies.store import pack_selection, pack_trace
from bpso.support.errors import BpsoError
from bpso.support.machine import cores
from bpso.support.seeds import run_seed
from bpso.support.version import __version__

# cell, run, seed, value, seconds, evaluations, selection, trace
Row = tuple[int, int, int, Any, float, int, bytes | None, bytes]


@dataclass(frozen=True)
class Task:
    cell: Cell
    runs: tuple[int, ...]
    version: str = __version__


def bit_updates(instance: Problem, setting: Setting) -> int:
    """Of one run of a resolved setting."""
    return math.prod(setting.shape) * instance.items


def runs_per_task(cell: Cell) -> int:
    """Enough to hide the cost of a task, and few enough that little is lost with it."""
    particles, iterations = cell.setting.shape
    if cell.instance.expensive:
        return 1
    if cell.engine == "numpy":
        runs = 130_000 // (particles * cell.instance.items)
    else:
        runs = (4 * 10**8 if cell.setting.constraints == "penalty" else 10**8) // bit_updates(
            cell.instance, cell.setting
        )
    return max(1, min(runs, 1_000_000 // iterations, 500))


def perform(task: Task, stopped: Callable[[], bool] = bool, turn: Turn = nullcontext) -> list[Row]:
    cell = task.cell
    if task.version != __version__:
        raise BpsoError(f"A worker has version {__version__} of the workbench, but the study has {task.version}.")
    seeds = [run_seed(cell.seed, run) for run in task.runs]
    solver = Solver.from_seeds(cell.instance, cell.setting, seeds, engine_name(cell.engine), workers=1)
    solver.turn = turn
    while not solver.done:
        if stopped():
            return []
        solver.step()
    result = solver.result()
    seconds = result.seconds / len(seeds)
    return [
        (cell.id, number, run.seed, run.value, seconds, run.evaluations, pack_selection(run), pack_trace(run))
        for number, run in zip(task.runs, result.runs, strict=True)
    ]


def core_seconds(instance: Problem, setting: Setting, engine: str) -> float:
    """For one run of a resolved setting, from a short trial on this machine."""
    if setting.seconds:
        return setting.seconds
    shape = "v2" if TRANSFERS[setting.transfer].flips else "s2"
    moving = bit_updates(instance, setting) * _seconds_per_bit(engine_name(engine), setting.constraints, shape)
    return moving + setting.budget * instance.seconds_per_evaluation()


def estimated_seconds(plan: Plan, workers: int | None = None) -> float:
    """For the whole plan. Proving optima comes on top."""
    cells = ((instance, contender.setting.resolved(instance), contender) for instance, contender in plan.cells())
    return sum(
        contender.runs * core_seconds(instance, setting, contender.engine) for instance, setting, contender in cells
    ) / (workers or cores())


@cache
def _seconds_per_bit(engine: str, constraints: str, transfer: str) -> float:
    instance = generate_instance("uncorrelated", 60, 5)
    options = {"runs": 10, "seed": 1, "iterations": 10_000, "constraints": constraints, "transfer": transfer}
    solver = Solver(instance, 0.9, engine=engine, workers=1, **options)  # type: ignore[arg-type]
    solver.step(10)
    began = time.thread_time()  # not the clock, which would count the time that other jobs take
    while (spent := time.thread_time() - began) < 0.08 and not solver.done:
        solver.step(10)
    return spent / ((solver.iteration - 10) * 10 * 60 * 60)
