"""The best of many means is partly luck, so it flatters the setting that it picks."""

from dataclasses import dataclass

import numpy as np

from bpso.analysis.comparisons import pooled_gaps
from bpso.solving.outcomes import Outcomes

_SPLITS = 200
_MOST_RUNS = 2000


@dataclass(frozen=True)
class Choosing:
    """Means over many splits of the runs into a half that picks the best setting and a half that checks it."""

    on_other_runs: float  # the mean gap of the pick
    picks: dict[str, float]  # the share of the splits in which each setting was picked


def cross_checked(outcomes: Outcomes) -> Choosing | None:
    """None with fewer than two settings or two runs."""
    pooled = pooled_gaps(outcomes)
    runs = min(_MOST_RUNS, *map(len, pooled.values()))
    if min(runs, len(pooled)) < 2:
        return None
    gaps = np.array([own[:runs] for own in pooled.values()])
    picking = np.random.default_rng(1).permuted(np.tile(np.arange(runs) < runs // 2, (_SPLITS, 1)), axis=1)
    picking = np.concatenate([picking, ~picking])  # each run serves both ends equally often
    first, second = (half @ gaps.T / half.sum(axis=1, keepdims=True) for half in (picking, ~picking))
    is_picked = first.round(12) == first.round(12).min(axis=1, keepdims=True)
    shares = is_picked / is_picked.sum(axis=1, keepdims=True)  # a tie is shared out
    checked = float((shares * second).sum(axis=1).mean())
    return Choosing(checked, dict(zip(pooled, shares.mean(axis=0).tolist(), strict=True)))
