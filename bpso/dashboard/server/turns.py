"""A fair queue for the cores."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

_QUANTUM = 0.05  # seconds; smaller differences in use do not count, so that a core does not change hands at every slice
_MOST_CREDIT = 1.0  # seconds that a visitor may fall behind and then make up for
_BREATH = 0.02  # seconds between two slices of one job


@dataclass
class _Account:
    used: float
    waiting: deque[threading.Event] = field(default_factory=deque)
    running: int = 0
    left_at: float = -math.inf


class Turns:
    """Work comes in short slices. A free core goes to the visitor who has held the cores for the least time.

    A newcomer starts level with those who are being served, or they would wait until the newcomer had caught up.
    """

    def __init__(self, cores: int, clock: Callable[[], float] = time.monotonic) -> None:
        self.cores = self._free = cores
        self._clock, self._lock = clock, threading.Lock()
        self._accounts: dict[str, _Account] = {}
        self._level = 0.0
        self._will_look_again = False

    @property
    def waiting(self) -> int:
        with self._lock:
            return sum(len(account.waiting) for account in self._accounts.values())

    @contextmanager
    def take(self, visitor: str) -> Iterator[None]:
        with self._lock:
            account = self._accounts.setdefault(visitor, _Account(self._level - _QUANTUM))
            account.used = max(account.used, self._level - _MOST_CREDIT)
            account.waiting.append(granted := threading.Event())
            self._grant()
        granted.wait()
        began = self._clock()
        try:
            yield
        finally:
            with self._lock:
                account.left_at = self._clock()
                account.used += account.left_at - began
                account.running -= 1
                self._free += 1
                self._grant()

    def _grant(self) -> None:
        kept, now = 0, self._clock()
        for visitor, account in sorted(self._accounts.items(), key=lambda pair: pair[1].used // _QUANTUM):
            while account.waiting and self._free > kept:
                self._free, self._level = self._free - 1, max(self._level, account.used)
                account.running += 1
                account.waiting.popleft().set()
            if account.waiting and kept and self._free and not self._will_look_again:
                self._will_look_again = True
                threading.Timer(_BREATH, self._look_again).start()
            if account.waiting or account.running:
                continue
            # A core waits for whoever is between two slices, or each of their short ones would follow a long one.
            if now - account.left_at < _BREATH:
                kept += 1
            elif account.used <= self._level:
                del self._accounts[visitor]

    def _look_again(self) -> None:
        with self._lock:
            self._will_look_again = False
            self._grant()
