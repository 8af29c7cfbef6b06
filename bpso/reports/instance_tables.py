"""Tables of instances."""

from collections.abc import Iterable
from typing import Any

from bpso.problems.knapsack.formats.writers import constraint_names, item_names
from bpso.problems.knapsack.instance import Instance
from bpso.problems.knapsack.library import Entry
from bpso.reports.table import Table

_PREVIEW = 10, 8  # items and constraints


def library_table(own: Iterable[Instance], entries: Iterable[Entry]) -> Table:
    def sizes(one: Instance | Entry) -> list[Any]:
        return [one.name, one.items, one.constraints, one.tightness, one.optimum]

    rows = [[*sizes(one), "" if one.optimum is None else "stated in its file", "yours"] for one in own]
    rows += [[*sizes(entry), entry.optimum_source, entry.origin] for entry in entries]
    columns = ["Name", "Items", "Constraints", "Tightness", "Optimum", "Its source", "Origin"]
    return Table(
        "The library", columns, rows, {3: ".2f"}, "Tightness is the smallest capacity as a share of its total weight."
    )


def items_table(instance: Instance) -> Table:
    """The first items and the capacities, to check a reading by eye."""
    items, constraints = _PREVIEW
    numbers = instance.profits[:items].tolist(), *instance.weights[:constraints, :items].tolist()
    rows = [list(row) for row in zip(item_names(instance)[:items], *numbers, strict=True)]
    rows.append(["capacity", None, *instance.capacities[:constraints].tolist()])
    title = "Items" if instance.items <= items and instance.constraints <= constraints else "The first items"
    return Table(title, ["Item", "Profit", *constraint_names(instance)[:constraints]], rows)
