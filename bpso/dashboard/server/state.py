"""The server's one object, which holds all that its visitors have in common."""

import threading
import time
from collections.abc import Hashable
from typing import TYPE_CHECKING
from weakref import WeakValueDictionary

from bpso.dashboard.server.turns import Turns
from bpso.support.machine import cores

if TYPE_CHECKING:
    from pathlib import Path

    from bpso.dashboard.server.jobs import Job
    from bpso.dashboard.server.recordings import Recording
    from bpso.dashboard.server.studies import StudyJob
    from bpso.dashboard.server.visitors import Visitor

_REDRAWS_SHARE = 0.25  # of the interpreter's time; the solver needs it too, between any two slices
_LONGEST_BOOKING = 1.0  # seconds


class Server:
    def __init__(self) -> None:
        self.cores, self.highs = Turns(cores()), Turns(max(cores() // 2, 1))
        self.lock = threading.RLock()  # held from a look at a table until the change that rests on it
        self.drawing = threading.Lock()  # held by the one page that is redrawing a job
        self._booking, self._booked_until = threading.Lock(), 0.0
        self.visitors: dict[str, Visitor] = {}
        self.studies: dict[Path, StudyJob] = {}
        self.jobs: set[Job] = set()  # those that have not ended
        self.recordings: WeakValueDictionary[Hashable, Recording] = WeakValueDictionary()  # while a job holds them

    def book_redraw(self, seconds: float) -> float:
        """When a redraw of that length may begin. The more pages follow jobs, the less often each is redrawn."""
        with self._booking:
            due = max(self._booked_until, time.monotonic())
            self._booked_until = due + min(seconds / _REDRAWS_SHARE, _LONGEST_BOOKING)
            return due

    def is_crowded(self) -> bool:
        """Whether different jobs wait for the cores. Those that follow one shared race do not."""
        return self.cores.waiting >= self.cores.cores

    @property
    def working_jobs(self) -> int:
        return sum(job.status.working for job in self.jobs.copy())


SERVER = Server()
