"""The scikit-learn selector."""

import sys
import time
import warnings
from collections.abc import Callable
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from sklearn.base import BaseEstimator, MetaEstimatorMixin
from sklearn.exceptions import FitFailedWarning
from sklearn.feature_selection import SelectorMixin
from sklearn.pipeline import Pipeline
from sklearn.utils import Tags, check_consistent_length, check_random_state, get_tags
from sklearn.utils.validation import check_is_fitted, validate_data

from bpso.feature_selection.search import EVALUATIONS, Search, search_setting
from bpso.problems.features.cross_validation import CrossValidation
from bpso.problems.features.folds import SCALERS
from bpso.problems.features.subsets import Subsets
from bpso.support.errors import InputError
from bpso.support.text import shown_duration


class SwarmSelector(SelectorMixin, MetaEstimatorMixin, BaseEstimator):
    """Chooses the features with which `estimator` cross-validates best, by binary particle swarm optimisation.

    Parameters
    ----------
    estimator : any estimator or pipeline. Put scaling and imputing in it, so that they are fitted inside the folds.
    cv, scoring, n_jobs : as in `cross_val_score`. Groups are given to `fit`.
    evaluations : how many subsets a run may try. One that comes up again counts, but is not scored again.
        If there are no more subsets than this, all are tried.
    random_state : an integer, a `RandomState`, or None for numpy's global one.
    schedule : a schedule, its name, a constant w or a whole `bpso.Setting`. None is the default for small budgets.
    algorithm : another algorithm than the swarm, or its name.
    runs : independent searches. The best subset of them all is chosen.
    max_features : the most features to choose, with those in `keep`.
    keep : the names or positions of features that every subset has.
    price : taken off the score for each feature: one number, one per feature, or a dict by name.
    verbose : whether to show progress on stderr.

    Attributes
    ----------
    support_ : a boolean per feature.
    best_score_ : the chosen subset's mean cross-validation score, without the price. It is the best of many, and so
        biased upwards: judge the selection on rows that `fit` has not seen.
    frequencies_ : for each feature, the share of the runs whose best subset has it.
    scores_by_size_ : the best cross-validation score that was met for each number of features.
    n_evaluations_ : how many different subsets were scored.
    setting_ : the `bpso.Setting` of the search.
    """

    __metadata_request__fit: ClassVar = {"groups": True}

    def __init__(
        self,
        estimator: Any,
        cv: Any = 5,
        scoring: Any = None,
        evaluations: int = EVALUATIONS,
        random_state: Any = 0,
        n_jobs: int | None = None,
        *,
        schedule: Any = None,
        algorithm: Any = None,
        runs: int = 1,
        max_features: int | None = None,
        keep: Any = None,
        price: Any = 0.0,
        verbose: int = 0,
    ) -> None:
        self.estimator, self.cv, self.scoring, self.n_jobs = estimator, cv, scoring, n_jobs
        self.evaluations, self.random_state, self.runs = evaluations, random_state, runs
        self.schedule, self.algorithm, self.verbose = schedule, algorithm, verbose
        self.max_features, self.keep, self.price = max_features, keep, price

    def fit(self, X: Any, y: Any = None, groups: Any = None) -> "SwarmSelector":
        """Search. A data frame reaches the estimator as a data frame, with its categories and its names."""
        setting, (x, y) = search_setting(self._method(), self.evaluations), self._validated(X, y)
        names = list(getattr(self, "feature_names_in_", (f"x{k}" for k in range(self.n_features_in_))))
        folds = CrossValidation(self.estimator, x, y, self.cv, self.scoring, groups, self.n_jobs)
        subsets = Subsets(names, self.keep, self.max_features, self.price)
        state = self.random_state
        seed = state if isinstance(state, Integral) else check_random_state(state).randint(2**31 - 1)
        search = Search(subsets, folds, setting, self.runs, int(seed))
        search.run(_progress(search) if self.verbose else lambda: None)
        self.support_, self.best_score_ = search.best()
        self.frequencies_, self.scores_by_size_ = search.frequencies(), dict(sorted(search.best_by_size.items()))
        self.n_evaluations_, self.setting_ = len(folds.known), setting
        if failed := int(np.isnan(list(folds.known.values())).sum()):
            message = f"{failed} of {self.n_evaluations_} subsets got no score and were passed over."
            warnings.warn(f"{message} {folds.failure or ''}".strip(), FitFailedWarning, stacklevel=2)
        return self

    def transform(self, X: Any) -> Any:
        """The chosen columns. A data frame with categories stays a data frame, since an array would lose its types."""
        if not hasattr(X, "select_dtypes") or X.select_dtypes(["number", "bool"]).shape == X.shape:
            return super().transform(X)
        support = self.get_support()
        return validate_data(self, X, reset=False, skip_check_array=True).iloc[:, support]

    def _method(self) -> Any:
        if self.algorithm in (None, "bpso"):
            return self.schedule
        if self.schedule is not None:
            raise InputError("Only the swarm has a schedule. Give schedule or algorithm, not both.")
        return self.algorithm

    def _validated(self, x: Any, y: Any) -> tuple[Any, Any]:
        """Only the shape is ours to check. What a pipeline accepts as values, its own steps decide."""
        tags = get_tags(self)
        if tags.input_tags.pairwise:
            raise InputError("The estimator takes precomputed distances or kernels, whose columns are not features.")
        rules = {"accept_sparse": "csc", "ensure_all_finite": not tags.input_tags.allow_nan}
        rules["dtype"] = None if _may_clean(self.estimator) else "numeric"
        if y is not None and not hasattr(y, "iloc"):
            y = np.asarray(y)
        if hasattr(x, "iloc") and np.ndim(x) == 2 and x.size:
            validate_data(self, x, y, skip_check_array=True)
            if not tags.input_tags.allow_nan and len(holed := x.columns[x.isna().any()]):
                raise InputError(f"The column {holed[0]!r} contains NaN. Put an imputer before the estimator.")
        elif y is None:
            x = validate_data(self, x, y, **rules)
        else:
            x = validate_data(self, x, **rules)
        check_consistent_length(x, y)
        return x, y

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self, "support_")
        return self.support_

    def __sklearn_tags__(self) -> Tags:
        tags, inner = super().__sklearn_tags__(), get_tags(self.estimator)
        model = self.estimator.steps[-1][1] if isinstance(self.estimator, Pipeline) else self.estimator
        tags.input_tags.allow_nan = get_tags(model).input_tags.allow_nan or _may_clean(self.estimator)
        tags.input_tags.sparse, tags.input_tags.pairwise = inner.input_tags.sparse, inner.input_tags.pairwise
        tags.input_tags.positive_only = inner.input_tags.positive_only
        tags.target_tags.required = inner.target_tags.required
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


def _may_clean(estimator: Any) -> bool:
    """Whether it may impute or encode. A pipeline's own tags do not say."""
    return isinstance(estimator, Pipeline) and not all(isinstance(step, SCALERS) for _, step in estimator.steps[:-1])


def _progress(search: Search) -> Callable[[], None]:
    """Plain lines, which a notebook and a log file show as well as a terminal."""
    began, shown = time.monotonic(), 0

    def report() -> None:
        nonlocal shown
        if (twentieths := int(20 * search.share)) > shown and search.best_by_size:
            shown, left = twentieths, (time.monotonic() - began) * (1 / search.share - 1)
            best = f"best cross-validation score {max(search.best_by_size.values()):.4g}"
            outlook = f", about {shown_duration(left)} left" if left else ""
            print(f"SwarmSelector: {search.share:.0%}, {best}{outlook}", file=sys.stderr)

    return report
