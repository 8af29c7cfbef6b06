"""Computes the runs that a store lacks, on local cores or on a Dask cluster."""

import sqlite3
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from itertools import islice
from os import PathLike
from pathlib import Path

from bpso.solving.engines import engine_name
from bpso.solving.plugins import check_code
from bpso.solving.solver import Turn, check_fits, usual_workers
from bpso.studies.cluster import cluster_pool
from bpso.studies.intake import Cell, enter_plan, with_stored_budget
from bpso.studies.plan import Plan
from bpso.studies.plan_files import load_plan
from bpso.studies.proving import prepare_instances
from bpso.studies.store import writing
from bpso.studies.study import Study
from bpso.studies.tasks import Row, Task, bit_updates, perform, runs_per_task
from bpso.support.machine import cores
from bpso.support.parameters import checked

Pool = tuple[
    Callable[[Task], Future[list[Row]]], Callable[[], int]
]  # how to submit, and how many threads there are now
NO_WORKERS = "Waiting: the Dask scheduler has no workers. Start one with `dask worker ADDRESS`."
_TASKS_PER_THREAD = 3


@dataclass(frozen=True)
class Progress:
    runs_done: int = 0
    runs: int = 0
    share: float = 0.0  # of the work that was left at the start
    doing: str = ""
    is_proving: bool = False  # then `share` is that of the proofs


class Stopped(Exception):
    """Raised by a progress callback to end a study early. What is done stays saved."""


def run_study(
    plan: Plan | str | PathLike[str],
    store: str | PathLike[str],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Study:
    """Run a plan, or its TOML file, into the file `store`. The same call resumes it, and computes only what is new."""

    def report(progress: Progress) -> None:
        if progress.doing == NO_WORKERS:
            warnings.warn(NO_WORKERS, stacklevel=4)

    drive(plan if isinstance(plan, Plan) else load_plan(plan), Path(store), workers, scheduler, report)
    return Study(store)


def drive(
    plan: Plan,
    path: Path,
    workers: int | None,
    scheduler: str | None,
    report: Callable[[Progress], object],
    turn: Turn = nullcontext,
    proof_turn: Turn = nullcontext,
) -> None:
    def report_proofs(done: int, count: int) -> None:
        report(Progress(share=done / count, doing=f"Seeking optima: {done:,} of {count:,} done", is_proving=True))

    def announce(name: str) -> None:
        report(Progress(doing=f"Preparing {name}"))

    workers = checked("workers", (plan.workers or _usual_workers(plan)) if workers is None else workers)
    for instance, contender in plan.cells():
        check_code(instance, contender.setting)
        check_fits(
            instance, contender.setting.resolved(instance), min(workers, contender.runs), engine_name(contender.engine)
        )
    pool = cluster_pool(scheduler) if scheduler else _local_pool(workers, turn)
    with pool as (submit, threads), writing(path, create=True) as database:
        cells = enter_plan(database, plan)
        prepare_instances(database, plan, min(workers, cores()), report_proofs, proof_turn)
        cells = [with_stored_budget(database, cell, announce) for cell in cells]
        left = {cell.id: cell.runs - _count(database, cell) for cell in cells}
        cost = {cell.id: bit_updates(cell.instance, cell.setting) for cell in cells}
        work = sum(left[key] * cost[key] for key in left)
        runs = sum(cell.runs for cell in cells)
        progress = Progress(runs - sum(left.values()), runs, 0.0 if work else 1.0)
        tasks, flying, rows = _missing(database, cells), set[Future[list[Row]]](), list[Row]()
        saved_at = 0.0
        try:
            while True:
                working = threads()
                room = _TASKS_PER_THREAD * max(working, 1) - len(flying)
                if not (flying := flying | {submit(task) for task in islice(tasks, max(room, 0))}):
                    break
                done, flying = wait(flying, timeout=0.25, return_when=FIRST_COMPLETED)
                rows += (new := [row for future in done for row in future.result()])
                share = progress.share + sum(cost[row[0]] for row in new) / work
                progress = replace(progress, runs_done=progress.runs_done + len(new), share=min(share, 1))
                if rows and time.monotonic() - saved_at > 0.5:
                    _save(database, rows)
                    rows, saved_at = [], time.monotonic()
                report(progress if working else replace(progress, doing=NO_WORKERS))
        finally:
            _save(database, rows)
        report(progress)


def _usual_workers(plan: Plan) -> int:
    return min((usual_workers(instance, contender.setting) for instance, contender in plan.cells()), default=1)


@contextmanager
def _local_pool(workers: int, turn: Turn) -> Iterator[Pool]:
    stop = threading.Event()
    with ThreadPoolExecutor(workers) as executor:
        try:
            yield (lambda task: executor.submit(perform, task, stop.is_set, turn)), lambda: workers
        finally:
            stop.set()


def _count(database: sqlite3.Connection, cell: Cell) -> int:
    return database.execute("SELECT count(*) FROM runs WHERE cell = ? AND run < ?", [cell.id, cell.runs]).fetchone()[0]


def _missing(database: sqlite3.Connection, cells: list[Cell]) -> Iterator[Task]:
    for cell in cells:
        size = runs_per_task(cell.instance, cell.setting, cell.engine)
        for start in range(0, cell.runs, size):
            stop = min(start + size, cell.runs)
            query = "SELECT run FROM runs WHERE cell = ? AND run >= ? AND run < ?"
            have = {run for (run,) in database.execute(query, [cell.id, start, stop])}
            if runs := tuple(run for run in range(start, stop) if run not in have):
                yield Task(cell, runs)


def _save(database: sqlite3.Connection, rows: list[Row]) -> None:
    with database:
        for row in rows:
            # After Ctrl-C between a commit and its bookkeeping, the same rows come once more.
            added = database.execute("INSERT OR IGNORE INTO runs VALUES (NULL, ?, ?, ?, ?, ?, ?)", row[:6])
            if added.rowcount:
                database.execute("INSERT INTO traces VALUES (?, ?, ?)", [added.lastrowid, *row[6:]])
