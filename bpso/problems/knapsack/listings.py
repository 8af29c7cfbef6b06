"""A selection in words: its items, and how full it leaves each constraint."""

import numpy as np

from bpso.problems.contract import Listing
from bpso.problems.knapsack.formats.writers import constraint_names, item_names
from bpso.problems.knapsack.instance import Instance
from bpso.problems.picture import Picture, evenly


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


def picture(instance: Instance, selection: np.ndarray) -> Picture:
    """Each item by its profit and by the room that it takes."""
    shown, names = evenly(instance.items), item_names(instance)
    room, title = instance.weights[0, shown], constraint_names(instance)[0]
    if instance.constraints > 1:
        shares = instance.weights[:, shown] / np.where(instance.capacities > 0, instance.capacities, np.inf)[:, None]
        room, title = (100 * shares.mean(axis=0)).round(4), "Mean share of the capacities (%)"
    note = f"{len(shown):,} evenly spaced items" * (len(shown) < instance.items)
    labels, legend = [names[k] for k in shown], ("Left out", "Taken")
    return Picture(room, instance.profits[shown], selection[shown], labels, legend, (title, "Profit"), note=note)
