"""How long work will take on this machine. A few of its cells are tried, and each other is scaled from the nearest."""

import math
import time
from collections.abc import Callable, Hashable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, TypeVar

from bpso.problems.contract import Problem
from bpso.solving.solver import Turn
from bpso.studies.plan import Plan
from bpso.studies.proving import PROOF_SECONDS
from bpso.studies.tasks import Work
from bpso.studies.trials import Cost, dear_call, timed_cost
from bpso.support.text import shown_duration

_MOST_TRIALS = 10
_MOST_TRIAL_PROOFS = 2
_TRIAL_PROOF_SECONDS = 1
_ALIKE = 0.7  # a distance within which one trial serves for both
_SAVING_SECONDS = 5e-5  # of a run, in the store
_One = TypeVar("_One")


@dataclass(frozen=True)
class Estimate:
    """On the clock, with the proofs. Nothing foretells the length of one that outlasts its trial, so it is a range."""

    seconds: float
    longest: float  # if such proofs use up their time
    proofs: int

    def text(self, more_seconds: float = 0) -> str:
        least, most = (shown_duration(seconds + more_seconds) for seconds in (self.seconds, self.longest))
        return least if least == most else f"{least} to {most}"


@dataclass(frozen=True)
class Estimator:
    """Trials take their `turn` like any work. Those for different `whose` are remembered apart."""

    turn: Turn = nullcontext
    whose: Callable[[Problem], str] = lambda _: ""

    def costs(self, works: Sequence[Work]) -> list[Cost]:
        dear = {work: self._once(work.problem, "call", dear_call) for work in works if work.problem.expensive}
        cheap = sorted((work for work in works if not dear.get(work)), key=lambda work: -work.runs * work.bit_updates)
        nearest = _nearest_of_a_few(cheap, _work_distance, _MOST_TRIALS)
        tried = {work: self._tried(work) for work in dict.fromkeys(nearest)}
        scaled = {
            work: Cost(tried[like].evaluation * work.problem.items / like.problem.items, tried[like].run)
            for work, like in zip(cheap, nearest, strict=True)
        }
        return [dear.get(work) or scaled[work] for work in works]

    def estimate(self, plan: Plan, workers: int | None = None, provers: int | None = None) -> Estimate:
        works = works_of(plan)
        workers = workers or plan.usual_workers()
        threads = min(workers, max(sum(-(-work.runs // work.runs_per_task) for work in works), 1))
        clock = 0.0
        for work, cost in zip(works, self.costs(works), strict=True):
            seconds = core_seconds(work, cost) + work.runs * _SAVING_SECONDS
            # Threads of numpy take turns at the interpreter for some of the time: from none of it to nearly all.
            clock += seconds / (threads if work.running_on == "compiled" else math.sqrt(threads))
        soon, late = (self.proof_seconds(plan, more) for more in (0, PROOF_SECONDS - _TRIAL_PROOF_SECONDS))
        least, most = (max([sum(proofs) / (provers or workers), *proofs]) for proofs in (soon, late))
        return Estimate(clock + least, clock + most, len(soon))

    def _tried(self, work: Work) -> Cost:
        trial = partial(timed_cost, setting=work.setting, engine=work.running_on, runs=work.runs_per_task)
        return self._once(work.problem, (work.manner, work.setting.shape, work.runs_per_task), trial) or Cost()

    def proof_seconds(self, plan: Plan, more: float = PROOF_SECONDS / 3) -> list[float]:
        """One that outlasts its trial counts as `more` longer. The default is within 3× of most of the range."""
        unproven = sorted(plan.to_prove(), key=lambda one: -one.items * one.constraints)
        nearest = _nearest_of_a_few(unproven, _distance, _MOST_TRIAL_PROOFS)
        tried = {name: self._once(like, "proof", _timed_proof) for name, like in {p.name: p for p in nearest}.items()}
        trials = (tried[like.name] or (0, True) for like in nearest)
        return [seconds if is_proven else seconds + more for seconds, is_proven in trials]

    def _once(self, problem: Problem, what: Hashable, trial: Callable[[Problem], _One]) -> _One | None:
        if not (remembered := _memory(self.whose(problem), problem.fingerprint, what)):
            try:
                with self.turn():
                    remembered[:] = remembered or [trial(problem)]  # another may have tried it meanwhile
            except Exception:  # the real run will meet the same fault, and report it in its place
                return None
        return remembered[0]


def works_of(plan: Plan) -> list[Work]:
    return [Work(one, c.setting.resolved(one), c.engine, c.runs_for(one.name)) for one, c in plan.cells()]


def core_seconds(work: Work, cost: Cost) -> float:
    setting = work.setting
    search = setting.seconds if setting.seconds and not setting.evaluations else setting.budget * cost.evaluation
    return work.runs * (search + cost.run)


def estimated_seconds(plan: Plan, workers: int | None = None) -> float:
    return Estimator().estimate(plan, workers).seconds


@lru_cache(maxsize=2000)
def _memory(*key: Hashable) -> list[Any]:
    return []


def _work_distance(one: Work, other: Work) -> float:
    sizes = [(one.setting.shape[0], other.setting.shape[0]), (one.runs_per_task, other.runs_per_task)]
    apart = _distance(one.problem, other.problem) + sum(abs(math.log(a / b)) for a, b in sizes) / 2
    return apart + 10 * (one.manner != other.manner)


def _distance(one: Problem, other: Problem) -> float:
    sizes = (one.items, other.items), (one.constraints + 5, other.constraints + 5)
    # Without constraints to tell, nothing says that two problems of one size cost alike.
    is_unlike = one is not other and not one.constraints
    return sum(abs(math.log(a / b)) for a, b in sizes) + is_unlike


def _nearest_of_a_few(things: Sequence[_One], distance: Callable[[_One, _One], float], most: int) -> list[_One]:
    """Picks the first, and then whichever is farthest from all picks. Returns each thing's nearest pick."""
    nearest = [(math.inf, thing) for thing in things]
    for _ in range(most if things else 0):
        farthest = max(range(len(things)), key=lambda k: nearest[k][0])
        if nearest[farthest][0] <= _ALIKE:
            break
        offers = [(distance(thing, things[farthest]), things[farthest]) for thing in things]
        nearest = [new if new[0] < old[0] else old for old, new in zip(nearest, offers, strict=True)]
    return [pick for _, pick in nearest]


def _timed_proof(problem: Problem) -> tuple[float, bool]:
    began = time.perf_counter()
    proof = problem.prove(_TRIAL_PROOF_SECONDS)
    return time.perf_counter() - began, bool(proof and proof.proven)
