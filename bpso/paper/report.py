"""The paper's tables and figures, drawn from our runs."""

from collections import Counter
from dataclasses import astuple, replace

import numpy as np

from bpso.figures import comparison, over_time
from bpso.figures.chart import Chart, axis, line
from bpso.figures.theme import GREY, LOOKS, looks
from bpso.paper.claims import CONSTANT_GAPS, agrees_with_published, findings
from bpso.paper.plan import BUDGETS, MKP, RIVALS, SENTO_WEING, SIX, SKP, WEISH, constant, with_budget
from bpso.paper.published import MEANS, MISPRINT, WEIGHTS
from bpso.paper.rules import NOT_REPRODUCED
from bpso.reports.document import Document
from bpso.reports.result_tables import paper_table, summary_table
from bpso.reports.study_report import settings_table
from bpso.reports.table import Table
from bpso.solving.outcomes import Outcomes
from bpso.studies.study import Study

CITATION = (
    'J. Liu, Y. Mei and X. Li, "An Analysis of the Inertia Weight Parameter for Binary Particle Swarm '
    'Optimization", IEEE Transactions on Evolutionary Computation 20(5), 666-681, 2016.'
)
Part = Table | Chart


def verdict_table(study: Study, outcomes: Outcomes) -> Table:
    found = findings(study, outcomes)
    tally = ", ".join(f"{number} {verdict}" for verdict, number in Counter(f.verdict for f in found).most_common())
    note = f'{tally}. "Too few runs" means that the runs neither confirm nor refute the claim.'
    columns = ["Part", "Claim", "Paper", "Ours", "95% interval", "Verdict"]
    if refuted := [finding.claim.partition(":")[0] for finding in found if finding.verdict == NOT_REPRODUCED]:
        note += f" Not reproduced: {'; '.join(refuted)}."
    return Table("The paper's claims", columns, [list(astuple(finding)) for finding in found], note=note)


def constant_weight_parts(outcomes: Outcomes) -> list[Part]:
    """Experiment A."""
    names = [constant(w) for w in WEIGHTS]
    rows: list[list[object]] = []
    for family in ("Sento", "Weing", "Weish", "All"):
        instances = [name for name in MKP if family == "All" or name.startswith(family.lower())]
        rows.append(
            [family, *(float(np.mean([outcomes.samples[i][name].gaps.mean() for i in instances])) for name in names)]
        )
    rows.append(["All, in the paper", *CONSTANT_GAPS])
    means = Table(
        "Mean Δ% at constant w", ["Instances", *(f"w = {w}" for w in WEIGHTS)], rows, dict.fromkeys(range(1, 8), ".2f")
    )
    by_instance = paper_table(outcomes.only(MKP, {constant(w): f"w = {w}" for w in WEIGHTS}), "Constant w by instance")
    return [means, *_against_published(outcomes), by_instance]


def _against_published(outcomes: Outcomes) -> tuple[Chart, Table]:
    rows, top = [], 0.0
    traces = []
    for k, (w, look) in enumerate(zip(WEIGHTS, LOOKS, strict=False)):
        samples = [outcomes.samples[name][constant(w)] for name in MKP]
        theirs = [
            max(100 * (1 - MEANS[name][k] / (s.reference.value or 1)), 0) for name, s in zip(MKP, samples, strict=True)
        ]
        ours = [float(sample.gaps.mean()) for sample in samples]
        marker = {"color": look.faded(0.8), "symbol": look.symbol, "size": 6}
        traces.append(line(f"w = {w}", theirs, ours, {}, mode="markers", marker=marker, text=MKP))
        top = max(top, *theirs, *ours)
        for name, sample in zip(MKP, samples, strict=True):
            profits = np.array([profit or 0 for profit in sample.profits], float)
            agrees = "yes" if agrees_with_published(profits, MEANS[name][k]) else "no"
            rows.append(
                [name, w, MEANS[name][k], float(profits.mean()), "misprint?" if (name, w) == MISPRINT else agrees]
            )
    traces.append(line("Equal", [0, top], [0, top], {"color": GREY, "width": 1}))
    chart = Chart(
        "All 280 means against the published ones",
        traces,
        {"xaxis": axis("Published mean Δ%"), "yaxis": axis("Our mean Δ%")},
    )
    columns = ["Instance", "w", "Published mean", "Our mean", "Within three standard errors"]
    return chart, Table("Published and our means", columns, sorted(rows), {1: ".1f", 2: ",.1f", 3: ",.1f"})


def schedule_parts(outcomes: Outcomes) -> list[Part]:
    """Experiment B."""
    families = {"SKP": SKP, "Sento and Weing": SENTO_WEING, "Weish": WEISH}
    return [
        summary_table(outcomes.only(MKP, RIVALS), "Up, Down and Con on the 40 MKP instances"),
        comparison.boxplots(outcomes.only(SIX, RIVALS)),
        *(
            paper_table(outcomes.only(instances, RIVALS), f"Up, Down and Con on {family}")
            for family, instances in families.items()
        ),
    ]


def budget_chart(study: Study, outcomes: Outcomes, instance: str, budget: int) -> Chart:
    """Experiment C. Con does not depend on T, so its long runs are cut to the budget."""
    names = {with_budget("Up", budget): "Up", with_budget("Down", budget): "Down", "Con": "Con"}
    stored = study.traces(instance, list(names))
    kept = stored[with_budget("Up", budget)].iterations
    traces = {name: replace(stored[own], planned_iterations=budget, iterations=kept) for own, name in names.items()}
    look = looks({name: name.lower() for name in RIVALS})
    chart = over_time.convergence(traces, look, outcomes.reference(instance), over_time.View(gaps=False), {})
    return replace(chart, title=f"Convergence on {instance}, T = {budget}")


def diversity_chart(study: Study) -> Chart:
    """Experiment D."""
    look = looks({name: name.lower() for name in RIVALS})
    chart = over_time.diversity(study.traces("weish18", RIVALS), look, study.sizes()["weish18"], over_time.View())
    return replace(chart, title="Diversity on weish18")


def paper_document(study: Study, outcomes: Outcomes, verdicts: Table) -> Document:
    budgets = [budget_chart(study, outcomes, instance, budget) for instance in SIX for budget in BUDGETS]
    parts = [*constant_weight_parts(outcomes), *schedule_parts(outcomes), *budgets, diversity_chart(study)]
    return Document("The paper, reproduced", [CITATION, verdicts, *parts, settings_table(study)])
