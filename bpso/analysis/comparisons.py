"""Which setting is better, where, and how surely."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bpso.analysis.rank_sum import rank_sum
from bpso.analysis.significance import ALPHA, Friedman, Standing, friedman, holm, standing
from bpso.solving.outcomes import Outcomes, Sample
from bpso.support.text import some

_MOST_BLOCKS = 6
_SPLITS = 200
_MOST_RUNS = 2000


@dataclass(frozen=True)
class Duel:
    """A chosen setting against a rival on one instance."""

    instance: str
    rival: str
    p: float
    p_holm: float  # corrected over the rivals on this instance
    a: float

    @property
    def outcome(self) -> str:
        return "tie" if self.p_holm >= ALPHA else "win" if self.a > 0.5 else "loss"


def _losses(row: Mapping[str, Sample]) -> dict[str, np.ndarray]:
    return {name: sample.losses for name, sample in row.items()}


def standing_on(row: Mapping[str, Sample]) -> Standing:
    return standing(_losses(row))


def duels_on(losses: Mapping[str, np.ndarray], control: str, instance: str = "") -> list[Duel]:
    tests = {rival: rank_sum(losses[control], own) for rival, own in losses.items() if rival != control}
    corrected = holm([p for p, _ in tests.values()]).tolist()
    return [
        Duel(instance, rival, p, p_holm, a) for (rival, (p, a)), p_holm in zip(tests.items(), corrected, strict=True)
    ]


def duels(outcomes: Outcomes, control: str) -> list[Duel]:
    rows = {instance: row for instance, row in outcomes.samples.items() if control in row}
    return [duel for instance, row in rows.items() for duel in duels_on(_losses(row), control, instance)]


def mean_gaps(outcomes: Outcomes) -> np.ndarray:
    """A row per shared instance and a column per setting."""
    settings = outcomes.settings
    rows = [[outcomes.samples[i][name].gaps.mean() for name in settings] for i in outcomes.shared_instances]
    return np.array(rows).reshape(-1, len(settings))


def ranking(outcomes: Outcomes) -> Friedman | None:
    # Rounding makes equal means tie, in whatever order their runs were summed.
    means = mean_gaps(outcomes).round(12)
    return friedman(means) if min(means.shape) >= 2 else None


def pooled_gaps(outcomes: Outcomes) -> dict[str, np.ndarray]:
    """Over all shared instances: run k's Δ% is averaged over them, and the runs are independent, so these are too."""
    rows = [outcomes.samples[instance] for instance in outcomes.shared_instances]
    pooled = {}
    for name in outcomes.settings:
        runs = min(len(row[name].gaps) for row in rows)
        pooled[name] = np.mean([row[name].gaps[:runs] for row in rows], axis=0)
    return pooled


def pooled_standing(outcomes: Outcomes) -> Standing:
    # With uneven runs the test leaves some out, but the best is still the one that the tables and charts show.
    return standing(pooled_gaps(outcomes), best=outcomes.settings[int(mean_gaps(outcomes).mean(axis=0).argmin())])


@dataclass(frozen=True)
class Block:
    """Some instances, and all the settings that have runs on each. Means compare only over the same instances."""

    outcomes: Outcomes
    scope: str  # such as "on 3 of the 40 instances (a, b, c)"; empty where there is only one block

    def titled(self, title: str) -> str:
        return f"{title} {self.scope}".strip()


def blocks(outcomes: Outcomes) -> list[Block]:
    """One for each set of instances that some setting covers, the widest first. So no setting narrows another's."""
    covered = {name: tuple(i for i, row in outcomes.samples.items() if name in row) for name in outcomes.settings}
    sets = sorted(dict.fromkeys(covered.values()), key=len, reverse=True)
    if (shared := tuple(outcomes.shared_instances)) and shared not in sets:
        sets.append(shared)
    found, total = [], len(outcomes.samples)
    everywhere = "on both instances" if total == 2 else f"on all {total} instances"
    for instances in sets[:_MOST_BLOCKS]:
        names = [name for name, own in covered.items() if set(instances) <= set(own)]
        part = f"on {len(instances)} of the {total} instances ({some(instances)})"
        scope = "" if len(sets) == 1 else everywhere if len(instances) == total else part
        found.append(Block(outcomes.only(list(instances), names), scope))
    return found


@dataclass(frozen=True)
class Choosing:
    """Means over many splits of the runs into a half that picks the best setting and a half that checks it."""

    on_other_runs: float  # the mean gap of the pick
    picks: dict[str, float]  # the share of the splits in which each setting was picked


def cross_checked(outcomes: Outcomes) -> Choosing | None:
    """The best of many means is partly luck, so it flatters its setting. None with under two settings or two runs."""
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
