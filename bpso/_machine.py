"""What this machine can hold."""

import os

from bpso.errors import InputError


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_memory(needed: int, advice: str) -> None:
    if needed < 50e6:
        return
    import psutil

    free = psutil.virtual_memory().available
    if needed > 0.7 * free:
        raise InputError(f"This needs about {needed / 1e9:,.1f} GB of memory, and {free / 1e9:.1f} GB is free. {advice}")
