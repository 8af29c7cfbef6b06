"""A selection, as its problem pictures it."""

from itertools import cycle

import numpy as np

from bpso.figures.chart import Chart, Spec, axis, line
from bpso.figures.theme import GREY, LOOKS, base_layout
from bpso.problems.picture import Picture
from bpso.support.text import chart_text

_MOST_LABELS = 40


def best_selection(picture: Picture) -> Chart:
    """Filled marks for the ones and open marks for the zeros, so that it reads in grey too."""
    traces, count = [], len(picture.bits)
    is_grid, size = not (picture.axes or picture.lines), float(np.clip(300 / count**0.5, 3, 44))
    for (name, pairs), colour in zip(picture.lines.items(), cycle([GREY, LOOKS[1].colour]), strict=False):
        gaps = np.full((len(pairs), 1), np.nan)
        x, y = (np.hstack([places[pairs].round(4), gaps]).ravel() for places in (picture.x, picture.y))
        opacity = float(np.clip(8 / max(sum(map(len, picture.lines.values())), 1) ** 0.5, 0.3, 0.9))
        traces.append(line(name, x, y, {"color": colour, "width": 1}, mode="lines", opacity=opacity, hoverinfo="skip"))
    for bit, name in enumerate(picture.legend):
        shown, shape = np.flatnonzero(picture.bits == bit), "square" if is_grid else "circle"
        marker = {"symbol": shape if bit else f"{shape}-open", "color": LOOKS[0].colour if bit else GREY}
        marks: Spec = {"mode": "markers", "marker": marker | {"size": 0.8 * size if is_grid else min(size / 2.5, 9)}}
        marks |= {"text": [chart_text(str(picture.labels[k])) for k in shown.tolist()], "cliponaxis": False}
        if not picture.axes:
            marks["hoverinfo"] = "text"
        if picture.lines and count <= _MOST_LABELS:
            marks |= {"mode": "markers+text", "textposition": "middle right" if bit else "middle left"}
        traces.append(line(name, picture.x[shown], picture.y[shown], {}, **marks))
    x_axis, y_axis = [axis(chart_text(title)) for title in picture.axes or ()] or [{"visible": False}] * 2
    if is_grid:
        y_axis = y_axis | {"scaleanchor": "x"}
    elif picture.lines:
        x_axis = x_axis | {"range": [1.35 * float(np.abs(picture.x).max()) * sign for sign in (-1, 1)]}
    layout = {"xaxis": x_axis, "yaxis": y_axis, "legend": base_layout()["legend"] | {"itemsizing": "constant"}}
    return Chart("Picture of the best selection" + f": {picture.note}" * bool(picture.note), traces, layout)
