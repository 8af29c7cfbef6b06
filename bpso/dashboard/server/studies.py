"""The studies in a visitor's folder, and the jobs that fill them."""

import hashlib
import time
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, count
from pathlib import Path

from bpso.dashboard.server.admission import admit_study
from bpso.dashboard.server.deleted_studies import Deleted, bring_back, deleted_in, put_away
from bpso.dashboard.server.jobs import StudyJob
from bpso.dashboard.server.limits import is_shared, limits
from bpso.dashboard.server.state import SERVER
from bpso.dashboard.server.visitors import Visitor
from bpso.solving.outcomes import Outcomes
from bpso.studies import Plan, Study
from bpso.studies.plan_files import plan_to_toml
from bpso.studies.store import SUFFIX
from bpso.support.errors import InputError
from bpso.support.files import write_file
from bpso.support.text import safe_file_name


@dataclass(frozen=True)
class Started:
    job: StudyJob
    plan: str  # its digest
    unnamed: bool  # the server chose the name


def store_named(visitor: Visitor, name: str) -> Path:
    return visitor.folder / f"{safe_file_name(name)}{SUFFIX}"


def stores(folder: Path) -> list[Path]:
    """The newest first."""
    return sorted(folder.glob(f"*{SUFFIX}"), key=lambda path: -path.stat().st_mtime)


def known_stores(folder: Path) -> list[Path]:
    """Also those whose job has not made, or could not make, its file."""
    return list(
        dict.fromkeys(
            [*(path for path in list(SERVER.studies) if path.parent == folder and not path.exists()), *stores(folder)]
        )
    )


def job_of(store: Path) -> StudyJob | None:
    return started.job if (started := SERVER.studies.get(store)) else None


def digest(plan: Plan) -> str:
    return hashlib.sha256(plan_to_toml(plan).encode(errors="replace")).hexdigest()[:16]


def free_store(visitor: Visitor, name: str | None = None) -> Path:
    """`name`, or else name-2 and so on. With none it is study-1 and so on, but never the name of a deleted study."""
    taken = {store.stem.casefold() for store in known_stores(visitor.folder)}
    if name is None:
        taken |= {deleted.name.casefold() for deleted in deleted_in(visitor.folder)}
    names = chain([name], (f"{name[:40]}-{k}" for k in count(2))) if name else (f"study-{k}" for k in count(1))
    return next(store for one in names if (store := store_named(visitor, one)).stem.casefold() not in taken)


def start(visitor: Visitor, plan: Plan, store: Path | None, scheduler: str | None = None) -> StudyJob:
    """With no `store` the study gets a free name, unless this very plan has got one before: a click makes no twin."""
    admit_study(visitor.key, plan)
    _check_room(visitor, 0)
    wanted, unnamed = digest(plan), store is None
    with SERVER.lock:
        twins = (path for path, old in SERVER.studies.items() if old.unnamed and old.plan == wanted)
        store = store or next((path for path in twins if path.parent == visitor.folder), None) or free_store(visitor)
        if (old := SERVER.studies.get(store)) and old.job.active:
            if old.job.stopped:
                raise InputError(f"{store.stem} is still stopping. Start it again once it has stopped.")
            if old.plan != wanted:
                raise InputError(
                    f"{store.stem} is running with another plan, so this one was not started. "
                    "Stop it or let it finish first, or choose another name."
                )
            return old.job  # a double click
        if is_shared() and any(old.job.active and old.job.owner == visitor.key for old in SERVER.studies.values()):
            raise InputError("On this shared server you can run one study or sweep at a time. Stop the other first.")
        for path in [path for path, old in SERVER.studies.items() if not old.job.active][:-100]:
            del SERVER.studies[path]
        job = StudyJob(visitor.key, plan, store, None if is_shared() else scheduler)
        SERVER.studies[store] = Started(job, wanted, unnamed)
        return job


def delete(store: Path) -> Deleted | None:
    """None where there is no file, or none any more."""
    with SERVER.lock:
        if (job := job_of(store)) and job.active:
            raise InputError(f"{store.stem} is running. Stop it before you delete it.")
        deleted = put_away(store) if store.exists() else None
        SERVER.studies.pop(store, None)
        return deleted


def restore(visitor: Visitor, deleted: Deleted) -> Path | None:
    """Under its old name if that is free. None where it has been restored or erased already."""
    with SERVER.lock:
        if not deleted.path.exists():
            return None
        bring_back(deleted, store := free_store(visitor, deleted.name))
        return store


def take_in(visitor: Visitor, name: str, data: bytes) -> Path:
    """An uploaded store, under a name that is free."""
    _check_room(visitor, len(data))
    with SERVER.lock:
        write_file(store := free_store(visitor, name.removesuffix(SUFFIX) or "uploaded"), data)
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
            f"Your studies fill the {limits().stored_bytes / 1e6:.0f} MB that this server allows. "
            "Delete one, and erase it under Deleted studies."
        )


def is_ready(store: Path) -> bool:
    """Whether there is anything to read. A job makes the file a moment before it lays it out."""
    job = job_of(store)
    return store.exists() and store.stat().st_size > 0 and not (job and job.active and not job.progress.runs)


def opened(store: Path) -> tuple[Study, Outcomes]:
    return _opened(store, stamp(store))


def forget_outcomes() -> None:
    """After a change, which a coarse clock of the file system might hide."""
    _opened.cache_clear()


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
