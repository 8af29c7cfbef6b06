"""The SQLite file of a study: its layout, and opening it safely. Every change is one transaction."""

import json
import sqlite3
import struct
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np

from bpso.problems.knapsack.formats.json_layout import check_version, instance_from_dict, instance_to_dict
from bpso.problems.knapsack.instance import Instance
from bpso.solving.curves import Improvements, thinned
from bpso.solving.results import Run
from bpso.support.errors import BpsoError, InputError

FORMAT_VERSION = 1
SUFFIX = ".sqlite"
_APPLICATION_ID = int.from_bytes(b"BPSO")
_TRACE_POINTS = 150
# `profit` has no declared type, so that SQLite keeps whole numbers whole and decimals decimal.
_SCHEMA = f"""
PRAGMA page_size = 16384;
BEGIN;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE versions (json TEXT PRIMARY KEY);
CREATE TABLE instances (id INTEGER PRIMARY KEY, name TEXT UNIQUE, fingerprint TEXT, items INTEGER,
    reference TEXT, levels TEXT, data BLOB);
CREATE TABLE settings (id INTEGER PRIMARY KEY, name TEXT UNIQUE, json TEXT, seed INTEGER, engine TEXT);
CREATE TABLE cells (id INTEGER PRIMARY KEY, instance INTEGER, setting INTEGER, runs INTEGER,
    particles INTEGER, iterations INTEGER, UNIQUE (instance, setting));
CREATE TABLE runs (id INTEGER PRIMARY KEY, cell INTEGER, run INTEGER, seed INTEGER, profit, seconds REAL,
    UNIQUE (cell, run));
CREATE TABLE traces (id INTEGER PRIMARY KEY, selection BLOB, trace BLOB);
CREATE TABLE outside (instance INTEGER, name TEXT, profit);
COMMIT;
"""


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """One consistent view of the store, even while a study writes to it."""
    with _connected(path, create=False) as database:
        database.execute("BEGIN")
        try:
            yield database
        except (zlib.error, struct.error, ValueError, KeyError, TypeError) as error:
            raise error if isinstance(error, BpsoError) else _damaged(path) from None


def copy_of(path: Path) -> bytes:
    """The file as of one moment."""
    with reading(path) as database:
        return database.serialize()


@contextmanager
def writing(path: Path, create: bool = False) -> Iterator[sqlite3.Connection]:
    if path.is_dir():
        raise InputError(f"{path} is a folder, but a study is one file, such as {path / ('study' + SUFFIX)}.")
    with locked(path), _connected(path, create) as database:
        check_intact(database, path)
        yield database


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """The one writer's lock. The system frees it when the process ends, however that happens."""
    import filelock

    lock = filelock.FileLock(path.resolve().with_name(f".{path.resolve().name}.lock"), blocking=False)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise InputError(f"Another process is writing to {path.name}. Wait for it, or stop it first.") from None
    except OSError as error:
        raise BpsoError(f"Cannot write {path}: {error.strerror}.") from None
    try:
        yield
    finally:
        lock.release()


def check_intact(database: sqlite3.Connection, path: Path) -> None:
    if database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
        raise _damaged(path)


def _damaged(path: Path) -> InputError:
    return InputError(f"{path.name} is damaged, or is not a study. It was left as it is.")


@contextmanager
def _connected(path: Path, create: bool) -> Iterator[sqlite3.Connection]:
    if not create and not path.is_file():
        raise InputError(f"There is no study at {path}.")
    try:
        # A reader too asks for write access: it may have to roll back what a killed writer left half done.
        address = f"{path.resolve().as_uri()}?mode={'rwc' if create else 'rw'}"
        with closing(sqlite3.connect(address, uri=True, timeout=60)) as database:
            database.execute("PRAGMA trusted_schema = OFF")
            if create and database.execute("PRAGMA page_count").fetchone() == (0,) and path.stat().st_size == 0:
                database.executescript(_SCHEMA)
            if database.execute("PRAGMA application_id").fetchone() != (_APPLICATION_ID,):
                raise _damaged(path)
            check_version(database.execute("PRAGMA user_version").fetchone()[0], FORMAT_VERSION, "study")
            if database.execute("SELECT 1 FROM sqlite_master WHERE type IN ('view', 'trigger')").fetchone():
                raise _damaged(path)
            yield database
    except sqlite3.DatabaseError as error:
        name = getattr(error, "sqlite_errorname", "")
        if name.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
            raise BpsoError(
                f"Cannot write to {path.name}: the disk is full or failing. The runs saved so far are safe. "
                "Free some space, and run the same command again."
            ) from None
        if name.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY", "SQLITE_BUSY")):
            raise BpsoError(f"Cannot use {path}: {error}.") from None
        raise _damaged(path) from None


def pack_instance(instance: Instance) -> bytes:
    return zlib.compress(json.dumps(instance_to_dict(instance)).encode())


def unpack_instance(data: bytes) -> Instance:
    return instance_from_dict(json.loads(_inflate(data)))


def pack_selection(run: Run) -> bytes | None:
    return None if run.selection is None else np.packbits(run.selection).tobytes()


def pack_trace(run: Run) -> bytes:
    """Two counts and a type, then the points of improvement, then the kept iterations with their diversity and w."""
    kept, whole = thinned(len(run.diversity), _TRACE_POINTS), run.improved_to.dtype.kind == "i"
    arrays = run.improved_at, run.improved_to, np.diff(kept, prepend=0), run.diversity[kept], run.inertia[kept]
    body = b"".join(array.astype(kind).tobytes() for array, kind in zip(arrays, _trace_types(whole), strict=True))
    return zlib.compress(struct.pack("<II?", len(run.improved_at), len(kept), whole) + body, 1)


def unpack_trace(data: bytes) -> tuple[Improvements, np.ndarray, np.ndarray, np.ndarray]:
    raw = _inflate(data)
    improvements, points, whole = struct.unpack_from("<II?", raw)
    arrays, offset = [], struct.calcsize("<II?")
    for kind, count in zip(_trace_types(whole), [improvements] * 2 + [points] * 3, strict=True):
        arrays.append(np.frombuffer(raw, kind, count, offset))
        offset += arrays[-1].nbytes
    return (arrays[0], arrays[1]), arrays[2].cumsum(), arrays[3], arrays[4]


def _trace_types(whole: bool) -> tuple[str, ...]:
    return "<i4", "<i8" if whole else "<f8", "<i4", "<f4", "<f4"


def _inflate(data: bytes) -> bytes:
    inflater = zlib.decompressobj()
    raw = inflater.decompress(data, 300_000_000)
    if not inflater.eof:
        raise zlib.error
    return raw
