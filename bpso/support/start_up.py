"""Ctrl-C while the command line is still importing. The package imports this first, before anything slow."""

import os
import signal
import sys


def _leave(*_: object) -> None:
    os._exit(130)  # an exception could come out of a half-imported library as any other error


def finish() -> None:
    """From here on, Ctrl-C raises KeyboardInterrupt as usual."""
    if signal.getsignal(signal.SIGINT) is _leave:
        signal.signal(signal.SIGINT, signal.default_int_handler)


# The script's path, or the name after -m. A program that only imports the package keeps its own Ctrl-C.
_program = "".join(sys.orig_argv[-len(sys.argv) :][:1]).replace("\\", "/").rpartition("/")[2]
if _program in ("bpso", "bpso.exe") and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, _leave)
