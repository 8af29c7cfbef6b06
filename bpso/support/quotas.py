"""What a container, a Slurm job or `ulimit` leaves of the machine. Past such a limit a process is killed."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_MEMBERSHIP, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def core_limits() -> Iterator[int]:
    for folder in _groups("cpu"):
        with suppress(OSError, ValueError):  # no such controller, or "max"
            quota, period = _words(folder, "cpu.max") or _words(folder, "cpu.cfs_quota_us", "cpu.cfs_period_us")
            if int(quota) > 0:
                yield math.ceil(int(quota) / int(period))
    if granted := _slurm("CPUS_PER_TASK") or _slurm("CPUS_ON_NODE"):
        yield granted


def memory_left() -> Iterator[tuple[int, str]]:
    """The bytes that each limit leaves, and its name."""
    import psutil

    for folder in _groups("memory"):
        with suppress(OSError, ValueError):
            words = _words(folder, "memory.max", "memory.current")
            limit, used = map(int, words or _words(folder, "memory.limit_in_bytes", "memory.usage_in_bytes"))
            yield limit - used + _cached_files(folder), "the limit of this container or job"
    own = psutil.Process().memory_info()
    # Slurm may watch a job's memory without a cgroup.
    if megabytes := _slurm("MEM_PER_NODE") or _slurm("MEM_PER_CPU") * _slurm("CPUS_ON_NODE"):
        yield megabytes * 2**20 - own.rss, "the limit of this Slurm job"
    if sys.platform == "linux":  # the others do not enforce these
        import resource

        for kind, used, flag in ((resource.RLIMIT_AS, own.vms, "-v"), (resource.RLIMIT_DATA, own.data, "-d")):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield limit - used, f"`ulimit {flag}`"


def _groups(controller: str) -> Iterator[Path]:
    """This process's cgroups, of either version, and those above them, whose limits bind it too."""
    with suppress(OSError, ValueError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own, root = PurePosixPath(path.lstrip("/")), _CGROUPS / (controller if controllers else "")
                yield from (root / group for group in (own, *own.parents))


def _words(folder: Path, *names: str) -> list[str]:
    return [word for name in names if (folder / name).exists() for word in (folder / name).read_text().split()]


def _cached_files(folder: Path) -> int:
    """They count as used, but the kernel drops them before it kills."""
    words = _words(folder, "memory.stat")
    stat = dict(zip(words[::2], words[1::2], strict=False))
    return sum(int(stat.get(f"total_{key}", stat.get(key, 0))) for key in ("active_file", "inactive_file"))


def _slurm(name: str) -> int:
    value = os.environ.get(f"SLURM_{name}", "")
    return int(value) if value.isdecimal() else 0
