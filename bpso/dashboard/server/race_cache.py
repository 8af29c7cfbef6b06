"""What has been made from a race, such as its charts and its zip. Visitors who watch the same race share these."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from bpso.solving.race import Race

_Made = TypeVar("_Made")
_MOST_KEPT = 8
_MADE = WeakKeyDictionary[Race, tuple[threading.RLock, dict[Hashable, Any]]]()


def once(race: Race, key: Hashable, make: Callable[[], _Made]) -> _Made:
    """Kept for as long as this very object is, so what is made must not refer to it."""
    lock, made = _MADE.setdefault(race, (threading.RLock(), {}))
    with lock:
        made[key] = found = made.pop(key) if key in made else make()
        if len(made) > _MOST_KEPT:
            del made[next(iter(made))]
        return found
