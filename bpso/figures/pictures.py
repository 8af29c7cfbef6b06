"""Pictures of instances and swarms."""

import numpy as np

from bpso.figures.chart import Chart, axis, line
from bpso.figures.theme import LOOKS, Look
from bpso.problems.knapsack.formats.writers import constraint_names, item_names
from bpso.problems.knapsack.instance import Instance
from bpso.problems.picture import evenly
from bpso.support.text import chart_text

_MOST_ITEMS = 3000


def profit_against_weight(instance: Instance, constraint: int) -> Chart:
    shown = evenly(instance.items, _MOST_ITEMS)
    names = item_names(instance)
    marker = {"color": LOOKS[0].faded(0.7), "size": 7 if len(shown) < 300 else 4}
    x, y, text = instance.weights[constraint, shown], instance.profits[shown], [chart_text(names[k]) for k in shown]
    points = line("Items", x, y, {}, mode="markers", marker=marker, text=text)
    title = "Profit against weight" + (
        f", for {len(shown):,} evenly spaced items" if len(shown) < instance.items else ""
    )
    x_axis = axis(chart_text(constraint_names(instance)[constraint]))
    return Chart(title, [points], {"xaxis": x_axis, "yaxis": axis("Profit"), "showlegend": False})


def swarm(name: str, bits: np.ndarray, look: Look, item: str) -> Chart:
    """A row per particle and a column per item. A swarm that has frozen shows upright stripes."""
    cells = {
        "type": "heatmap",
        "z": bits.astype(np.int8),
        "x": np.arange(1, bits.shape[1] + 1),
        "y": np.arange(1, bits.shape[0] + 1),
        "zmin": 0,
        "zmax": 1,
        "colorscale": [[0, "rgba(128,128,128,0.1)"], [1, look.colour]],
        "showscale": False,
        "meta": chart_text(name),
        "hovertemplate": f"Particle %{{y}}, {chart_text(item)} %{{x}}: %{{z}}<extra></extra>",
    }
    x_axis, y_axis = axis(chart_text(item.capitalize()), showgrid=False), axis("Particle", showgrid=False)
    y_axis |= {"dtick": 1} if len(bits) < 6 else {}  # no ticks between rows
    return Chart(
        f"The swarm of {name}", [cells], {"xaxis": x_axis, "yaxis": y_axis, "height": 230, "showlegend": False}
    )
