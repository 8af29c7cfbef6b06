"""A task is a few runs of one cell. It carries all that it needs, so a worker shares no disk with the study."""

import math
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

from bpso.algorithms.setting import Setting
from bpso.problems.contract import Problem
from bpso.solving.engines import engine_name
from bpso.solving.results import Result
from bpso.solving.solver import Solver, Turn
from bpso.studies.intake import Cell
from bpso.studies.store import pack_selection, pack_trace
from bpso.support.errors import BpsoError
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


def runs_per_task(instance: Problem, setting: Setting, engine: str) -> int:
    """Enough to hide the cost of a task, and few enough that little is lost with it."""
    particles, iterations = setting.shape
    if instance.expensive:
        return 1
    if engine == "numpy":
        runs = 130_000 // (particles * instance.items)
    else:
        runs = (4 * 10**8 if setting.constraints == "penalty" else 10**8) // bit_updates(instance, setting)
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
    return rows_of(cell.id, task.runs, solver.result())


def rows_of(cell: int, numbers: Sequence[int], result: Result) -> list[Row]:
    seconds = result.seconds / len(numbers)
    return [
        (cell, number, run.seed, run.value, seconds, run.evaluations, pack_selection(run), pack_trace(run))
        for number, run in zip(numbers, result.runs, strict=True)
    ]
