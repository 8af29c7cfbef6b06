"""Work that runs outside a page's script, in a thread of its own."""

import logging
import math
import threading
import time
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from bpso.algorithms.setting import Setting
from bpso.analysis.agreement import Agreement, measure_agreement
from bpso.dashboard.server.limits import limits
from bpso.dashboard.server.turns import Turns
from bpso.problems.knapsack.instance import Instance
from bpso.solving.race import Race, RacePlan, Racer
from bpso.studies.plan import Plan
from bpso.studies.runner import Progress, Stopped, drive
from bpso.support.errors import BpsoError
from bpso.support.machine import cores
from bpso.support.text import shown_duration

_TURNS = Turns(cores())
_JOBS: "weakref.WeakSet[Job]" = weakref.WeakSet()
_JOBS_LOCK = threading.Lock()


def working_jobs() -> int:
    with _JOBS_LOCK:
        return sum(job.working for job in _JOBS)


class Job:
    def __init__(self, owner: str, budget: float) -> None:
        self.owner, self.error, self.stopped = owner, "", False
        self.share = 0.0  # of the work
        self._budget, self._used, self._began = budget, 0.0, time.monotonic()
        self._thread = threading.Thread(target=self._guarded, daemon=True)
        self._thread.start()
        with _JOBS_LOCK:
            _JOBS.add(self)

    @property
    def active(self) -> bool:
        return self._thread.is_alive()

    @property
    def working(self) -> bool:
        return self.active

    def time_left(self) -> str:
        spent = time.monotonic() - self._began
        return (
            f"about {shown_duration(spent * (1 - self.share) / self.share)} left" if self.share > 0.005 else "starting"
        )

    def stop(self) -> None:
        self.stopped = True

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)

    def _work(self) -> None:
        raise NotImplementedError

    def _go_on(self) -> None:
        """Raises once the job should end."""
        if self._used > self._budget:
            raise BpsoError(f"Stopped: this job has used its budget of {shown_duration(self._budget)} of one core.")
        if self.stopped or not threading.main_thread().is_alive():
            raise Stopped

    @contextmanager
    def _turn(self) -> Iterator[None]:
        with _TURNS.take(self.owner):
            began = time.thread_time()
            yield
            self._used += time.thread_time() - began

    def _guarded(self) -> None:
        try:
            with suppress(Stopped):
                self._work()
        except BpsoError as error:
            self.error = str(error)
        except MemoryError:
            self.error = "The machine ran out of memory. Lower the runs or the particles."
        except Exception as error:
            if threading.main_thread().is_alive():  # thread pools refuse work while the server shuts down
                logging.getLogger(__name__).exception("A job failed")
            self.error = f"The job failed unexpectedly ({type(error).__name__}). The server's log has the details."


class RaceJob(Job):
    def __init__(self, owner: str, plan: RacePlan, paused: bool = False) -> None:
        self.plan, self.paused = plan, paused
        self.race: Race | None = None
        self._until = self.stride if paused else math.inf  # the iteration at which to wait
        self._rests_at = 0  # the iteration at which it is waiting, if it is
        self._wake = threading.Event()
        super().__init__(owner, limits().race_seconds)

    @property
    def stride(self) -> int:
        """The iterations of one Step."""
        return max(self.plan.iterations // 100, 1)

    @property
    def working(self) -> bool:
        return self.active and (self.stopped or self._rests_at < self._until)

    def pause(self) -> None:
        self.paused, self._until = True, 1

    def resume(self) -> None:
        self.paused, self._until = False, math.inf
        self._wake.set()

    def step(self) -> None:
        done = self.race.iterations if self.race else 0
        self.paused, self._until = True, max(done, self._until if self.paused else 0) + self.stride
        self._wake.set()

    def _work(self) -> None:
        racer, shown_at = Racer(self.plan, self._turn), 0.0
        try:
            while not racer.done:
                self._go_on()
                if (allowed := min(self._until - racer.iteration, self.plan.iterations)) > 0:
                    self._rests_at = 0
                    racer.step(int(allowed))
                    self.share = racer.iteration / self.plan.iterations
                    if time.monotonic() - shown_at > min(0.12, racer.iteration / 200):
                        self.race, shown_at = racer.race(), time.monotonic()
                    continue
                if not self._rests_at:
                    self.race, self._rests_at = racer.race(), racer.iteration
                waiting_since = time.monotonic()
                self._wake.wait(0.1)
                self._wake.clear()
                self._began += time.monotonic() - waiting_since
        finally:
            if racer.iteration:
                self.race = racer.race()


class StudyJob(Job):
    def __init__(self, owner: str, plan: Plan, store: Path, scheduler: str | None = None) -> None:
        self.store, self.progress = store, Progress()
        self._plan: Plan | None = plan
        self._scheduler, self._reported_at = scheduler, 0.0
        super().__init__(owner, limits().study_seconds)

    def _work(self) -> None:
        plan, self._plan = self._plan, None  # a finished job must not hold on to the instances
        assert plan
        drive(plan, self.store, cores(), self._scheduler, self._report, self._turn)

    def _report(self, progress: Progress) -> None:
        if self.progress.doing:  # HiGHS has been at work, in a process of its own
            self._used += time.monotonic() - self._reported_at
        self.progress, self.share, self._reported_at = progress, progress.share, time.monotonic()
        self._go_on()


class AgreementJob(Job):
    """A small race for the Theory page."""

    def __init__(self, owner: str, instance: Instance, setting: Setting) -> None:
        self.found: Agreement | None = None
        self._instance, self._setting = instance, setting
        super().__init__(owner, limits().race_seconds)

    def _work(self) -> None:
        self.found = measure_agreement(self._instance, self._setting, self._report, self._turn)

    def _report(self, share: float) -> None:
        self.share = share
        self._go_on()
