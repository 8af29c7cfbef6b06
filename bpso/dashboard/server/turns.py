"""A fair queue for the cores."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager


class Turns:
    """Work comes in short slices. A free core goes to the waiting visitor who was served longest ago."""

    def __init__(self, cores: int) -> None:
        self._free = cores
        self._changed = threading.Condition()
        self.waiting: dict[str, int] = {}  # slices by visitor, in the order of service

    @contextmanager
    def take(self, visitor: str) -> Iterator[None]:
        with self._changed:
            self.waiting[visitor] = self.waiting.get(visitor, 0) + 1
            self._changed.wait_for(lambda: self._free and next(iter(self.waiting)) == visitor)
            if rest := self.waiting.pop(visitor) - 1:
                self.waiting[visitor] = rest  # to the back of the queue
            self._free -= 1
            self._changed.notify_all()
        try:
            yield
        finally:
            with self._changed:
                self._free += 1
                self._changed.notify_all()
