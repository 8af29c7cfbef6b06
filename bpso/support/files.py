"""Reading and writing users' files, with errors that name the file."""

import io
import os
import threading
import zipfile
from collections.abc import Iterable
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
    partial = path.with_name(f".{os.getpid()}-{threading.get_ident()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(data.encode() if isinstance(data, str) else data)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise BpsoError(f"Cannot write {path}: {error.strerror}.") from None


def write_files(folder: Path, files: Iterable[tuple[str, bytes]]) -> None:
    for path, data in files:
        write_file(folder / path, data)


def zipped(files: Iterable[tuple[str, bytes]]) -> bytes:
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for path, data in files:
            archive.writestr(path, data)
    return out.getvalue()
