"""Holds Ctrl-C back while a search updates its state, so that the search can go on afterwards."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

_Answer = TypeVar("_Answer")


class _State(threading.local):
    allowed = pending = False


_state = _State()


def _on_interrupt(*_: Any) -> None:
    if _state.allowed:
        raise KeyboardInterrupt
    if _state.pending:  # a second Ctrl-C is never held back
        _state.pending = False
        raise KeyboardInterrupt
    _state.pending = True


@contextmanager
def interrupts_held() -> Iterator[None]:
    """Ctrl-C takes effect only within `interruptible`, or at the end."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, _on_interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        pending, _state.pending = _state.pending, False
    if pending:
        raise KeyboardInterrupt


def interruptible(call: Callable[[Any], _Answer], argument: Any) -> _Answer:
    _state.allowed = True
    try:
        if _state.pending:
            raise KeyboardInterrupt
        return call(argument)
    finally:
        _state.allowed = False
