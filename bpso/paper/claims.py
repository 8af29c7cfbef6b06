"""The paper's claims, each measured on a study and judged by a rule."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from bpso.paper.evidence import Evidence, common_runs
from bpso.paper.plan import BUDGETS, MKP, RIVALS, SENTO_WEING, SIX, SKP, WEISH, constant, with_budget
from bpso.paper.published import MEANS, MISPRINT, WEIGHTS, rounding_of
from bpso.paper.rules import Finding, count, near, positive
from bpso.solving.outcomes import Outcomes
from bpso.studies.study import Study


def findings(study: Study, outcomes: Outcomes) -> list[Finding]:
    evidence = Evidence(study, outcomes)
    return [*_constant_weights(evidence), *_schedules(evidence), *_budgets(evidence), *_diversity(evidence)]


def constant_weight_finding(outcomes: Outcomes, w: float, instances: list[str]) -> Finding:
    """The paper's mean Δ% is taken from its five-digit means, which say more than its summary with one decimal."""
    names, runs = [name for name in instances if (name, w) != MISPRINT], common_runs(outcomes)
    optima = np.array([outcomes.reference(name).value for name in names], dtype=float)
    means = np.array([MEANS[name][WEIGHTS.index(w)] for name in names])
    paper, rounding = 100 * np.mean(1 - means / optima), 100 * np.mean([rounding_of(mean) for mean in means] / optima)
    ours = np.mean([outcomes.samples[name][constant(w)].gaps[:runs] for name in names], axis=0)
    return near("A", f"Mean Δ% on {len(names)} MKP instances at w = {w}", float(paper), float(rounding), ours)


def _constant_weights(e: Evidence) -> Iterator[Finding]:
    for w in WEIGHTS:
        yield constant_weight_finding(e.outcomes, w, MKP)
    names = [constant(w) for w in WEIGHTS]
    small, large = [n for n in MKP if e.sizes[n] <= 60], [n for n in MKP if e.sizes[n] >= 70]
    wins = e.beats(small, "Con", [name for name in names if name != "Con"], len(names) - 1)
    yield count("A", "w = 0.9 is significantly best (n ≤ 60)", 14, wins, e.runs)
    best = e.measure(large, names, success=False).argmin(axis=0) == len(names) - 1
    yield count("A", "w = 1.0 has the best mean on all with n ≥ 70", 15, best, e.runs)


def _schedules(e: Evidence) -> Iterator[Finding]:
    for name, paper in zip(RIVALS, (0.2, 0.5, 1.0), strict=True):
        yield near("B", f"Mean Δ% of {name} on 40 MKP instances", paper, 0.05, e.gaps(name, MKP))
    for family, instances, wins in (("SKP", SKP, 3), ("Sento and Weing", SENTO_WEING, 3), ("Weish", WEISH, 16)):
        yield count("B", f"{family}: Up is significantly best", wins, e.beats(instances, "Up", RIVALS[1:], 2), e.runs)
        beaten = e.beats(instances, "Down", ["Up"], 2) | e.beats(instances, "Con", ["Up"], 2)
        yield count("B", f"{family}: Up is significantly beaten", int(family == "Weish"), beaten, e.runs)
    always = [*SKP[:6], *SKP[7:10]]
    flags = e.measure(always, ["Up"], success=True)[0] == 1
    yield count("B", "Up is always optimal on ks_8a-e, 12a and 12c-e", 9, flags, e.runs)
    rates = e.measure(SENTO_WEING, RIVALS, success=True)
    yield count("B", "Sento and Weing: Up has the highest success rate", 6, rates[0] >= rates[1:].max(axis=0), e.runs)
    successes = {name: np.mean([e.gaps(name, [i]) == 0 for i in WEISH], axis=0) * 100 for name in RIVALS}
    yield positive(
        "B", "Weish: Up's success rate less each rival's (points)", [successes["Up"] - successes[r] for r in RIVALS[1:]]
    )
    flags = e.beats(WEISH[17:], "Up", [constant(1.0)], 1)
    yield count("B", "Weish18-30: Up beats w = 1.0 on all", 13, flags, e.runs)
    lead = [e.gaps(rival, SIX) - e.gaps("Up", SIX) for rival in RIVALS[1:]]
    yield positive("B", "Boxplots: each rival's Δ% less Up's, over six instances", lead)
    majority = [100 * (e.gaps("Up", [name]) == 0) - 50.0 for name in ("weish03", "weish13")]
    yield positive("B", "Up's median Δ% is 0 on Weish03 and 13: success rate less 50", majority)


def _budgets(e: Evidence) -> Iterator[Finding]:
    pairs = [(with_budget("Up", budget), with_budget("Down", budget), budget) for budget in BUDGETS]
    slower = [e.gaps_after(up, budget // 4) - e.gaps_after(down, budget // 4) for up, down, budget in pairs]
    yield positive("C", "Up converges more slowly: its Δ% less Down's at T/4, per budget", slower)
    yield positive(
        "C", "Up ends higher: Down's Δ% less Up's, per budget", [e.gaps(d, SIX) - e.gaps(u, SIX) for u, d, _ in pairs]
    )
    leads = [e.gaps("Con", [name]) - e.gaps("Up", [name]) for name in SIX]
    yield positive("C", "Up ends above Con: Con's Δ% less Up's, per instance", leads)
    shrinks = np.mean(leads[:3], axis=0) - np.mean(leads[3:], axis=0)
    yield positive("C", "Up's lead over Con shrinks with n: on the three smallest less the three largest", [shrinks])
    for name in RIVALS[:2]:
        gaps = [e.gaps(with_budget(name, budget), SIX) for budget in BUDGETS]
        yield positive(
            "C", f"A larger T helps {name}: the fall in Δ% per step of T", [a - b for a, b in pairwise(gaps)]
        )


def _diversity(e: Evidence) -> Iterator[Finding]:
    level = e.diversity
    yield near(
        "D", "Con's diversity on Weish18 levels off near 17: bits in the last third", 17, 0.5, level("Con", 2 / 3, 1)
    )
    yield positive(
        "D",
        "Up falls more slowly: its diversity less Con's in mid-run",
        [level("Up", 0.45, 0.55) - level("Con", 0.45, 0.55)],
    )
    early = level("Down", 0.02, 0.08)
    yield positive(
        "D", "Down falls very early: Con's diversity less Down's at 2 to 8% of T", [level("Con", 0.02, 0.08) - early]
    )
    yield positive(
        "D", "Down then rises: its diversity in the last tenth less that early level", [level("Down", 0.9, 1) - early]
    )
