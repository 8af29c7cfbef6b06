"""Compiling with numba, which the caller has made sure is installed."""

import os
from collections.abc import Callable
from typing import Any

import numba

from bpso.support import places


def compiled(function: Callable[..., Any], **options: Any) -> Any:
    """Compile on first use, and keep the code in the user's cache folder, never beside the source."""
    chosen = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    folder = chosen or places.cache() / "numba"
    try:
        os.makedirs(folder, exist_ok=True)  # noqa: PTH103 (it may be a str)
        writable = os.access(folder, os.W_OK)
    except OSError:
        writable = False
    numba.config.CACHE_DIR = str(folder)  # type: ignore[attr-defined]
    try:
        return numba.njit(cache=writable, **options)(function)
    finally:
        numba.config.CACHE_DIR = chosen  # type: ignore[attr-defined]
