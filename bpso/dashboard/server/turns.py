"""A fair queue for the cores."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager


class Turns:
    """Work comes in short slices. A free core goes to the waiting visitor who was served longest ago."""

    def __init__(self, cores: int) -> None:
        self._free = cores
        self._lock = threading.Lock()
        self._waiting: dict[str, list[threading.Event]] = {}  # in the order of service

    @contextmanager
    def take(self, visitor: str) -> Iterator[None]:
        granted = threading.Event()
        with self._lock:
            self._waiting.setdefault(visitor, []).append(granted)
            self._grant()
        granted.wait()
        try:
            yield
        finally:
            with self._lock:
                self._free += 1
                self._grant()

    def _grant(self) -> None:
        while self._free and self._waiting:
            visitor = next(iter(self._waiting))
            first, *rest = self._waiting.pop(visitor)
            if rest:
                self._waiting[visitor] = rest  # to the back of the queue
            self._free -= 1
            first.set()
