"""The rows of a feature selection problem: those that the search may see, and those that are held back."""

from __future__ import annotations

import time
import warnings
from collections import defaultdict
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from bpso.problems.features import columns, require_extra
from bpso.problems.features.models import model_named
from bpso.problems.features.reading import check_size
from bpso.support.blas import single_threaded
from bpso.support.errors import InputError
from bpso.support.text import counted, some

if TYPE_CHECKING:
    from bpso.problems.features.cross_validation import CrossValidation
    from bpso.problems.features.problem import FeatureSelection

LEAST_ROWS = 30
_PROBE_ROWS, _PROBE_SECONDS = 1500, 0.15
_GROWTH = {"knn": 2, "svm": 2, "linear": 0.7}  # the time of a fit grows as this power of the rows; for trees it is 1.1


class Cases:
    """`x` has the features of the rows that have a target, and `y` that target, with classes numbered from 0."""

    def __init__(self, problem: FeatureSelection) -> None:
        self._problem, frame = problem, problem.data.frame
        check_size(*frame.shape)
        frame = frame[frame[problem.target].notna()].reset_index(drop=True)
        if len(frame) < (least := max(LEAST_ROWS, 4 * problem.folds)):
            raise InputError(f"The table has {counted(len(frame), 'row')} with a target, but needs at least {least}.")
        self._target = frame[problem.target]
        columns.check_target(self._target, problem.classifies, problem.folds)
        self.x = frame[problem.features].copy()
        for name in set(problem.categories) & set(problem.features):
            self.x[name] = columns.as_categories(self.x[name])
        self.y = np.unique(self._target, return_inverse=True)[1] if problem.classifies else self._target.to_numpy()
        self._chance = np.random.RandomState(problem.seed % 2**32)  # its numbers never change between versions
        self.searched, self.held_back = self._split()
        self._fold_seed = int(self._chance.randint(2**31 - 1))
        self._check_score()

    def _split(self) -> tuple[np.ndarray, np.ndarray]:
        """Each class gives its share, and a class of one row stays with the search."""
        strata = self.y if self._problem.classifies else np.zeros(len(self.y))
        order, is_held = self._chance.permutation(len(strata)), np.zeros(len(strata), bool)
        for stratum in np.unique(strata):
            rows = order[strata[order] == stratum]
            is_held[rows[: min(round(len(rows) * self._problem.held_back), len(rows) - 1)]] = True
        if is_held.sum() < 3:
            raise InputError("Fewer than 3 rows would be held back, since the classes are so small. Hold back more.")
        return order[~is_held[order]], order[is_held[order]]  # shuffled, so that no tie follows the file's order

    def _check_score(self) -> None:
        problem, metric = self._problem, self._problem.metric
        if metric.of_classes != problem.classifies:
            raise InputError(f"The score {problem.scoring} does not suit {problem.task}. Choose another score or task.")
        if metric.ranks and (self.y.max() > 1 or np.bincount(self.y).min() < 2 * problem.folds + 2):
            raise InputError(
                f"{metric.label} needs exactly two classes, each with {2 * problem.folds + 2} rows or more."
            )

    def notes(self, useless: dict[str, str]) -> list[str]:
        problem, left_out = self._problem, defaultdict(list)
        for name in problem.ignore or ():
            left_out[useless.get(name)].append(name)
        notes = [f"Left out as {reason}: column {some(names, 8)}." for reason, names in left_out.items() if reason]
        if lost := len(problem.data.frame) - len(self.y):
            notes.append(f"Left out for lack of a target: {counted(lost, 'row')}.")
        if holes := int(self.x.isna().sum().sum()):
            notes.append(
                f"Missing values: {holes:,}. A number is filled in with the median of each fold's training rows, "
                "and a missing category is a category of its own."
            )
        if problem.classifies:
            notes += columns.class_notes(self._target, problem.folds, str(problem.scoring))
        return notes + columns.leak_notes(self.x, self._target)

    def estimator(self) -> Any:
        require_extra()
        return model_named(self._problem.model, self._problem.classifies)

    def splits(self, rows: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        """The folds of these rows, as positions among them."""
        from sklearn.model_selection import KFold, StratifiedKFold

        kind = StratifiedKFold if self._problem.classifies else KFold
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The least populated class")  # `notes` says so
            return list(kind(self._problem.folds, shuffle=True, random_state=self._fold_seed).split(rows, self.y[rows]))

    def cross_validation(self, n_jobs: int | None = None) -> CrossValidation:
        """On the searched rows alone."""
        estimator, rows = self.estimator(), self.searched
        from bpso.problems.features.cross_validation import CrossValidation

        x, y = self.x.iloc[rows], self.y[rows]
        return CrossValidation(estimator, x, y, self.splits(rows), self._problem.scoring, n_jobs=n_jobs)

    @cached_property
    def folds(self) -> CrossValidation:
        return self.cross_validation()

    @cached_property
    def seconds_per_subset(self) -> float:
        """From a moment's trial on one fold of some of the rows."""
        estimator, problem, size = self.estimator(), self._problem, self.x.shape[1]
        from bpso.problems.features.cross_validation import CrossValidation

        rows = self.searched[: min(_PROBE_ROWS, max(200_000 // size, 100))]
        test, train = np.split(np.arange(len(rows)), [len(rows) // problem.folds])
        subset = np.random.default_rng(0).permutation(size) < min((size + 1) // 2, problem.max_features or size)
        with single_threaded(), warnings.catch_warnings(action="ignore"):
            fold = CrossValidation(estimator, self.x.iloc[rows], self.y[rows], [(train, test)], problem.scoring)
            batch, times = np.tile(subset, (10 if fold.breaks_ties_itself else 1, 1)), list[float]()
            while len(times) < 2 or (len(times) < 5 and sum(times[1:]) < _PROBE_SECONDS):  # the first loads code
                began = time.thread_time()
                fold.scores(batch)
                times.append(time.thread_time() - began)
        growth = (len(self.searched) / len(rows)) ** _GROWTH.get(problem.model, 1.1)
        return float(np.median(times[1:])) / len(batch) * problem.folds * growth
