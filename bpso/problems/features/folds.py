"""One fold of a cross-validation, ready to score any subset of the columns."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree
from sklearn import compose, impute, preprocessing
from sklearn.base import clone
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor
from sklearn.pipeline import Pipeline
from sklearn.utils import _safe_indexing as indexed  # public, in spite of its name

from bpso.problems.features.metrics import Metric
from bpso.problems.features.nearest import nearest

SCALERS = (
    preprocessing.MaxAbsScaler,
    preprocessing.MinMaxScaler,
    preprocessing.RobustScaler,
    preprocessing.StandardScaler,
)
_COLUMN_BY_COLUMN = (*SCALERS, preprocessing.OneHotEncoder, preprocessing.OrdinalEncoder, impute.SimpleImputer)


def works_column_by_column(step: Any) -> bool:
    """Whether a transformer does the same to a column, whichever others stand beside it."""
    if type(step) is Pipeline:
        return all(works_column_by_column(inner) for _, inner in step.steps)
    if type(step) is compose.ColumnTransformer:
        return step.remainder == "drop" and all(
            isinstance(columns, compose.make_column_selector) and not columns.pattern and works_column_by_column(inner)
            for _, inner, columns in step.transformers
        )
    return step is None or step == "passthrough" or type(step) in _COLUMN_BY_COLUMN


def prepared(steps: Pipeline | None, train: Any, test: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Both parts after steps that are fitted on `train` alone, and the column from which each new one comes."""
    owners = np.arange(train.shape[1])
    if steps is not None:
        marks = [f"#{column}#" for column in owners]
        if hasattr(train, "columns"):
            train, test = train.set_axis(marks, axis=1), test.set_axis(marks, axis=1)
        fitted = clone(steps)
        train, test = fitted.fit_transform(train), fitted.transform(test)
        owners = np.array([re.findall(r"#(\d+)#", name)[0] for name in fitted.get_feature_names_out(marks)], int)
    return np.asarray(train), np.asarray(test), owners


@dataclass
class Fold:
    """Fits the estimator anew for each subset."""

    estimator: Any
    scorer: Any
    train: Any
    test: Any
    y_train: Any
    y_test: Any
    owners: np.ndarray

    def scores(self, subsets: np.ndarray) -> tuple[np.ndarray, Exception | None]:
        """NaN where the estimator failed, and one such failure."""
        scores, failure = np.full(len(subsets), np.nan), None
        for k, subset in enumerate(subsets):
            train, test = (indexed(x, np.flatnonzero(subset[self.owners]), axis=1) for x in (self.train, self.test))
            try:
                scores[k] = self.scorer(clone(self.estimator).fit(train, self.y_train), test, self.y_test)
            except Exception as error:  # one subset may be too small for a model, or singular
                failure = error
        return scores, failure


def is_plain_neighbours(model: Any) -> bool:
    return (
        type(model) in (KNeighborsClassifier, KNeighborsRegressor)
        and (model.metric == "euclidean" or (model.metric == "minkowski" and model.p == 2))
        and model.weights in ("uniform", "distance")
        and isinstance(model.n_neighbors, int | np.integer)
        and not model.metric_params
    )


def _suits_a_tree(train: np.ndarray) -> bool:
    """A query of a k-d tree takes about 1.6 times as long for each direction in which the rows spread."""
    columns, rows = train.shape
    if columns > 15 or rows < 1000:
        return False
    spread = np.atleast_2d(np.cov(train[:, :: rows // 500]))
    directions = np.trace(spread) ** 2 / ((spread**2).sum() or 1)  # the participation ratio
    return bool(rows > 300 * 1.6**directions)


class NeighbourFold:
    """k nearest neighbours without scikit-learn's checks and trees. Classes are numbered from 0."""

    def __init__(self, fold: Fold, metric: Metric) -> None:
        train, test = fold.train.astype(float), fold.test.astype(float)
        self._k, self._by_distance = int(fold.estimator.n_neighbors), fold.estimator.weights == "distance"
        if not (np.isfinite(train).all() and np.isfinite(test).all() and 0 < self._k <= len(train)):
            raise ValueError("scikit-learn has the words for what is wrong here.")
        centre = np.median(train, axis=0).round()  # small numbers keep the product precise, and whole ones exact
        self._train, self._test = (np.vstack([(x - centre).T, np.zeros(len(x))]).copy("C") for x in (train, test))
        self._y_train, self._y_test, self._owners, self._metric = fold.y_train, fold.y_test, fold.owners, metric
        self._classes = int(fold.y_train.max()) + 1 if metric.of_classes else 0
        reach, spread = abs(self._train).max(), train.std(axis=0)
        self._product_is_precise = reach <= 1e6 * spread[spread > 0].min(initial=np.inf)

    def scores(self, subsets: np.ndarray) -> tuple[np.ndarray, Exception | None]:
        wanted = np.column_stack([subsets[:, self._owners], np.ones(len(subsets), bool)])
        found = [self._neighbours(self._train[columns], self._test[columns]) for columns in wanted]
        rows = np.array([rows for rows, _ in found])
        weights = np.array([weights for _, weights in found]) if self._by_distance else None
        scores = self._metric.score(self._y_test, self._predictions(self._y_train[rows], weights))
        return np.where(wanted[:, :-1].any(axis=1), scores, np.nan), None

    def _neighbours(self, train: np.ndarray, test: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
        if len(train) > 1 and (_suits_a_tree(train[:-1]) or not self._product_is_precise):
            tree = KDTree(train[:-1].T, balanced_tree=False, compact_nodes=False)
            rows = tree.query(test[:-1].T, self._k)[1].reshape(-1, self._k)
        else:
            rows = nearest(train, test, self._k)
        if not self._by_distance:
            return rows, None
        distances = np.sqrt(((train[:-1, rows] - test[:-1, :, None]) ** 2).sum(axis=0))
        same = distances == 0  # such neighbours decide alone
        return rows, np.where(same.any(axis=1, keepdims=True), same, 1 / np.where(same, 1, distances))

    def _predictions(self, targets: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
        """From the neighbours' targets, subsets × test rows × k."""
        if self._metric.ranks or not self._classes:
            return np.average(targets, axis=2, weights=weights)
        cases = targets.size // self._k
        boxes = targets.reshape(cases, self._k) + self._classes * np.arange(cases)[:, None]
        votes = np.bincount(boxes.ravel(), None if weights is None else weights.ravel(), cases * self._classes)
        return votes.reshape(*targets.shape[:2], -1).argmax(axis=2)
