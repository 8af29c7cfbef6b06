"""Pictures of instances and swarms."""

import numpy as np

from bpso.figures.chart import Chart, axis, line
from bpso.figures.theme import GREY, LOOKS, Look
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


def swarm(name: str, cells: np.ndarray, best: np.ndarray | None, look: Look, item: str, what: str = "") -> Chart:
    """A row per particle and a column per item, below the row of the best. A frozen swarm shows upright stripes.

    `cells` are bits, or percentages of `what`.
    """
    noun, clear = chart_text(item), "rgba(128,128,128,0.1)"
    heatmap = {"type": "heatmap", "x": np.arange(1, cells.shape[1] + 1), "zmin": 0, "showscale": False}
    particles = heatmap | {
        "z": cells.astype(np.int8),
        "y": np.arange(1, len(cells) + 1),
        "zmax": 100 if what else 1,
        "colorscale": [[0, look.faded(0) if what else clear], [1, look.colour]],
        "meta": chart_text(name),
        "hovertemplate": f"Particle %{{y}}, {noun} %{{x}}: %{{z}}{'%' if what else ''}<extra></extra>",
    }
    bare = {"showgrid": False, "showticklabels": False, "ticks": ""}  # the curves below need the room
    y_axis, margin = axis("Particles", **bare), {"l": 10, "r": 14, "t": 2, "b": 22}
    layout = {"xaxis": axis(f"{noun.capitalize()}s", **bare), "yaxis": y_axis, "height": 130, "margin": margin}
    traces = [particles]
    if best is not None:
        row = {"z": best[None].astype(np.int8), "y": ["g"], "zmax": 1, "colorscale": [[0, clear], [1, GREY]]}
        words = {"meta": "Best so far, g", "hovertemplate": f"Best so far, {noun} %{{x}}: %{{z}}<extra></extra>"}
        traces.append(heatmap | row | words | {"yaxis": "y2"})
        y_axis["domain"], layout["yaxis2"] = [0, 0.84], {"domain": [0.88, 1], "showgrid": False, "fixedrange": True}
    return Chart(f"{name}: {what}" if what else f"The swarm of {name}", traces, layout)
