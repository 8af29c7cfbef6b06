"""Loads, in the background, what the first race and its table would otherwise wait for."""

import subprocess
import sys
from contextlib import suppress
from importlib import import_module

from bpso.problems.knapsack.instance import Instance
from bpso.solving.engines import compiled_is_installed
from bpso.solving.solver import solve
from bpso.support.errors import BpsoError


def warm_up() -> None:
    for module in ("scipy.stats", "scipy.optimize"):
        import_module(module)
    if compiled_is_installed():
        # Compiling holds the interpreter lock for seconds, so another process fills the cache.
        subprocess.run([sys.executable, "-m", __name__], capture_output=True, check=False)
        _load_kernels()


def _load_kernels() -> None:
    for profit in (1, 2**40):  # the kernel comes with 32-bit and with 64-bit sums
        with suppress(BpsoError):
            solve(Instance([profit], [[1]], [1]), iterations=1, constraints="repair", engine="compiled")


if __name__ == "__main__":
    _load_kernels()
