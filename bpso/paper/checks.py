"""Our own checks of the reproduction. Their thresholds are ours, so they never count as claims of the paper."""

from dataclasses import replace

import numpy as np

from bpso.analysis.significance import ALPHA
from bpso.paper.evidence import Evidence
from bpso.paper.plan import MKP, PAPER_RUNS, constant
from bpso.paper.published import MEANS, MISPRINT, WEIGHTS, rounding_of
from bpso.paper.rules import FEWEST_RUNS, NOT_REPRODUCED, REPRODUCED, Finding, interval, span, verdict_of
from bpso.solving.outcomes import Outcomes
from bpso.studies.study import Study

_STANDARD_ERRORS = 3
_NEARLY_LEVEL = 2  # bits of diversity
_OWN_WORDS = {REPRODUCED: "holds", NOT_REPRODUCED: "fails"}


def own_checks(study: Study, outcomes: Outcomes) -> list[Finding]:
    e = Evidence(study, outcomes)
    found = [_single_means(outcomes, e.runs), _fast_drop(e)]
    return [replace(check, verdict=_OWN_WORDS.get(check.verdict, check.verdict)) for check in found]


def agrees_with_published(profits: np.ndarray, published: float, miss: float) -> bool:
    """Within three standard errors of the difference, and the paper's rounding.

    Runs that all end alike could still hide a rare miss, so the spread is at least that of one run short by `miss`.
    """
    spread = max(profits.std(ddof=1) if len(profits) > 1 else 0, miss / np.sqrt(len(profits)))
    error = spread * np.sqrt(1 / len(profits) + 1 / PAPER_RUNS)
    return bool(abs(profits.mean() - published) <= _STANDARD_ERRORS * error + rounding_of(published))


def means_against_published(outcomes: Outcomes, instance: str) -> dict[float, tuple[float, bool]]:
    """By w, our mean profit and whether it agrees. A miss is the median one of the best w that ever missed."""
    optimum = outcomes.reference(instance).value or 0
    shortfalls = [outcomes.samples[instance][constant(w)].gaps * optimum / 100 for w in WEIGHTS]
    best = min((own for own in shortfalls if own.any()), key=np.ndarray.mean, default=None)
    miss = 0.0 if best is None else float(np.median(best[best != 0]))
    return {
        w: (float(optimum - own.mean()), agrees_with_published(optimum - own, published, miss))
        for w, own, published in zip(WEIGHTS, shortfalls, MEANS[instance], strict=True)
    }


def _single_means(outcomes: Outcomes, runs: int) -> Finding:
    """Holds if no more of them differ than chance would give in 95% of reproductions."""
    from scipy import stats

    agree = [
        agrees
        for name in MKP
        for w, (_, agrees) in means_against_published(outcomes, name).items()
        if (name, w) != MISPRINT
    ]
    by_chance = 2 * stats.t.sf(_STANDARD_ERRORS, PAPER_RUNS - 1)
    fewest = len(agree) - int(stats.binom.ppf(1 - ALPHA, len(agree), by_chance))
    verdict = verdict_of(sum(agree) >= fewest, sum(agree) < fewest, runs >= PAPER_RUNS)
    check = f"Of the {len(agree)} published means, those within three standard errors of ours"
    return Finding("A", check, "–", str(sum(agree)), "–", f"{fewest} or more", runs, verdict)


def _fast_drop(e: Evidence) -> Finding:
    excess = e.diversity("Con", 0.05, 0.1) - e.diversity("Con", 2 / 3, 1)
    low, high = interval(excess)
    verdict = verdict_of(high < _NEARLY_LEVEL, low > _NEARLY_LEVEL, e.runs >= FEWEST_RUNS)
    check = "Con's diversity drops fast"
    ours = f"It is {excess.mean():.2f} bits above its final level at 5 to 10% of T"
    passes = f"interval below {_NEARLY_LEVEL}"
    return Finding("D", check, "–", ours, span(low, high, 2), passes, e.runs, verdict)
