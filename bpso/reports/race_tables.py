"""The tables of races."""

from collections.abc import Iterable

import numpy as np

from bpso.analysis.comparisons import standing_on
from bpso.problems.contract import Problem
from bpso.reports import race_words
from bpso.reports.result_tables import effort_tables, mark_cell, marks_note, measures, profit_format
from bpso.reports.table import Table
from bpso.solving.race import Race


def race_table(race: Race, until: int | None = None, paused: bool = False) -> Table:
    """As it stood after `until` iterations. The time is known only for the whole."""
    until = min(until or race.iterations, race.iterations)
    outcomes, plan = race.outcomes_at(until), race.plan
    (row,) = outcomes.samples.values()
    parts = {
        "Runs": "runs",
        "Mean": "mean_profit",
        "SD": "std_profit",
        "Best": "best_profit",
        f"Mean {outcomes.gap_label}": "mean_gap_percent",
        "Success (%)": "success_rate",
        "Infeasible runs": "infeasible_runs",
    }
    title = ", ".join(filter(None, [f"Results on {plan.instance.name}", race_words.cut_short(race, until, paused)]))
    note = " ".join(filter(None, [race_words.settings_text(plan), race.reference.caveat(), marks_note(outcomes)]))
    profit, results = profit_format(outcomes), race.results.values()
    formats = {2: profit, 3: profit, 5: ".3f", 6: ".0f", 8: ".2f"}
    table = Table(title, ["Contender", *parts, "Time (s)"], [], formats, note)
    table.details = {
        "Instance": [plan.instance.name for _ in results],
        "Iterations done": [min(plan.iterations_of(name, until), own.iterations) for name, own in race.results.items()],
        "Setting": [race_words.parameters_text(race_words.options_of(result.setting)) for result in results],
        "First seed": [result.runs[0].seed for result in results],
        "Engine": [result.engine for result in results],
    }
    winner = standing_on(row).winner
    for r, (name, sample) in enumerate(row.items()):
        seconds = race.results[name].seconds if until == race.iterations else None
        table.rows.append([name, *measures(sample, parts.values()), seconds])
        mark_cell(table, (r, 2), sample, name == winner)
    return table


def races_table(races: Iterable[tuple[str, Race]]) -> Table:
    """Several races, by their labels. A row names what sets it apart from its namesakes; the note has the rest."""
    found = []
    for label, race in races:  # one at a time, since together they may not fit into memory
        plan, cut = race.plan, race_words.cut_short(race)
        against = race.reference.label.lower() + " of 0 (plain difference)" * (race.reference.value == 0)
        for name, sample in race.outcomes.samples[plan.instance.name].items():
            options = race_words.options_of(plan.contenders[name])
            options |= {"runs": plan.runs, "seed": plan.seed, "engine": plan.engine}
            gap, success = measures(sample, ["mean_gap_percent", "success_rate"])
            found.append((name, options, cut, [label, plan.instance.name], [gap, against, success]))
    columns = ["Race", "Instance", "Contender", "What differs", "Mean Δ%", "Against", "Success (%)"]
    table = Table("Kept results", columns, [], {4: ".3f", 6: ".0f"})
    if not found:
        return table
    common = race_words.in_common([options for _, options, *_ in found])
    shared = {name: race_words.in_common([row[1] for row in found if row[0] == name]) for name, *_ in found}
    for name, options, cut, where, figures in found:
        own = race_words.parameters_text({key: value for key, value in options.items() if key not in shared[name]})
        table.rows.append([*where, name, "; ".join(filter(None, [own, cut])) or "–", *figures])
    notes = {name: {key: value for key, value in own.items() if key not in common} for name, own in shared.items()}
    parts = [*notes.items(), ("All", common)]
    table.note = " ".join(f"{name}: {race_words.parameters_text(own)}." for name, own in parts if own)
    table.details = {"Setting": [race_words.parameters_text(options) for _, options, *_ in found]}
    return table


def stopping_tables(race: Race, until: int | None = None) -> list[Table]:
    return effort_tables({race.plan.instance.name: race.efforts(until or race.iterations)})


def selection_tables(problem: Problem, selection: np.ndarray) -> list[Table]:
    return [Table(*listing) for listing in problem.describe(selection)]
