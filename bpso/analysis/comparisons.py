"""Which setting is better, where, and how surely."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bpso.analysis.rank_sum import rank_sum
from bpso.analysis.significance import ALPHA, Friedman, Standing, friedman, holm, standing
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


def disagreement(outcomes: Outcomes, control: str, found: list[Duel]) -> str:
    """A sentence on where the duels end otherwise than the t-tests behind the bold marks; empty if nowhere."""
    standings = {instance: standing_on(outcomes.samples[instance]) for instance in {duel.instance for duel in found}}
    places = []
    for duel in found:
        by_mean = standings[duel.instance]
        if by_mean.best in (control, duel.rival):
            other, outcome = (duel.rival, "win") if by_mean.best == control else (control, "loss")
            if duel.outcome != (outcome if other in by_mean.beaten else "tie"):
                places.append(duel.instance)
    if not (places := list(dict.fromkeys(places))):
        return ""
    named = places if len(places) <= 6 else [*places[:5], f"{len(places) - 5} more"]
    return (
        f"On {_listed(named)} the t-tests behind the bold marks decide otherwise. They compare means, which a few "
        "bad runs can move; these tests ask whose run is more often the better one."
    )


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
        noun = next(iter(row.values())).reference.noun
        return f"Every run of every contender reached the same best {noun}, so there is no difference here."
    found, test = standing_on(row), "Welch's t-tests at 5%, with Bonferroni's correction"
    if found.winner:
        return f"{found.best} is significantly better than {_listed(found.beaten)} ({test})."
    means = {name: sample.losses.mean() for name, sample in row.items()}
    level = [found.best, *(name for name in found.not_beaten if means[name] == means[found.best])]
    unclear = [name for name in found.not_beaten if name not in level]
    leads = f"{found.best} has the best mean" if len(level) == 1 else f"{_listed(level)} share the best mean"
    if found.beaten:
        leads += f"{' and' if len(level) == 1 else f', and {found.best}'} beats {_listed(found.beaten)}"
    if unclear:
        return f"{leads}, but there is no clear difference from {_listed(unclear)} ({test})."
    return f"{leads}; there is no clear difference between {_listed(level)} ({test})."


def overall_verdict(outcomes: Outcomes) -> str:
    """The headline of a whole study."""
    shared = outcomes.shared_instances
    if len(shared) == 1:
        return verdict(outcomes.samples[shared[0]])
    if (ranks := ranking(outcomes)) is None:
        return "A comparison needs two settings with runs on the same instances."
    return f"{_leaders(outcomes, ranks)}; over all instances {_differences(outcomes.settings, ranks)}."


def _leaders(outcomes: Outcomes, ranks: Friedman) -> str:
    names, shared = outcomes.settings, outcomes.shared_instances
    first = [name for name, rank in zip(names, ranks.mean_ranks, strict=True) if rank == ranks.mean_ranks.min()]
    if len(first) > 1:
        words = f"{_listed(first)} share the best mean rank"
    else:
        wins = sum(standing_on(outcomes.samples[instance]).winner == first[0] for instance in shared)
        words = f"{first[0]} has the best mean rank and is significantly best on {wins} of {len(shared)} instances"
    means = dict(zip(names, mean_gaps(outcomes).mean(axis=0).round(12), strict=True))
    lowest = min(names, key=means.__getitem__)
    if means[lowest] < min(means[name] for name in first):
        words += f", though {lowest} has the lowest mean {outcomes.gap_label}"
    return words


def _differences(names: list[str], ranks: Friedman) -> str:
    """In step with the critical-difference diagram, which draws the same `ranks`."""
    method = "the sign test" if len(names) == 2 else "Friedman's test"
    test = f"({method}, p = {_shown_p(ranks.p)})"
    if ranks.p >= ALPHA:
        too_few = len(names) == 2 and ranks.critical_difference is None and ranks.p < 1
        return f"there is no clear difference {test}" + ": that takes six instances on which they differ" * too_few
    if len(names) == 2:
        return f"the settings differ {test}"
    best = ranks.order[0]
    behind = [names[other] for other in ranks.order if ranks.tells_apart(best, other)]
    if not behind:
        return f"the settings differ as a group {test}, but Nemenyi's test cannot tell any two apart"
    named = _listed(behind) if len(behind) <= 4 else f"{len(behind)} others"
    return f"the settings differ {test}, and Nemenyi's test puts {names[best]} ahead of {named}"


def _shown_p(p: float) -> str:
    """Two digits, or more where those would round it onto α."""
    return next((text for digits in range(2, 9) if float(text := f"{p:.{digits}g}") != ALPHA), str(ALPHA))


def _listed(names: list[str]) -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
