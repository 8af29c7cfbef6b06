"""The mean cross-validation score of subsets of columns, by the quickest route that gives scikit-learn's result.

Steps that work column by column, such as scaling and imputing, are fitted once per fold, not once per subset.
"""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from joblib import effective_n_jobs
from sklearn.base import is_classifier
from sklearn.metrics import check_scoring
from sklearn.model_selection import check_cv
from sklearn.pipeline import Pipeline
from sklearn.utils.multiclass import type_of_target
from sklearn.utils.parallel import Parallel, delayed

from bpso.problems.features.folds import (
    Fold,
    NeighbourFold,
    indexed,
    is_plain_neighbours,
    prepared,
    works_column_by_column,
)
from bpso.problems.features.metrics import METRICS, Metric

_KEPT_CELLS = 10_000_000  # leave-one-out would hold rows² of them, so beyond this folds are made as they are needed
_ROWS_FOR_THREADS = 1500  # with fewer, starting threads takes longer than finding the neighbours


class CrossValidation:
    """Every subset meets the same folds, also where the splitter shuffles without a seed."""

    def __init__(
        self, estimator: Any, x: Any, y: Any, cv: Any, scoring: Any, groups: Any = None, n_jobs: int | None = None
    ) -> None:
        self._estimator, self._x, self._y, self.jobs = estimator, x, y, effective_n_jobs(n_jobs)
        self._scorer, self._rows = check_scoring(estimator, scoring), np.arange(x.shape[0])
        splits = check_cv(cv, y, classifier=is_classifier(estimator)).split(x, y, groups)
        self._splits = [(None if self._is_rest(train, test) else train, test) for train, test in splits]
        if not self._splits:
            raise ValueError("cv gave no folds. If it is a generator, it has been used up: pass a list.")
        is_pipeline = type(estimator) is Pipeline
        self._steps = estimator[:-1] if is_pipeline and len(estimator) > 1 else None
        self._model = estimator[-1] if is_pipeline else estimator
        self._metric = self._quick_metric(scoring)
        # A scorer of the user's own may look at the whole pipeline, or at the columns as they were.
        can_prepare = works_column_by_column(self._steps) and isinstance(scoring, str | None)
        self._shortcut = can_prepare and bool(self._steps or self._metric) and not hasattr(x, "tocsc")
        keep = len(self._splits) <= 10 or len(self._splits) * x.shape[0] * x.shape[1] <= _KEPT_CELLS
        self._kept = list(self._folds(self._shortcut)) if keep else None
        # Among equally near neighbours, the fast path may take another than scikit-learn does.
        self.breaks_ties_itself = self._shortcut and self._metric is not None
        self.failure: Exception | None = None  # the last that an estimator raised
        self.known: dict[bytes, float] = {}  # what `cached_scores` has given, by packed bits

    def cached_scores(self, subsets: np.ndarray) -> np.ndarray:
        """As `scores`, but no subset is scored twice."""
        keys = [row.tobytes() for row in np.packbits(subsets, axis=1)]
        known = self.known  # another thread may put an empty one in its place
        if new := {key: row for row, key in enumerate(keys) if key not in known}:
            known.update(zip(new, self.scores(subsets[list(new.values())]).tolist(), strict=True))
        return np.array([known[key] for key in keys])

    def scores(self, subsets: np.ndarray, shortcut: bool = True) -> np.ndarray:
        """For each row of booleans. NaN where the estimator fails or the score is not defined."""
        folds = self._folds(False) if not shortcut else self._kept or self._folds(self._shortcut)
        if self.jobs == 1 or (self.breaks_ties_itself and (not shortcut or len(self._rows) < _ROWS_FOR_THREADS)):
            done = [fold.scores(subsets) for fold in folds]
        else:
            parts = np.array_split(subsets, min(self.jobs, len(subsets)))
            parallel = Parallel(self.jobs, prefer="threads" if self.breaks_ties_itself else "processes")
            done = parallel(delayed(fold.scores)(part) for fold in folds for part in parts)
        self.failure = next((failure for _, failure in done if failure), self.failure)
        by_fold = np.concatenate([scores for scores, _ in done]).reshape(-1, len(subsets))
        return by_fold.T.copy().mean(axis=1)  # in this order, the sum does not depend on how many subsets there are

    def _is_rest(self, train: np.ndarray, test: np.ndarray) -> bool:
        return np.array_equal(train, np.delete(self._rows, test))

    def _quick_metric(self, scoring: Any) -> Metric | None:
        """The score, if the fast path for neighbours applies."""
        if not is_plain_neighbours(self._model) or not isinstance(scoring, str | None) or np.ndim(self._y) != 1:
            return None
        classifies = is_classifier(self._model)
        metric = METRICS.get(scoring or ("accuracy" if classifies else "r2"))
        if metric is None or metric.of_classes != classifies:
            return None
        if classifies and type_of_target(self._y) not in (["binary"] if metric.ranks else ["binary", "multiclass"]):
            return None
        self._numbers = np.unique(self._y, return_inverse=True)[1] if classifies else np.asarray(self._y, float)
        return metric

    def _folds(self, shortcut: bool) -> Iterator[Fold | NeighbourFold]:
        for given, test in self._splits:
            train = np.delete(self._rows, test) if given is None else given
            x, y = ([indexed(whole, rows) for rows in (train, test)] for whole in (self._x, self._y))
            fold = Fold(self._estimator, self._scorer, x[0], x[1], y[0], y[1], np.arange(self._x.shape[1]))
            yield self._quicker(fold, train, test) if shortcut else fold

    def _quicker(self, fold: Fold, train: np.ndarray, test: np.ndarray) -> Fold | NeighbourFold:
        with suppress(ValueError, TypeError, IndexError), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Skipping features without any observed values")
            x_train, x_test, owners = prepared(self._steps, fold.train, fold.test)
            ready = Fold(self._model, self._scorer, x_train, x_test, fold.y_train, fold.y_test, owners)
            if self._metric:
                ready.y_train, ready.y_test = self._numbers[train], self._numbers[test]
                return NeighbourFold(ready, self._metric)
            if x_train.ndim == 2:  # else it is sparse
                return ready
        return fold  # some column does not suit the steps, but a subset without it may
