"""Scores on the rows that the search never saw, and how far they can be trusted."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.stats import binomtest, rankdata

from bpso.problems.features.metrics import Metric
from bpso.problems.features.problem import FeatureSelection

ALPHA = 0.05
_DRAWS, _DRAWS_AT_ONCE = 2000, 50


@dataclass(frozen=True)
class Score:
    """With its 95% interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Difference:
    """The chosen features' score less another's, on the same rows."""

    value: float
    p: float

    @property
    def is_clear(self) -> bool:
        return self.p < ALPHA


@dataclass(frozen=True)
class HeldBack:
    chosen: Score
    all_features: Score
    baseline: Score
    over_all_features: Difference
    over_baseline: Difference


def judge(problem: FeatureSelection, features: list[str]) -> HeldBack:
    """Each model is fitted on all the searched rows, and meets the held-back rows once."""
    truth, metric = problem.cases.y[problem.cases.held_back], problem.metric
    chosen, everything = (_predictions(problem, names) for names in (features, problem.features))
    plain = np.full_like(chosen, _baseline_prediction(problem))
    scores = [score_of(metric, truth, predicted) for predicted in (chosen, everything, plain)]
    return HeldBack(*scores, *(difference(metric, truth, chosen, other) for other in (everything, plain)))  # type: ignore[arg-type]


def baseline_label(problem: FeatureSelection) -> str:
    if problem.classifies:
        return "Always the commonest class"
    return "Always the median" if problem.scoring == "neg_mean_absolute_error" else "Always the mean"


def _baseline_prediction(problem: FeatureSelection) -> float:
    """The best prediction without any feature."""
    y = problem.cases.y[problem.cases.searched]
    if problem.classifies:
        return int(np.bincount(y).argmax())
    return float(np.median(y) if problem.scoring == "neg_mean_absolute_error" else y.mean())


def _predictions(problem: FeatureSelection, names: list[str]) -> np.ndarray:
    cases = problem.cases
    model = cases.estimator().fit(cases.x[names].iloc[cases.searched], cases.y[cases.searched])
    unseen = cases.x[names].iloc[cases.held_back]
    if not problem.metric.ranks:
        return model.predict(unseen)
    return model.decision_function(unseen) if hasattr(model, "decision_function") else model.predict_proba(unseen)[:, 1]


def score_of(metric: Metric, truth: np.ndarray, predicted: np.ndarray) -> Score:
    """Wilson's interval for accuracy, and else the bootstrap's."""
    value, size = float(metric.score(truth, predicted)), len(truth)
    ends = [value]
    if metric.of_classes:  # the bootstrap alone would call a perfect score certain
        ends += binomtest(round(value * size), size).proportion_ci(1 - ALPHA, "wilson")
    if metric.label != "Accuracy":

        def resampled(chance: np.random.Generator) -> np.ndarray:
            rows = chance.integers(size, size=(_DRAWS_AT_ONCE, size))
            return metric.score(truth[rows], predicted[rows])

        ends += np.nanquantile(_drawn(resampled), [ALPHA / 2, 1 - ALPHA / 2]).tolist()
    return Score(value, float(min(ends)), float(max(ends)))


def difference(metric: Metric, truth: np.ndarray, ours: np.ndarray, theirs: np.ndarray) -> Difference:
    """A two-sided permutation test, which swaps the two predictions of a row. For accuracy it is McNemar's test."""
    if metric.ranks:  # two models' degrees of belief need not share a scale
        ours, theirs = rankdata(ours), rankdata(theirs)

    def swapped(chance: np.random.Generator) -> np.ndarray:
        swap = chance.random((_DRAWS_AT_ONCE, len(truth))) < 0.5
        return metric.score(truth, np.where(swap, theirs, ours)) - metric.score(truth, np.where(swap, ours, theirs))

    value = float(metric.score(truth, ours) - metric.score(truth, theirs))
    return Difference(value, (1 + int((abs(_drawn(swapped)) >= abs(value) * (1 - 1e-9)).sum())) / (1 + _DRAWS))


def _drawn(draw: Callable[[np.random.Generator], np.ndarray]) -> np.ndarray:
    chance = np.random.default_rng(0)
    return np.concatenate([draw(chance) for _ in range(_DRAWS // _DRAWS_AT_ONCE)])
