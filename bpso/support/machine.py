"""What this machine has: cores, memory and library versions."""

import os
import platform
from contextlib import suppress

from bpso.support.errors import InputError
from bpso.support.version import __version__


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_memory(needed: int, advice: str) -> None:
    if needed < 50e6:
        return
    import psutil

    free = psutil.virtual_memory().available
    if needed > 0.7 * free:
        raise InputError(
            f"This needs about {needed / 1e9:,.1f} GB of memory, and {free / 1e9:.1f} GB is free. {advice}"
        )


def versions() -> dict[str, str]:
    """Of everything that a result's digits can depend on."""
    from importlib import metadata

    found = {"bpso": __version__, "python": platform.python_version(), "machine": platform.machine()}
    for package in ("numpy", "scipy", "numba"):
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found
