"""A race: several settings on one instance, advanced together."""

import math
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bpso.algorithms.setting import Setting
from bpso.problems.contract import Problem
from bpso.problems.reference import Reference
from bpso.solving.bit_weights import BitWeights
from bpso.solving.curves import thinned
from bpso.solving.engines import advancing, engine_for
from bpso.solving.outcomes import Outcomes
from bpso.solving.results import Result, best_at
from bpso.solving.solver import Solver, Turn, check_fits, memory_needed
from bpso.support.errors import InputError
from bpso.support.machine import check_memory

MAX_TRACE_VALUES = 15_000_000  # so that a race's zip stays within what can be opened again
_SNAPSHOTS = 60
_PICTURE = 60, 120  # at most so many particles and items


@dataclass(frozen=True)
class RacePlan:
    instance: Problem
    contenders: dict[str, Setting]  # resolved
    runs: int
    seed: int
    engine: str
    baselines: bool = False

    @property
    def iterations(self) -> int:
        return max(setting.shape[1] for setting in self.contenders.values())

    @property
    def memory(self) -> int:
        return sum(memory_needed(self.instance, s, self.runs, self.engine) for s in self.contenders.values())

    def check_fits(self) -> None:
        if (values := self.runs * self.iterations * len(self.contenders)) > MAX_TRACE_VALUES:
            raise InputError(
                f"Contenders × runs × iterations is {values:,}, but a race keeps at most {MAX_TRACE_VALUES:,}. "
                "Lower the runs or the iterations, or use a study."
            )
        for setting in self.contenders.values():
            check_fits(self.instance, setting, self.runs, self.engine)
        check_memory(self.memory, "Lower the runs, the particles or the number of contenders.")


class Best(NamedTuple):
    contender: str
    profit: float
    selection: np.ndarray


@dataclass(frozen=True, eq=False)
class Race:
    """A race as it stands. `snapshots` holds, by iterations done, a picture of each contender's first swarm."""

    plan: RacePlan
    results: dict[str, Result]
    snapshots: dict[int, list[np.ndarray]]
    known: Reference = field(default_factory=Reference)  # before this race's own profits are taken into account
    levels: dict[str, float] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)  # of a race that was made elsewhere
    bit_weights: dict[str, BitWeights] = field(default_factory=dict)  # of the contenders that have a w per bit

    @property
    def iterations(self) -> int:
        return max(result.iterations for result in self.results.values())

    @cached_property
    def outcomes(self) -> Outcomes:
        return self._outcomes({name: [run.profit for run in r.runs] for name, r in self.results.items()}, self.known)

    @property
    def reference(self) -> Reference:
        return self.outcomes.reference(self.plan.instance.name)

    def outcomes_at(self, iterations: int) -> Outcomes:
        """As they stood after so many iterations, against the final reference."""
        if iterations >= self.iterations:
            return self.outcomes
        last = np.array(iterations - 1)
        best = {
            n: [float(best_at(x.improved_at, x.improved_to, last)) for x in r.runs] for n, r in self.results.items()
        }
        return self._outcomes({n: [None if math.isnan(p) else p for p in ps] for n, ps in best.items()}, self.reference)

    def _outcomes(self, profits: dict[str, list[Any]], reference: Reference) -> Outcomes:
        name = self.plan.instance.name
        schedules = {contender: setting.method.name for contender, setting in self.plan.contenders.items()}
        return Outcomes.from_profits({name: profits}, {name: reference}, schedules, {name: self.levels})

    def best(self) -> Best | None:
        found = [
            Best(name, run.profit, run.selection)
            for name, result in self.results.items()
            if (run := result.best_run) and run.profit is not None and run.selection is not None
        ]
        return min(found, key=lambda best: self.reference.loss(best.profit), default=None)

    def warnings(self) -> list[str]:
        return [
            f"{name}: {result.infeasible_warning()}"
            for name, result in self.results.items()
            if result.infeasible_warning()
        ]


class Racer:
    """Drives the solvers of a race in step."""

    def __init__(self, plan: RacePlan, turn: Turn = nullcontext) -> None:
        self.plan, self.iteration = plan, 0
        self._solvers = {}
        for name, setting in plan.contenders.items():
            seed = setting.seed_for(plan.instance, plan.seed)
            engine = engine_for(plan.engine, plan.instance, setting)
            self._solvers[name] = Solver(plan.instance, setting, runs=plan.runs, seed=seed, engine=engine)
            self._solvers[name].turn = turn
        self._pictured_at = (thinned(plan.iterations, _SNAPSHOTS) + 1).tolist()
        self._snapshots: dict[int, list[np.ndarray]] = {}
        self._bit_weights: dict[str, BitWeights] = {}

    @property
    def done(self) -> bool:
        return all(solver.done for solver in self._solvers.values())

    def step(self, at_most: int | None = None) -> None:
        """Advance for a moment, but never past the next snapshot."""
        running = [solver for solver in self._solvers.values() if not solver.done]
        count = min(solver.iterations_in(0.2 / len(running)) for solver in running)
        due = next(iteration for iteration in self._pictured_at if iteration > self.iteration)
        count = min(count, due - self.iteration, at_most or count)
        with advancing(self.plan.engine):
            for solver in running:
                solver.step(count)
        self.iteration += count
        if self.iteration == due:
            self._snapshots[due] = self._pictures()
            self._keep_bit_weights()

    def _keep_bit_weights(self) -> None:
        for name, solver in self._solvers.items():
            first, kept = solver.blocks[0], self._bit_weights.get(name)
            reached = -(-int(first.spent[0]) // solver.setting.shape[0])  # a shorter run has ended earlier
            if (w := first.bit_weights()) is not None and not (kept and kept.iterations[-1] == reached):
                kept = kept or BitWeights.empty(self.plan.instance)
                self._bit_weights = self._bit_weights | {name: kept.after(reached, w)}

    def _pictures(self) -> list[np.ndarray]:
        return [solver.positions()[: _PICTURE[0], : _PICTURE[1]].copy() for solver in self._solvers.values()]

    def race(self) -> Race:
        results = {name: solver.result() for name, solver in self._solvers.items()}
        return Race(
            self.plan,
            results,
            self._snapshots | {self.iteration: self._pictures()},
            self.plan.instance.reference(),
            bit_weights=self._bit_weights,
        )
