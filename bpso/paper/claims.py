"""The paper's claims, each measured on a study and judged by a rule."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise

import numpy as np

from bpso.analysis.significance import ALPHA, welch_p
from bpso.paper.plan import BUDGETS, MKP, PAPER_RUNS, RIVALS, SENTO_WEING, SIX, SKP, WEISH, constant, with_budget
from bpso.paper.published import MEANS, MISPRINT, WEIGHTS
from bpso.paper.rules import Finding, count, near, positive
from bpso.solving.curves import as_gaps
from bpso.solving.outcomes import Outcomes
from bpso.solving.results import best_at
from bpso.studies.study import Study

CONSTANT_GAPS = (12.5, 10.6, 8.5, 6.3, 3.8, 1.0, 1.1)  # Table IV, all 40 instances
_RESAMPLES = 400


class _Evidence:
    """Runs are independent across instances and settings, so sums and differences of their k-th values are too."""

    def __init__(self, study: Study, outcomes: Outcomes) -> None:
        self.study, self.outcomes, self.sizes = study, outcomes, study.sizes()
        self.runs = min(len(sample.profits) for row in outcomes.samples.values() for sample in row.values())
        self.resampled = cache(self._resampled)
        self._generator = np.random.default_rng(1)

    def gaps(self, setting: str, instances: list[str]) -> np.ndarray:
        """Per run, the mean Δ% over the instances."""
        return np.mean([self.outcomes.samples[name][setting].gaps[: self.runs] for name in instances], axis=0)

    def gaps_after(self, setting: str, iterations: int) -> np.ndarray:
        """Per run, the mean Δ% over the six instances after so many iterations."""
        rows = []
        for name in SIX:
            runs = self.study.traces(name, [setting], self.runs)[setting].improvements
            best = np.array([best_at(at, to, np.array(iterations - 1)) for at, to in runs])
            rows.append(as_gaps(np.nan_to_num(best), self.outcomes.reference(name).value or 0))
        return np.mean(rows, axis=0)

    def _resampled(self, instance: str, setting: str) -> np.ndarray:
        """Our first 100 runs, then bootstrap resamples of them, a row each."""
        gaps = self.gaps(setting, [instance])[:PAPER_RUNS]
        return np.vstack([gaps, self._generator.choice(gaps, (_RESAMPLES, len(gaps)))])

    def beats(self, instances: list[str], setting: str, rivals: list[str], comparisons: int) -> np.ndarray:
        """Instance × sample: whether the setting is significantly better than all the rivals."""
        flags = []
        for instance in instances:
            own, others = self.resampled(instance, setting), [self.resampled(instance, rival) for rival in rivals]
            flags.append(
                np.all([(own.mean(1) < o.mean(1)) & (welch_p(own, o) < ALPHA / comparisons) for o in others], axis=0)
            )
        return np.array(flags)

    def measure(self, instances: list[str], settings: list[str], success: bool) -> np.ndarray:
        """Setting × instance × sample: the success rate, or else the mean Δ%."""
        samples = np.array([[self.resampled(instance, setting) for instance in instances] for setting in settings])
        return (samples == 0 if success else samples).mean(axis=-1)


def findings(study: Study, outcomes: Outcomes) -> list[Finding]:
    evidence = _Evidence(study, outcomes)
    return [*_constant_weights(evidence), *_schedules(evidence), *_budgets(evidence), *_diversity(evidence)]


def agrees_with_published(profits: np.ndarray, published: float) -> np.ndarray:
    """Within three standard errors of the difference and the paper's rounding. No variance contradicts nothing."""
    spread = profits.std(axis=-1, ddof=1) if profits.shape[-1] > 1 else np.zeros(profits.shape[:-1])
    error = spread * np.sqrt(1 / profits.shape[-1] + 1 / PAPER_RUNS)
    rounding = 0.5 * 10.0 ** (np.floor(np.log10(published)) - 4)
    return (np.abs(profits.mean(axis=-1) - published) <= 3 * error + rounding) | (np.ptp(profits, axis=-1) == 0)


