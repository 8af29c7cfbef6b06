"""Reading and writing users' files, with errors that name the file."""

import io
import os
import platform
import re
import threading
import zipfile
import zlib
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from bpso.support.errors import BpsoError, InputError


def read_file(path: Path, limit: int) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, but a file is needed.")
        with path.open("rb") as file:
            data = b"" if path.stat().st_size > limit else file.read(limit + 1)
            if max(len(data), path.stat().st_size) > limit:
                raise InputError(f"{path.name} is larger than the limit of {limit / 1e6:.0f} MB.")
            return data
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def write_file(path: Path, data: bytes | str) -> None:
    """All or nothing: a reader never meets half a file."""
    partial = path.with_name(f".{_host()}{os.getpid()}-{threading.get_ident()}.partial")
    content = data.encode() if isinstance(data, str) else data
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        _remove_leftovers(path.parent)
        try:
            if not _write_unnamed(partial, content):
                partial.write_bytes(content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise BpsoError(f"Cannot write {path}: {error.strerror}.") from None


def _write_unnamed(path: Path, content: bytes) -> bool:
    """Where the system can, a file gets its name only when it is whole, so that a killed process leaves nothing."""
    try:
        with os.fdopen(os.open(path.parent, os.O_TMPFILE | os.O_WRONLY, 0o666), "wb") as file:
            file.write(content)
            file.flush()
            # Only with a dir_fd does Python follow the link in /proc. The path is absolute, so its value is not used.
            os.link(f"/proc/self/fd/{file.fileno()}", path, src_dir_fd=file.fileno())
    except (AttributeError, OSError):
        return False
    return True


def _host() -> str:
    """On a network drive, a process of another machine may be writing."""
    return f"{zlib.crc32(platform.node().encode(errors='replace')):08x}."


@cache
def _remove_leftovers(folder: Path) -> None:
    """What killed processes of this machine left half written."""
    with suppress(OSError):
        for path in folder.glob(".*.partial"):
            import psutil

            writer = re.fullmatch(rf"\.(?:{re.escape(_host())})?(\d{{1,9}})-\d+\.partial", path.name)
            if writer and not psutil.pid_exists(int(writer[1])):
                path.unlink()


def write_files(folder: Path, files: Iterable[tuple[str, bytes]]) -> None:
    for path, data in files:
        write_file(folder / path, data)


def zipped(files: Iterable[tuple[str, bytes]]) -> bytes:
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for path, data in files:
            archive.writestr(path, data)
    return out.getvalue()
