"""Keeps BLAS to one thread while numpy swarms move. Its threads would only fight ours for the cores."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

_lock = threading.Lock()
_users = 0
_limit: Any = None


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def _in_passing_thread(call: Callable[[], Any]) -> Any:
    """threadpoolctl ignores every other thread for as long as the one that last set a limit is alive."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(call).result()


@contextmanager
def single_threaded() -> Iterator[None]:
    """Every thread that computes must hold this itself, since MKL and OpenMP builds keep a limit for each thread."""
    with _for_the_process(), ExitStack() as restore:
        for library in _controller().lib_controllers:
            if (threads := library.get_num_threads() or 1) > 1:
                library.set_num_threads(1)
                restore.callback(library.set_num_threads, threads)
        yield


@contextmanager
def _for_the_process() -> Iterator[None]:
    """Other builds have one limit for all threads, so the first thread in sets it and the last one out restores it."""
    global _users, _limit
    with _lock:
        if not _users:
            _limit = _in_passing_thread(lambda: _controller().limit(limits=1))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _in_passing_thread(_limit.restore_original_limits)
