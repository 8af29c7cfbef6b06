"""Everything that belongs to one visitor, and when it is let go."""

import hashlib
import logging
import threading
import time
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from bpso.dashboard.server.jobs import AgreementJob, RaceJob
from bpso.dashboard.server.limits import GRACE_SECONDS, KEPT_RACES, check_budget, is_shared, limits
from bpso.dashboard.server.own_instances import OwnInstances
from bpso.problems.knapsack import library
from bpso.problems.knapsack.baselines import baseline_levels
from bpso.problems.knapsack.instance import Instance
from bpso.problems.knapsack.proof import Proof, prove_optimum, reference_of
from bpso.problems.reference import Reference
from bpso.solving.race import Race, RacePlan
from bpso.studies.tasks import core_seconds
from bpso.support.errors import InputError
from bpso.support.places import home

_PROVING = threading.Semaphore(1)


@dataclass(eq=False)
class Kept:
    """A race of this visitor: running, finished, or opened from a zip."""

    number: int
    plan: RacePlan
    job: RaceJob | None = None
    shown: Race | None = None
    settled: bool = False  # nothing more will be learnt about it

    @property
    def active(self) -> bool:
        return self.job is not None and self.job.active


@dataclass(eq=False)
class Visitor:
    key: str
    tabs: set[str] = field(default_factory=set)
    last_seen: float = field(default_factory=time.monotonic)
    links: dict[str, dict[str, str]] = field(default_factory=dict)  # each page's last address
    races: list[Kept] = field(default_factory=list)
    sweep: Any = None
    agreement: AgreementJob | None = None
    _proofs: dict[str, Future[Proof | None]] = field(default_factory=dict)
    _lock: threading.RLock = field(default_factory=threading.RLock)
    _count: int = 0

    def __post_init__(self) -> None:
        self.own = OwnInstances(home() / "visitors" / self.key / "uploads")

    @property
    def folder(self) -> Path:
        """For studies. On one person's machine every browser sees the same ones."""
        return home() / "visitors" / self.key if is_shared() else home() / "studies"

    def instance_names(self) -> list[str]:
        entries = sorted(
            library.entries().values(), key=lambda e: (0, e.constraints > 1, e.items) if e.origin == "bundled" else (1,)
        )
        return list(dict.fromkeys([*self.own, *(entry.name for entry in entries)]))

    def instance(self, name: str) -> Instance:
        return self.own.get(name) or library.by_name(name)

    def adopt(self, source: str, instances: list[Instance]) -> list[Instance]:
        return self.own.adopt(source, instances)

    def forget(self, name: str) -> None:
        self.own.remove(name)

    def knowledge(self, instance: Instance, with_proof: bool = False) -> tuple[Reference, Proof | None, bool]:
        """What is known of the optimum, and whether HiGHS is still at work on it."""
        if not with_proof and library.is_vouched_for(instance):
            return reference_of(instance, None), None, False
        with self._lock:
            future = self._proofs.get(instance.fingerprint)
            if future is None:
                future = self._proofs[instance.fingerprint] = Future()
                threading.Thread(target=self._prove, args=(instance, future), daemon=True).start()
        proof = future.result() if future.done() else None
        return reference_of(instance, proof), proof, not future.done()

    def _prove(self, instance: Instance, future: Future[Proof | None]) -> None:
        proof = None
        try:
            with _PROVING:
                proof = prove_optimum(instance, limits().proof_seconds)
        finally:
            future.set_result(proof)

    def start_race(self, plan: RacePlan, paused: bool = False) -> Kept:
        plan.check_fits()
        if is_shared():
            work = sum(core_seconds(plan.instance, setting, plan.engine) for setting in plan.contenders.values())
            check_budget(work * plan.runs, limits().race_seconds, plan.memory)
        with self._lock:
            running = [kept for kept in self.races if kept.job and kept.active and not kept.job.stopped]
            if same := [kept for kept in running if kept.plan == plan]:
                return same[0]  # a double click
            if len(running) >= 2:
                raise InputError("You have two races under way already. Stop one of them first.")
            return self._keep(plan, job=RaceJob(self.key, plan, paused))

    def open_race(self, race: Race) -> Kept:
        self.adopt(
            f"result {race.plan.instance.fingerprint}",
            [] if library.is_vouched_for(race.plan.instance) else [race.plan.instance],
        )
        return self._keep(race.plan, shown=race, settled=True)

    def _keep(self, plan: RacePlan, **state: Any) -> Kept:
        with self._lock:
            self._count += 1
            kept = Kept(self._count, plan, **state)
            while idle := [old for old in self.races if not old.active]:
                if len(self.races) < KEPT_RACES and sum(old.plan.memory for old in idle) < min(limits().memory, 1e9):
                    break
                self.races.remove(idle[0])
            self.races.append(kept)
            return kept

    def race_of(self, kept: Kept) -> Race | None:
        """The race as it stands, with what is known of the optimum by now."""
        finished = not kept.active
        if not kept.settled and kept.job and (race := kept.job.status.result):
            known, proof, proving = self.knowledge(kept.plan.instance, kept.plan.baselines)
            levels = baseline_levels(kept.plan.instance, proof) if kept.plan.baselines else {}
            kept.shown = replace(race, known=known, levels=levels)
            kept.settled = finished and not proving
        return kept.shown

    def let_go(self, seconds_away: float) -> None:
        """Races and sweeps end when nobody watches. A study goes on."""
        if seconds_away > GRACE_SECONDS:
            for job in filter(
                None, [*(kept.job for kept in self.races), self.agreement, self.sweep and self.sweep.job]
            ):
                job.stop()
        if seconds_away > limits().keep_results:
            self.races, self.agreement, self.sweep = [], None, None


class Visitors:
    """The server's one object: everyone whom it knows."""

    def __init__(self) -> None:
        self._by_key: dict[str, Visitor] = {}
        self._lock = threading.Lock()

    def meet(self, token: str, tab: str) -> Visitor:
        key = hashlib.sha256(token.encode()).hexdigest()[:32]  # so that a folder's name does not give away the cookie
        with self._lock:
            visitor = self._by_key[key] = self._by_key.get(key) or Visitor(key)
            visitor.tabs.add(tab)
            visitor.last_seen = time.monotonic()
            return visitor

    def keep_house(self, seconds: float = 2) -> None:
        while threading.main_thread().is_alive():
            self.tidy(time.monotonic())
            time.sleep(seconds)

    def tidy(self, now: float) -> None:
        """Stop and free what no open tab can reach any more."""
        with self._lock:
            for key, visitor in list(self._by_key.items()):
                if visitor.tabs:
                    visitor.last_seen = now
                if now - visitor.last_seen > limits().keep_instances:
                    del self._by_key[key]
                try:
                    visitor.let_go(now - visitor.last_seen)
                except Exception:  # one visitor's trouble must not end the housekeeping of all
                    logging.getLogger(__name__).exception("Housekeeping failed")
