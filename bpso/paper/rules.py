"""How a claim is judged. docs/reproduction.md states these rules in words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bpso.paper.plan import PAPER_RUNS

REPRODUCED, NOT_REPRODUCED, TOO_FEW = "reproduced", "not reproduced", "too few runs"
FEWEST_RUNS = 10


@dataclass(frozen=True)
class Finding:
    experiment: str
    claim: str
    paper: str
    ours: str
    interval: str
    verdict: str


def interval(runs: np.ndarray, comparisons: int = 1) -> tuple[float, float]:
    """Student's 95% interval for the mean of independent values, widened by Bonferroni's correction."""
    from scipy import stats

    if len(runs) < 2:
        return -np.inf, np.inf
    half = stats.t.ppf(1 - 0.025 / comparisons, len(runs) - 1) * runs.std(ddof=1) / np.sqrt(len(runs))
    return runs.mean() - half, runs.mean() + half


def _verdict(holds: bool, fails: bool, enough: bool) -> str:
    return REPRODUCED if enough and holds else NOT_REPRODUCED if enough and fails else TOO_FEW


def near(experiment: str, claim: str, paper: float, margin: float, runs: np.ndarray) -> Finding:
    """Holds if our whole interval lies within the margin of the paper's figure, and fails if it lies wholly outside."""
    low, high = interval(runs)
    holds, fails = paper - margin <= low and high <= paper + margin, high < paper - margin or low > paper + margin
    verdict = _verdict(holds, fails, len(runs) >= FEWEST_RUNS)
    return Finding(experiment, claim, f"{paper:g} ± {margin:g}", f"{runs.mean():.2f}", _span(low, high), verdict)


def positive(experiment: str, claim: str, differences: Sequence[np.ndarray]) -> Finding:
    """Holds if every difference's interval lies above 0, and fails if one lies below. The weakest one is shown."""
    spans = [interval(runs, len(differences)) for runs in differences]
    weakest = int(np.argmin([runs.mean() for runs in differences]))
    holds, fails = all(low > 0 for low, _ in spans), any(high < 0 for _, high in spans)
    verdict = _verdict(holds, fails, min(map(len, differences)) >= FEWEST_RUNS)
    ours = f"{differences[weakest].mean():.2f}" + (f" (least of {len(spans)})" if len(spans) > 1 else "")
    return Finding(experiment, claim, "above 0", ours, _span(*spans[weakest]), verdict)


def count(experiment: str, claim: str, paper: int, flags: np.ndarray, runs: int, absolute: bool = False) -> Finding:
    """`flags` is instance × sample: ours first, then resamples for the interval.

    A count of wins depends on the number of runs, so it needs the paper's. It holds within 3 or a quarter of the
    paper's count, whichever is more; a claim of "all" or "never" (`absolute`) holds within 1.
    """
    counts, margin = flags.sum(axis=0), 1 if absolute else max(3, paper // 4)
    holds = abs(int(counts[0]) - paper) <= margin
    low, high = np.percentile(counts[1:], [2.5, 97.5], method="nearest")
    verdict = _verdict(holds, not holds, runs >= PAPER_RUNS)
    return Finding(
        experiment, claim, f"{paper} ± {margin} of {len(flags)}", str(counts[0]), f"{low} to {high}", verdict
    )


def _span(low: float, high: float) -> str:
    return f"{low:.2f} to {high:.2f}" if np.isfinite(low) else "–"
