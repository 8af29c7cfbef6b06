"""The tables of studies."""

from collections import Counter
from typing import Any

import numpy as np

from bpso.analysis.comparisons import disagreement, duels, mean_gaps, ranking, standing_on
from bpso.analysis.significance import bootstrap_interval
from bpso.reports.table import Table
from bpso.solving.outcomes import Outcomes, Sample
from bpso.support.text import counted

_MARKS = (
    "Bold: significantly best (Welch's t-tests at 5%, Bonferroni's correction). Star: always {}. "
    "Mean and SD are over the feasible runs; in Δ% and in the tests an infeasible run counts as {}."
)


def percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


def profit_format(outcomes: Outcomes) -> str:
    sizes = [abs(outcomes.reference(instance).value or 0) for instance in outcomes.samples]
    return ",.1f" if min(sizes, default=0) >= 1000 else ",.7g" if max(sizes, default=0) < 10**6 else ",.3f"


def marks_note(outcomes: Outcomes) -> str:
    failed = "the empty knapsack" if outcomes.noun == "profit" else "a Δ% of 100, or as the worst run if that is worse"
    return _MARKS.format("optimal" if outcomes.has_optima else "at the best known value", failed)


def mark_cell(table: Table, cell: tuple[int, int], sample: Sample, wins: bool) -> None:
    if wins:
        table.bold.add(cell)
    if sample.summary["success_rate"] == 1:
        table.starred.add(cell)


def paper_table(outcomes: Outcomes, title: str = "Results by instance") -> Table:
    """As in the paper: per instance and setting the mean, the standard deviation and the success rate."""
    settings, profit = outcomes.settings, profit_format(outcomes)
    failures = any(sample.summary["infeasible_runs"] for row in outcomes.samples.values() for sample in row.values())
    parts = ["Mean", "SD", "Succ. (%)"] + ["Infeasible"] * failures
    columns = ["Instance", "Optimum" if outcomes.has_optima else "Best known", *parts * len(settings)]
    formats = {c: ".0f" if (c - 2) % len(parts) > 1 else profit for c in range(2, len(columns))}
    table = Table(
        title, columns, [], formats, marks_note(outcomes), groups=[("", 2), *((name, len(parts)) for name in settings)]
    )
    for r, (instance, row) in enumerate(outcomes.samples.items()):
        cells: list[Any] = [instance, outcomes.reference(instance).value]
        winner = standing_on(row).winner
        for name in settings:
            if name in row:
                mark_cell(table, (r, len(cells)), row[name], name == winner)
            found = row[name].summary if name in row else {}
            own = [
                found.get("mean_profit"),
                found.get("std_profit"),
                percent(found.get("success_rate")),
                found.get("infeasible_runs"),
            ]
            cells += own[: len(parts)]
        table.rows.append(cells)
    return table


def summary_table(outcomes: Outcomes, title: str = "Summary") -> Table:
    shared, settings, ranks = outcomes.shared_instances, outcomes.settings, ranking(outcomes)
    winners = Counter(standing_on(outcomes.samples[instance]).winner for instance in shared)
    rows, means = [], mean_gaps(outcomes)
    for k, name in enumerate(settings if shared else []):
        samples = [outcomes.samples[instance][name] for instance in shared]
        low, high = bootstrap_interval([sample.gaps for sample in samples]) or (None, None)
        success = 100 * float(np.mean([sample.summary["success_rate"] or 0 for sample in samples]))
        runs, failed = (sum(sample.summary[key] for sample in samples) for key in ("runs", "infeasible_runs"))
        rank = float(ranks.mean_ranks[k]) if ranks else None
        rows.append([name, runs, float(means[:, k].mean()), low, high, success, failed, rank, winners[name]])
    columns = [
        "Setting",
        "Runs",
        f"Mean {outcomes.gap_label}",
        "95% from",
        "95% to",
        "Success (%)",
        "Infeasible runs",
        "Mean rank",
        "Best on",
    ]
    note = "The interval is a bootstrap over runs."
    if ranks:
        note += ' "Best on" counts the instances where the setting is significantly best.'
    else:
        columns, rows = columns[:-2], [row[:-2] for row in rows]
    if len(shared) < len(outcomes.samples):
        note = f"Over the {counted(len(shared), 'instance')} on which every setting has runs. {note}"
    return Table(title, columns, rows, {2: ".3f", 3: ".3f", 4: ".3f", 5: ".1f", 7: ".2f"}, note)


def duel_tables(outcomes: Outcomes, control: str) -> tuple[Table, Table]:
    """The counts of wins, ties and losses, and the tests behind them."""
    found = duels(outcomes, control)
    counts = Counter((duel.rival, duel.outcome) for duel in found)
    rivals = dict.fromkeys(duel.rival for duel in found)
    totals = [[rival, *(counts[rival, outcome] for outcome in ("win", "tie", "loss"))] for rival in rivals]
    note = "Two-sided rank-sum tests at 5%, with Holm's correction over the rivals on each instance."
    note = f"{note} {disagreement(outcomes, control, found)}".strip()
    details = [[duel.instance, duel.rival, duel.p, duel.p_holm, duel.a, duel.outcome] for duel in found]
    effect = f"{note} A (Vargha and Delaney) is the chance that a run of {control} beats a run of the rival."
    return (
        Table(f"Wins, ties and losses of {control}", ["Rival", "Wins", "Ties", "Losses"], totals, note=note),
        Table(
            f"Rank-sum tests of {control}",
            ["Instance", "Rival", "p", "p (Holm)", "A", "Outcome"],
            details,
            {2: ".2g", 3: ".2g", 4: ".2f"},
            effect,
        ),
    )


def baseline_table(outcomes: Outcomes) -> Table:
    rows = [
        [instance, name, profit, float(Sample([profit], outcomes.reference(instance)).gaps[0])]
        for instance in outcomes.samples
        for name, profit in outcomes.levels.get(instance, {}).items()
    ]
    return Table("Baselines", ["Instance", "Method", outcomes.noun.capitalize(), outcomes.gap_label], rows, {3: ".3f"})
