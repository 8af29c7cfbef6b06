"""The search for the best subset, which the selector, the command and the page share."""

import math
import time
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np

from bpso.algorithms.setting import Setting
from bpso.problems.contract import Problem
from bpso.problems.features.cross_validation import CrossValidation
from bpso.problems.features.subsets import Subsets
from bpso.schedules.learnt import Learnt
from bpso.solving.solver import Turn, solve
from bpso.support.blas import single_threaded
from bpso.support.errors import InputError
from bpso.support.parameters import checked
from bpso.support.seeds import run_seed

EVALUATIONS = 2000
# In a hundred iterations a swarm must settle quickly: few stray bits, few particles and strong pulls.
DEFAULT = Setting(Learnt(bits_start=4, bits_end=1.5), particles=10, c1=6, c2=6)
_SLICE_SECONDS = 0.3  # how long progress and Stop may have to wait, beyond one subset
_FAILURES = 20  # if that many subsets fail and none works, the fault is not in the subsets
_CONFIRMATIONS = 10


def search_setting(method: Any = None, evaluations: int = EVALUATIONS, **parameters: Any) -> Setting:
    """From whatever `solve` takes as its schedule, or None for the default."""
    setting = DEFAULT if method is None else method if isinstance(method, Setting) else Setting(method)
    budget = {"evaluations": checked("evaluations", evaluations), "iterations": None, "stop_at": None}
    # Our repair drops features blindly, so a schedule must not count on it to undo stray bits, as on a knapsack.
    resolved = setting.changed(**budget, **parameters, constraints="penalty").resolved(Problem())
    return resolved.changed(constraints="repair")


def subsets_to_try(subsets: Subsets, most: int) -> int:
    return min(sum(math.comb(subsets.items, size) for size in subsets.sizes[:64]), most)


@dataclass
class RunRecord:
    """One run's best subset, and (evaluations, value) for each time that it improved."""

    features: np.ndarray | None = None
    spent: int = 0
    improvements: list[tuple[int, float]] = field(default_factory=list)


class Search:
    """Independent runs that share their scores. Of equally good subsets the smaller wins."""

    def __init__(self, subsets: Subsets, folds: CrossValidation, setting: Setting, runs: int, seed: int) -> None:
        self.subsets, self.setting, self.folds, self._seed = subsets, setting, folds, checked("seed", seed)
        self.wanted_runs, allowed = checked("runs", runs), subsets_to_try(subsets, setting.budget + 1)
        self.is_exhaustive = allowed <= setting.budget
        self._total = allowed if self.is_exhaustive else setting.budget * self.wanted_runs
        self.runs: list[RunRecord] = []
        self.best_by_size: dict[int, float] = {}  # the best cross-validation score of each number of features
        self._rows_per_slice = 1

    @property
    def share(self) -> float:
        return sum(run.spent for run in self.runs) / self._total

    def run(self, report: Callable[[], object] = lambda: None, turn: Turn = nullcontext) -> None:
        """`report` is called often. If it raises, the search ends and what it has found remains."""
        self._report, self._turn = report, turn
        with single_threaded():
            for number in range(1 if self.is_exhaustive else self.wanted_runs):
                self.runs.append(RunRecord())
                if self.is_exhaustive:
                    self._scores(self._every_subset())
                else:
                    problem = _Watched(self.subsets, self._scores)
                    solve(problem, self.setting, seed=run_seed(self._seed, number), workers=1)

    def best(self) -> tuple[np.ndarray, float]:
        """The best subset so far, and its cross-validation score exactly as scikit-learn gives it."""
        self._require_a_score()
        subsets, known = self.subsets, self.folds.known
        packed = np.frombuffer(b"".join(known), np.uint8).reshape(len(known), -1)
        features = np.unpackbits(packed, axis=1, count=len(subsets.kept)).view(bool)
        scores, confirmed = np.array(list(known.values())), np.full(len(features), False)
        while True:
            values = subsets.priced(features, scores)
            top = _best_row(features, np.where(confirmed | (confirmed.sum() < _CONFIRMATIONS), values, -np.inf))
            if confirmed[top] or not self.folds.breaks_ties_itself:
                return features[top].copy(), float(scores[top])
            scores[top], confirmed[top] = self.folds.scores(features[top][None], shortcut=False)[0], True

    def frequencies(self) -> np.ndarray:
        """For each feature, the share of the runs whose best subset has it."""
        return np.mean([run.features for run in self.runs if run.features is not None], axis=0)

    def _every_subset(self) -> np.ndarray:
        bits = np.zeros((self._total, self.subsets.items), bool)
        every = (chosen for size in self.subsets.sizes for chosen in combinations(range(bits.shape[1]), size))
        for row, chosen in enumerate(every):
            bits[row, list(chosen)] = True
        return bits

    def _scores(self, bits: np.ndarray) -> np.ndarray:
        values, done, known = np.empty(len(bits)), 0, self.folds.known
        while done < len(bits):
            features, before = self.subsets.features(bits[done : done + self._rows_per_slice]), len(known)
            with self._turn():
                began = time.perf_counter()
                scores = self.folds.cached_scores(features)
                if new := len(known) - before:
                    pace = (time.perf_counter() - began) / new
                    self._rows_per_slice = min(max(int(_SLICE_SECONDS / (pace + 1e-9)), self.folds.jobs), 50)
            values[done : done + len(scores)] = priced = self.subsets.priced(features, scores)
            self._note(features, scores, priced)
            done += len(scores)
            if len(known) >= _FAILURES:
                self._require_a_score()
            self._report()
        return values

    def _note(self, features: np.ndarray, scores: np.ndarray, values: np.ndarray) -> None:
        run = self.runs[-1]
        for row, size in enumerate(features.sum(axis=1).tolist()):
            run.spent += 1
            if (value := float(values[row])) == -np.inf:
                continue
            self.best_by_size[size] = max(float(scores[row]), self.best_by_size.get(size, -np.inf))
            lead = value - run.improvements[-1][1] if run.improvements else np.inf
            if lead > _noise(value):
                run.improvements.append((run.spent, value))
                run.features = features[row]
            elif lead >= -_noise(value) and run.features is not None and size < run.features.sum():
                run.features = features[row]

    def _require_a_score(self) -> None:
        if not self.best_by_size:
            raise self.folds.failure or InputError(
                "The score is not defined for any subset. Each fold needs enough rows of each class: use fewer folds."
            )


class _Watched(Problem):
    """The subsets, scored through the search that keeps their record."""

    def __init__(self, subsets: Subsets, scores: Callable[[np.ndarray], np.ndarray]) -> None:
        vars(self).update(name="features", items=subsets.items, repair=subsets.repair, scores=scores)


def _noise(value: float) -> float:
    """Means of the same scores in another order differ by less than this."""
    return 1e-12 * abs(value)


def _best_row(features: np.ndarray, values: np.ndarray) -> int:
    equals = np.flatnonzero(values >= values.max() - _noise(values.max()))
    return int(equals[features[equals].sum(axis=1).argmin()])
