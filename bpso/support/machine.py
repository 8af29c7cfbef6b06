"""What this process may use of the machine: cores, memory and library versions."""

import os
import platform
from contextlib import suppress
from functools import cache

from bpso.support import quotas
from bpso.support.errors import InputError
from bpso.support.version import __version__

_MEMORY_SHARE = 0.7  # the estimates are rough, and other programs grow too


def cores() -> int:
    seen = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([seen, *_core_limits()])


@cache
def _core_limits() -> list[int]:
    return list(quotas.core_limits())


def check_memory(needed: int, advice: str) -> None:
    if needed < 50e6:
        return
    import psutil

    free, limit = min([(psutil.virtual_memory().available, ""), *quotas.memory_left()])
    if needed > _MEMORY_SHARE * free:
        raise InputError(
            f"This needs about {_size(needed)} of memory. A job may take {_size(_MEMORY_SHARE * free)}, which is "
            f"{_MEMORY_SHARE:.0%} of the {_size(free)} that is free{limit and f' under {limit}'}. {advice}"
        )


def _size(count: float) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{max(count, 0) / 1e6:.0f} MB"


def versions() -> dict[str, str]:
    """Of everything that a result's digits can depend on."""
    from importlib import metadata

    found = {"bpso": __version__, "python": platform.python_version(), "machine": platform.machine()}
    for package in ("numpy", "scipy", "numba"):
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found
