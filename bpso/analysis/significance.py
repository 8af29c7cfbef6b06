"""Statistical tests, from scipy. Lower is better in every sample, and no answer is ever NaN."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

ALPHA = 0.05


def welch_p(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Welch's two-sided t-test along the last axis. Two constant samples give 1 if equal and 0 if not."""
    from scipy import stats

    if min(a.shape[-1], b.shape[-1]) < 2:
        return np.ones(a.shape[:-1])
    moments = [(x.mean(axis=-1), x.std(axis=-1, ddof=1), x.shape[-1]) for x in (a, b)]
    constant = (np.ptp(a, axis=-1) == 0) & (np.ptp(b, axis=-1) == 0)
    with np.errstate(all="ignore"):
        p = stats.ttest_ind_from_stats(*moments[0], *moments[1], equal_var=False).pvalue
    return np.where(constant, a[..., 0] == b[..., 0], p)


def rank_sum(a: np.ndarray, b: np.ndarray) -> tuple[float, float]:
    """The two-sided rank-sum p, and Vargha and Delaney's A: the chance that a run of a beats one of b, ties half."""
    from scipy import stats

    if np.ptp(np.concatenate([a, b])) == 0:
        return 1.0, 0.5
    test = stats.mannwhitneyu(b, a)
    return float(test.pvalue), float(test.statistic / (len(a) * len(b)))


def holm(p_values: Sequence[float]) -> np.ndarray:
    """Holm's step-down correction, as adjusted p-values."""
    p = np.asarray(p_values, dtype=float)
    order, adjusted = np.argsort(p), np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)).clip(max=1)
    return adjusted


def bootstrap_interval(samples: Sequence[np.ndarray]) -> tuple[float, float] | None:
    """A 95% percentile interval for the mean of the samples' means. Each sample is resampled on its own."""
    from scipy import stats

    if min(map(len, samples)) < 2:
        return None

    def mean_of_means(*resampled: np.ndarray, axis: int) -> np.ndarray:
        return np.mean([sample.mean(axis=axis) for sample in resampled], axis=0)

    batch = max(1, 2_000_000 // sum(map(len, samples)))
    found = stats.bootstrap(samples, mean_of_means, n_resamples=1000, batch=batch, method="percentile", rng=1)
    return float(found.confidence_interval.low), float(found.confidence_interval.high)


@dataclass(frozen=True)
class Standing:
    """The paper's test: the best mean against each other one, at α divided by the number of these comparisons."""

    best: str
    not_beaten: list[str]  # the others that cannot be told from the best
    beaten: list[str]

    @property
    def winner(self) -> str | None:
        """The setting that is significantly best."""
        return self.best if self.beaten and not self.not_beaten else None


def standing(samples: Mapping[str, np.ndarray]) -> Standing:
    best = min(samples, key=lambda name: samples[name].mean())
    others = [name for name in samples if name != best]
    beaten = [name for name in others if welch_p(samples[best], samples[name]) < ALPHA / len(others)]
    return Standing(best, [name for name in others if name not in beaten], beaten)


@dataclass(frozen=True)
class Friedman:
    mean_ranks: np.ndarray
    p: float
    critical_difference: float  # Nemenyi's, at α


def friedman(means: np.ndarray) -> Friedman:
    """`means` has a row per instance and a column per setting. With two settings this is the sign test."""
    from scipy import stats

    instances, settings = means.shape
    ranks = stats.rankdata(means, axis=1)
    if np.ptp(ranks, axis=1).max() == 0:
        p = 1.0
    elif settings == 2:
        p = stats.binomtest(int((ranks[:, 0] == 1).sum()), int((ranks[:, 0] != 1.5).sum())).pvalue
    else:
        p = stats.friedmanchisquare(*means.T).pvalue
    q = stats.studentized_range.ppf(1 - ALPHA, settings, np.inf) / np.sqrt(2)
    return Friedman(ranks.mean(axis=0), float(p), float(q * np.sqrt(settings * (settings + 1) / (6 * instances))))
