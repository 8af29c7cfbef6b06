"""The picture of w for each bit over time."""

import numpy as np

from bpso.figures.chart import Chart, axis
from bpso.problems.contract import Problem
from bpso.solving.bit_weights import BitWeights
from bpso.support.text import chart_text

# A bit strays about twice as often at each of these steps down from w = 0.995, so each has a colour (of viridis).
_COLOURS = {0.5: "#fde725", 0.85: "#7ad151", 0.95: "#22a884", 0.98: "#2a788e", 0.995: "#414487", 1.0: "#440154"}


def weights_of_bits(name: str, weights: BitWeights, problem: Problem, iterations: int) -> Chart:
    """A row per bit. Settled bits are dark, and those in doubt bright."""
    w, item, order = weights.w.T.astype(float).round(4), problem.words.item, problem.words.order
    low, high = min(_COLOURS), max(_COLOURS)
    cells = {
        "type": "heatmap",
        "x": weights.iterations,
        "y": weights.places + 1,
        "z": w,
        "zmin": low,
        "zmax": high,
        "colorscale": [[(level - low) / (high - low), colour] for level, colour in _COLOURS.items()],
        "colorbar": {
            "title": {"text": "w"},
            "thickness": 12,
            "outlinewidth": 0,
            "tickvals": [0.5, 0.6, 0.7, 0.8, 0.9, 1],
            "ticktext": ["≤ 0.5", "0.6", "0.7", "0.8", "0.9", "≥ 1" if w.max(initial=0) > 1 else "1"],
        },
        "customdata": np.broadcast_to(weights.bits[:, None] + 1, w.shape),
        "meta": chart_text(f"{name}, w"),
        "hovertemplate": chart_text(item.capitalize()) + " %{customdata}, iteration %{x}: w = %{z}<extra></extra>",
    }
    rows = f"Rank by {order}" if order else item.capitalize()
    layout = {
        "xaxis": axis("Iteration", range=[0, iterations], showgrid=False),
        "yaxis": axis(chart_text(rows), range=[problem.items + 0.5, 0.5], showgrid=False),
        "height": 360,
        "showlegend": False,
    }
    sample = f", for {len(w)} evenly spaced {item}s" if len(w) < problem.items else ""
    return Chart(f"w of each {item} in the first run of {name}{sample}", [cells], layout)
