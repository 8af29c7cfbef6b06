"""The server's one object, which holds all that its visitors have in common."""

import threading
from collections.abc import Hashable
from typing import TYPE_CHECKING
from weakref import WeakValueDictionary

from bpso.dashboard.server.turns import Turns
from bpso.support.machine import cores

if TYPE_CHECKING:
    from pathlib import Path

    from bpso.dashboard.server.jobs import Job
    from bpso.dashboard.server.recordings import Recording
    from bpso.dashboard.server.studies import Started
    from bpso.dashboard.server.visitors import Visitor


class Server:
    def __init__(self) -> None:
        self.cores, self.highs = Turns(cores()), Turns(max(cores() // 2, 1))
        self.lock = threading.RLock()  # held from a look at a table until the change that rests on it
        self.drawing = threading.Lock()  # held by the one page that is redrawing a job
        self.visitors: dict[str, Visitor] = {}
        self.studies: dict[Path, Started] = {}
        self.jobs: set[Job] = set()  # those that have not ended
        self.recordings: WeakValueDictionary[Hashable, Recording] = WeakValueDictionary()  # while a job holds them

    @property
    def working_jobs(self) -> int:
        return sum(job.status.working for job in self.jobs.copy())


SERVER = Server()
