"""Which setting is better, where, and how surely."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bpso.analysis.significance import ALPHA, Friedman, Standing, friedman, holm, rank_sum, standing
from bpso.solving.outcomes import Outcomes, Sample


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


def standing_on(row: Mapping[str, Sample]) -> Standing:
    return standing({name: sample.losses for name, sample in row.items()})


def duels(outcomes: Outcomes, control: str) -> list[Duel]:
    found = []
    for instance, row in outcomes.samples.items():
        if control in row:
            tests = {name: rank_sum(row[control].losses, row[name].losses) for name in row if name != control}
            corrected = holm([p for p, _ in tests.values()])
            for (rival, (p, a)), p_holm in zip(tests.items(), corrected.tolist(), strict=True):
                found.append(Duel(instance, rival, p, p_holm, a))
    return found


def mean_gaps(outcomes: Outcomes) -> np.ndarray:
    """A row per shared instance and a column per setting."""
    settings = outcomes.settings
    rows = [[outcomes.samples[i][name].gaps.mean() for name in settings] for i in outcomes.shared_instances]
    return np.array(rows).reshape(-1, len(settings))


def ranking(outcomes: Outcomes) -> Friedman | None:
    # Rounding makes equal means tie, in whatever order their runs were summed.
    means = mean_gaps(outcomes).round(12)
    return friedman(means) if min(means.shape) >= 2 else None


def pooled_standing(outcomes: Outcomes) -> Standing:
    """Over all shared instances: run k's Δ% is averaged over them, and the runs are independent, so these are too."""
    rows = [outcomes.samples[instance] for instance in outcomes.shared_instances]
    pooled = {}
    for name in outcomes.settings:
        runs = min(len(row[name].gaps) for row in rows)
        pooled[name] = np.mean([row[name].gaps[:runs] for row in rows], axis=0)
    return standing(pooled)


def verdict(row: Mapping[str, Sample]) -> str:
    """One plain sentence on the settings of one instance."""
    summaries = [sample.summary for sample in row.values()]
    if all(summary["best_profit"] is None for summary in summaries):
        return "No run found a feasible selection, so there is nothing to compare."
    if len(row) < 2:
        return "Add a second contender to get a comparison."
    if min(summary["runs"] for summary in summaries) < 2:
        return "One run each is too few to tell the contenders apart."
    if all(summary["success_rate"] == 1 for summary in summaries):
        return "Every run of every contender reached the same best profit, so there is no difference here."
    found, test = standing_on(row), "Welch's t-tests at 5%, with Bonferroni's correction"
    if found.winner:
        return f"{found.best} is significantly better than {_listed(found.beaten)} ({test})."
    beats = f" and beats {_listed(found.beaten)}" if found.beaten else ""
    return (
        f"{found.best} has the best mean{beats}, "
        f"but there is no clear difference from {_listed(found.not_beaten)} ({test})."
    )


def overall_verdict(outcomes: Outcomes) -> str:
    """One plain sentence on a whole study."""
    shared = outcomes.shared_instances
    if len(shared) == 1:
        return verdict(outcomes.samples[shared[0]])
    if (ranks := ranking(outcomes)) is None:
        return "A comparison needs two settings with runs on the same instances."
    best = outcomes.settings[int(ranks.mean_ranks.argmin())]
    wins = sum(standing_on(outcomes.samples[instance]).winner == best for instance in shared)
    differ = "the settings differ" if ranks.p < ALPHA else "there is no clear difference"
    test = "the sign test" if len(outcomes.settings) == 2 else "Friedman's test"
    return (
        f"{best} has the best mean rank and is significantly best on {wins} of {len(shared)} instances; "
        f"over all instances {differ} ({test}, p = {ranks.p:.2g})."
    )


def _listed(names: list[str]) -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