def _constant_weights(e: _Evidence) -> Iterator[Finding]:
    for w, paper in zip(WEIGHTS, CONSTANT_GAPS, strict=True):
        yield near("A", f"Mean Δ% on the 40 MKP instances at w = {w}", paper, 0.5, e.gaps(constant(w), MKP))
    agreeing = [
        agrees_with_published(
            (e.outcomes.reference(name).value or 0) * (1 - e.resampled(name, constant(w)) / 100), mean
        )
        for name in MKP
        for w, mean in zip(WEIGHTS, MEANS[name], strict=True)
        if (name, w) != MISPRINT
    ]
    yield count("A", "Published means within three standard errors of ours", len(agreeing), np.array(agreeing), e.runs)
    names = [constant(w) for w in WEIGHTS]
    small, large = [n for n in MKP if e.sizes[n] <= 60], [n for n in MKP if e.sizes[n] >= 70]
    wins = e.beats(small, "Con", [name for name in names if name != "Con"], len(names) - 1)
    yield count("A", "w = 0.9 is significantly best (n ≤ 60)", 14, wins, e.runs)
    best = e.measure(large, names, success=False).argmin(axis=0) == len(names) - 1
    yield count("A", "w = 1.0 has the best mean on all with n ≥ 70", 15, best, e.runs, absolute=True)


def _schedules(e: _Evidence) -> Iterator[Finding]:
    for name, paper in zip(RIVALS, (0.2, 0.5, 1.0), strict=True):
        yield near("B", f"Mean Δ% of {name} on the 40 MKP instances", paper, 0.15, e.gaps(name, MKP))
    for family, instances, wins in (("SKP", SKP, 3), ("Sento and Weing", SENTO_WEING, 3), ("Weish", WEISH, 16)):
        yield count("B", f"{family}: Up is significantly best", wins, e.beats(instances, "Up", RIVALS[1:], 2), e.runs)
        beaten = e.beats(instances, "Down", ["Up"], 2) | e.beats(instances, "Con", ["Up"], 2)
        yield count(
            "B", f"{family}: Up is significantly beaten", int(family == "Weish"), beaten, e.runs, family != "Weish"
        )
    always = [*SKP[:6], *SKP[7:10]]
    flags = e.measure(always, ["Up"], success=True)[0] == 1
    yield count("B", "Up is always optimal on ks_8a-e, 12a and 12c-e", 9, flags, e.runs, absolute=True)
    rates = e.measure(SENTO_WEING, RIVALS, success=True)
    yield count("B", "Sento and Weing: Up has the highest success rate", 6, rates[0] >= rates[1:].max(axis=0), e.runs)
    successes = {name: np.mean([e.gaps(name, [i]) == 0 for i in WEISH], axis=0) * 100 for name in RIVALS}
    yield positive(
        "B", "Weish: Up's success rate less each rival's (points)", [successes["Up"] - successes[r] for r in RIVALS[1:]]
    )
    flags = e.beats(WEISH[17:], "Up", [constant(1.0)], 1)
    yield count("B", "Weish18-30: Up beats w = 1.0 on all", 13, flags, e.runs, absolute=True)
    lead = [e.gaps(rival, SIX) - e.gaps("Up", SIX) for rival in RIVALS[1:]]
    yield positive("B", "Boxplots: each rival's Δ% less Up's, over six instances", lead)
    majority = [100 * (e.gaps("Up", [name]) == 0) - 50.0 for name in ("weish03", "weish13")]
    yield positive("B", "Up's median Δ% is 0 on Weish03 and 13: success rate less 50", majority)


def _budgets(e: _Evidence) -> Iterator[Finding]:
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


def _diversity(e: _Evidence) -> Iterator[Finding]:
    traces = e.study.traces("weish18", RIVALS, e.runs)

    def level(name: str, start: float, stop: float) -> np.ndarray:
        progress = traces[name].iterations / traces[name].planned_iterations
        return traces[name].diversity[:, (progress >= start) & (progress <= stop)].mean(axis=1, dtype=float)

    yield near("D", "Con's diversity on Weish18 levels off (bits, last third)", 17, 2, level("Con", 2 / 3, 1))
    yield near(
        "D",
        "Con's diversity drops fast: bits above that level at 5 to 10% of T",
        0,
        2,
        level("Con", 0.05, 0.1) - level("Con", 2 / 3, 1),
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
