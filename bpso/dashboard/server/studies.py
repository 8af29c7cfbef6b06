"""The studies in a visitor's folder, and the jobs that fill them."""

import hashlib
import threading
import time
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from bpso.algorithms.baseline import RANDOM_SEARCH
from bpso.algorithms.setting import Setting
from bpso.dashboard.server.jobs import StudyJob
from bpso.dashboard.server.limits import check_budget, is_shared, limits
from bpso.dashboard.server.visitors import Visitor
from bpso.solving.engines import engine_name
from bpso.solving.outcomes import Outcomes
from bpso.solving.solver import memory_needed
from bpso.studies import Plan, Study
from bpso.studies.plan_files import plan_to_toml
from bpso.studies.store import SUFFIX, locked
from bpso.studies.tasks import estimated_seconds
from bpso.support.errors import InputError
from bpso.support.files import write_file
from bpso.support.machine import cores
from bpso.support.text import safe_file_name

_JOBS: dict[Path, StudyJob] = {}
_LOCK = threading.Lock()
_KEPT_SWEEPS = 10


@dataclass(frozen=True)
class Sweep:
    kind: str
    plan: Plan
    job: StudyJob

    @property
    def settings(self) -> dict[str, Setting]:
        return {
            contender.name: contender.setting for contender in self.plan.contenders if contender.name != RANDOM_SEARCH
        }


def store_named(visitor: Visitor, name: str) -> Path:
    return visitor.folder / f"{safe_file_name(name)}{SUFFIX}"


def stores(folder: Path) -> list[Path]:
    """The newest first."""
    return sorted(folder.glob(f"*{SUFFIX}"), key=lambda path: -path.stat().st_mtime)


def known_stores(folder: Path) -> list[Path]:
    """Also those whose job has not made, or could not make, its file."""
    return list(
        dict.fromkeys([*(path for path in list(_JOBS) if path.parent == folder and not path.exists()), *stores(folder)])
    )


def job_of(store: Path) -> StudyJob | None:
    return _JOBS.get(store)


def check_allowed(plan: Plan) -> None:
    if not is_shared():
        return
    cells = [(instance, contender.setting.resolved(instance), contender) for instance, contender in plan.cells()]
    memory = max(
        memory_needed(instance, setting, cores(), engine_name(contender.engine))
        for instance, setting, contender in cells
    )
    check_budget(estimated_seconds(plan, workers=1), limits().study_seconds, memory)
    if (runs := sum(contender.runs for _, _, contender in cells)) > limits().study_runs:
        raise InputError(f"This study has {runs:,} runs, and this shared server allows {limits().study_runs:,}.")


def start(visitor: Visitor, plan: Plan, store: Path, scheduler: str | None = None) -> StudyJob:
    check_allowed(plan)
    _check_room(visitor, 0)
    with _LOCK:
        if (job := _JOBS.get(store)) and job.active:
            return job  # a double click
        if is_shared() and any(job.active and job.owner == visitor.key for job in _JOBS.values()):
            raise InputError("On this shared server you can run one study or sweep at a time. Stop the other first.")
        for path in [path for path, old in _JOBS.items() if not old.active][:-100]:
            del _JOBS[path]
        job = _JOBS[store] = StudyJob(visitor.key, plan, store, None if is_shared() else scheduler)
        return job


def sweep_store(visitor: Visitor, plan: Plan) -> Path:
    """Named after the plan, so that the same sweep is never computed twice."""
    folder = visitor.folder / "sweeps"
    for old in stores(folder)[_KEPT_SWEEPS:]:
        delete(old)
    return folder / f"{hashlib.sha256(plan_to_toml(plan).encode(errors='replace')).hexdigest()[:16]}{SUFFIX}"


def delete(store: Path) -> None:
    if job := _JOBS.pop(store, None):
        job.stop()
        job.wait(60)
    with locked(store):
        for ending in ("", "-journal"):
            Path(f"{store}{ending}").unlink(missing_ok=True)


def take_in(visitor: Visitor, name: str, data: bytes) -> Path:
    """An uploaded store, under a name that is free."""
    _check_room(visitor, len(data))
    stem, copy = name.removesuffix(SUFFIX)[:40], 1
    store = store_named(visitor, stem)
    while store.exists():
        store = store_named(visitor, f"{stem}-{(copy := copy + 1)}")
    write_file(store, data)
    try:
        Study(store).outcomes()
    except InputError:
        store.unlink()
        raise
    return store


def _check_room(visitor: Visitor, more: int) -> None:
    if (
        is_shared()
        and more + sum(path.stat().st_size for path in visitor.folder.rglob(f"*{SUFFIX}")) > limits().stored_bytes
    ):
        raise InputError(
            f"Your studies fill the {limits().stored_bytes / 1e6:.0f} MB that this server allows. Delete one."
        )


def is_ready(store: Path) -> bool:
    """Whether there is anything to read. A job makes the file a moment before it lays it out."""
    job = _JOBS.get(store)
    return store.exists() and store.stat().st_size > 0 and not (job and job.active and not job.progress.runs)


def opened(store: Path) -> tuple[Study, Outcomes]:
    return _opened(store, stamp(store))


def outcomes_so_far(store: Path) -> Outcomes:
    """Of a running study. A large one is read less often, so that watching it does not slow it."""
    return _outcomes_so_far(store, time.monotonic() // (1 + store.stat().st_size // 5_000_000 * 3))


@lru_cache(maxsize=4)
def _outcomes_so_far(store: Path, moment: float) -> Outcomes:
    return opened(store)[1]


def stamp(store: Path) -> tuple[int, int]:
    return store.stat().st_mtime_ns, store.stat().st_size


@lru_cache(maxsize=4)
def _opened(store: Path, stamp: object) -> tuple[Study, Outcomes]:
    study = Study(store)
    return study, study.outcomes()
