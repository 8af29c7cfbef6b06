"""From names to instances: the bundled ones, those kept in BPSO_HOME, and those in BPSO_INSTANCES."""

import hashlib
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from bpso.problems.contract import Problem
from bpso.problems.knapsack.catalogue import as_published, published, recognise
from bpso.problems.knapsack.formats import SUFFIXES, read_path, stem
from bpso.problems.knapsack.formats.writers import to_json
from bpso.problems.knapsack.instance import Instance
from bpso.support import places
from bpso.support.errors import InputError, unknown_name
from bpso.support.files import write_file
from bpso.support.text import safe_file_name

OFFLINE_ADVICE = (
    "If you have the files, run `bpso instances import PATH`, or set BPSO_INSTANCES to the folder that holds them."
)


@dataclass(frozen=True)
class Entry:
    """An instance that can be loaded by name."""

    name: str
    items: int
    constraints: int
    tightness: float
    optimum: int | float | None
    optimum_source: str
    origin: str  # "bundled", a published set's name, or "own"
    path: Path
    position: int
    fingerprint: str

    @property
    def is_kept(self) -> bool:
        """Whether it lies in BPSO_HOME, where it can be replaced and removed."""
        return self.path == _kept_path(self.name)

    def load(self) -> Instance:
        return _load(self, _stamp(self.path))


def entries() -> dict[str, Entry]:
    """Everything at hand, by name in lower case. The first place that has a name wins."""
    found: dict[str, Entry] = {}
    for path in _files():
        for entry in _entries_in(path, _stamp(path)):
            found.setdefault(entry.name.casefold(), entry)
    return found


def by_name(name: str) -> Instance:
    """A known name in any letter case. It never reads the name as a path."""
    key = name.strip().casefold()
    known = published().get(key)
    likely = {key, _kept_path(key).stem, stem(known.file).casefold() if known else key}
    files = sorted(_files(), key=lambda path: stem(path.name).casefold() not in likely)
    for path in files:
        for entry in _entries_in(path, _stamp(path)):
            if entry.name.casefold() == key:
                return entry.load()
    for path in files:
        if stem(path.name).casefold() in likely:
            names = [instance.name for instance in read_path(path).instances]  # raises the reason, if it is damaged
            if known:
                raise InputError(f"{path.name} does not hold the published numbers of {known.name}. Fetch it again.")
            raise InputError(f"{path.name} holds {len(names)} instances. Name one, such as {names[0]}.")
    if known:
        raise InputError(
            f"{known.name} is a published instance that is not on this machine yet. "
            f"Get it with `bpso instances fetch {known.set}`. {OFFLINE_ADVICE}"
        )
    names = [*entries(), *published()]
    raise unknown_name("instance or file", name, dict.fromkeys(names), "`bpso instances list` shows the known names.")


def path_named(file_name: str) -> Path | None:
    """A file in the library's folders, whatever it holds."""
    key = file_name.casefold()
    return next((path for path in _files() if key in (path.name.casefold(), stem(path.name).casefold())), None)


def is_vouched_for(instance: Problem) -> bool:
    """Whether this project has proven its optimum: a published or a bundled instance."""
    if not isinstance(instance, Instance):
        return False
    path = places.shipped() / "instances" / _kept_path(instance.name).name
    return recognise(instance) is not None or any(entry.load() == instance for entry in _entries_in(path, _stamp(path)))


def keep(instance: Instance, replace: bool = False) -> Instance:
    """Store an instance in BPSO_HOME, so that its name works from now on. A published one gets its published name."""
    if known := recognise(instance):
        instance = as_published(instance, known)
    elif instance.name.casefold() in published():
        raise InputError(f"{instance.name} has the name of a published instance, but other numbers. Rename it.")
    path = _kept_path(instance.name)
    bundled, old = _first_in(places.shipped() / "instances" / path.name), _first_in(path)
    if bundled and bundled.fingerprint != instance.fingerprint:
        raise InputError(f"The library already has another instance named {instance.name}. Rename this one.")
    if old and old.fingerprint != instance.fingerprint and not (known or replace):
        raise InputError(
            f"The library already has another instance named {instance.name}. Rename this one, or add --replace."
        )
    write_file(path, to_json(instance))
    return instance


def kept(name: str) -> Instance | None:
    """The instance that `keep` has stored under this name."""
    return _first_in(_kept_path(name.strip()))


def remove(name: str) -> None:
    """Delete what `keep` has stored. Bundled instances and the folders of BPSO_INSTANCES are never touched."""
    path = _kept_path(name.strip())
    if not path.is_file():
        if entry := entries().get(name.strip().casefold()):
            where = "is bundled" if entry.origin == "bundled" else f"is read from {entry.path}"
            raise InputError(
                f"{entry.name} {where}. Only instances that were imported, kept or fetched can be removed."
            )
        names = [entry.name for entry in entries().values() if entry.is_kept]
        raise unknown_name("kept instance", name, names, "`bpso instances list` shows the known names.")
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path} could not be removed: {error.strerror}.") from None


def _first_in(path: Path) -> Instance | None:
    return _instances_in(path, _stamp(path))[0] if _entries_in(path, _stamp(path)) else None


def files_under(folder: Path) -> list[Path]:
    """The files that may hold instances, in all subfolders but hidden ones."""
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for path in (Path(parent, name) for name in sorted(names) if not name.startswith(".")):
            if (path.suffix.lower() in SUFFIXES or not path.suffix[1:].isalpha()) and path.is_file():
                found.append(path)
    return found


def _kept_path(name: str) -> Path:
    key = name.casefold()
    safe = safe_file_name(key)
    unique = safe if safe == key else f"{safe}-{hashlib.sha256(key.encode(errors='replace')).hexdigest()[:8]}"
    return places.home() / "instances" / f"{unique}.json"


def _files() -> Iterator[Path]:
    extra = [Path(folder).expanduser() for folder in os.environ.get("BPSO_INSTANCES", "").split(os.pathsep) if folder]
    for folder in (places.shipped() / "instances", places.home() / "instances", *extra):
        yield from files_under(folder)


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        return path.stat().st_mtime_ns, path.stat().st_size
    except OSError:
        return None


@lru_cache(maxsize=16)
def _load(entry: Entry, stamp: object) -> Instance:
    return _instances_in(entry.path, stamp)[entry.position].replace(name=entry.name, optimum=entry.optimum)


@lru_cache(maxsize=2)
def _instances_in(path: Path, stamp: object) -> list[Instance]:
    return read_path(path).instances


@lru_cache(maxsize=20_000)
def _entries_in(path: Path, stamp: object) -> tuple[Entry, ...]:
    try:
        instances = _instances_in(path, stamp)
    except InputError:
        return ()  # such folders hold other files too
    bundled, found = path.parent == places.shipped() / "instances", []
    for position, instance in enumerate(instances):
        size = instance.items, instance.constraints, instance.tightness
        where = path, position, instance.fingerprint
        if known := recognise(instance):
            found.append(Entry(known.name, *size, known.optimum, known.optimum_source, known.set, *where))
        elif instance.name.casefold() not in published():
            source = "proven by HiGHS" if bundled else "" if instance.optimum is None else "stated in its file"
            origin = "bundled" if bundled else "own"
            found.append(Entry(instance.name, *size, instance.optimum, source, origin, *where))
    return tuple(found)
