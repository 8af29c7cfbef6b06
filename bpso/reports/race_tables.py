"""The tables of races."""

import numpy as np

from bpso.algorithms.setting import SWARM_KEYS, Setting
from bpso.analysis.comparisons import standing_on
from bpso.problems.knapsack.formats.writers import constraint_names, item_names
from bpso.problems.knapsack.instance import Instance
from bpso.reports.result_tables import mark_cell, marks_note, percent, profit_format
from bpso.reports.table import Table
from bpso.solving.race import Race

_USUAL = {key: getattr(Setting(), key) for key in SWARM_KEYS}


def race_table(race: Race) -> Table:
    outcomes = race.outcomes
    (row,) = outcomes.samples.values()
    columns = [
        "Contender",
        "Runs",
        "Mean",
        "SD",
        "Best",
        f"Mean {outcomes.gap_label}",
        "Success (%)",
        "Infeasible runs",
        "Time (s)",
    ]
    profit, note = profit_format(outcomes), f"{race.reference.caveat()} {marks_note(outcomes)}".strip()
    table = Table(
        f"Results on {race.plan.instance.name}", columns, [], {2: profit, 3: profit, 5: ".3f", 6: ".0f", 8: ".2f"}, note
    )
    winner = standing_on(row).winner
    for r, (name, sample) in enumerate(row.items()):
        found = sample.summary
        profits = [found[key] for key in ("runs", "mean_profit", "std_profit", "best_profit", "mean_gap_percent")]
        table.rows.append(
            [name, *profits, percent(found["success_rate"]), found["infeasible_runs"], race.results[name].seconds]
        )
        mark_cell(table, (r, 2), sample, name == winner)
    return table


def races_table(races: dict[int, Race]) -> Table:
    """Several races, by their numbers."""
    rows = []
    for number, race in races.items():
        for name, sample in race.outcomes.samples[race.plan.instance.name].items():
            found, result = sample.summary, race.results[name]
            gap = found["mean_gap_percent"], "optimum" if race.reference.is_optimum else "best known"
            own = {
                key: value
                for key, value in result.setting.to_dict().items()
                if key not in _USUAL or value != _USUAL[key]
            }
            parameters = ", ".join(f"{key} {value}" for key, value in own.items())[:200]
            rows.append(
                [
                    number,
                    race.plan.instance.name,
                    name,
                    found["runs"],
                    result.iterations,
                    *gap,
                    percent(found["success_rate"]),
                    parameters,
                ]
            )
    columns = ["Race", "Instance", "Contender", "Runs", "Iterations", "Mean Δ%", "Against", "Success (%)", "Setting"]
    return Table("Kept results", columns, rows, {5: ".3f", 7: ".0f"})


def selection_table(instance: Instance, selection: np.ndarray) -> Table:
    names, chosen = item_names(instance), np.flatnonzero(selection)
    numbers = zip(instance.profits[chosen].tolist(), *instance.weights[:, chosen].tolist(), strict=True)
    rows = [[names[k], *own] for k, own in zip(chosen.tolist(), numbers, strict=True)]
    return Table("Items of the best selection", ["Item", "Profit", *constraint_names(instance)], rows)


def load_table(instance: Instance, selection: np.ndarray) -> Table:
    parts = zip(
        constraint_names(instance), instance.loads(selection).tolist(), instance.capacities.tolist(), strict=True
    )
    rows = [[name, load, capacity, 100 * load / capacity if capacity else None] for name, load, capacity in parts]
    return Table("How full each constraint is", ["Constraint", "Used", "Capacity", "Full (%)"], rows, {3: ".1f"})
