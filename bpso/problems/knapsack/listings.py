"""A selection in words: its items, and how full it leaves each constraint."""

import numpy as np

from bpso.problems.contract import Listing
from bpso.problems.knapsack.formats.writers import constraint_names, item_names
from bpso.problems.knapsack.instance import Instance


def listings(instance: Instance, selection: np.ndarray) -> list[Listing]:
    names, limits, chosen = item_names(instance), constraint_names(instance), np.flatnonzero(selection)
    numbers = zip(instance.profits[chosen].tolist(), *instance.weights[:, chosen].tolist(), strict=True)
    items = [[names[k], *own] for k, own in zip(chosen.tolist(), numbers, strict=True)]
    parts = zip(limits, instance.loads(selection).tolist(), instance.capacities.tolist(), strict=True)
    loads = [[name, load, limit, round(100 * load / limit, 1) if limit else None] for name, load, limit in parts]
    return [
        Listing("Items of the best selection", ["Item", "Profit", *limits], items),
        Listing("How full each constraint is", ["Constraint", "Used", "Capacity", "Full (%)"], loads),
    ]
