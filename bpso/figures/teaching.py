"""Pictures that explain the method. The moving ones are SVG, which a browser plays without the server."""

from collections.abc import Iterable, Sequence

import numpy as np

from bpso.figures.chart import Chart, Spec, axis, line, points
from bpso.figures.theme import GREY, LOOKS, Look
from bpso.theory.bit import sigmoid

_WIDTH, _HEIGHT = 480, 240
_SECONDS = 12


def _sigmoid_chart(title: str, dots: Spec, height: int) -> Chart:
    v = np.linspace(-6, 6, 121)
    curve = line("Chance of a 1", v, sigmoid(v), {"color": GREY, "width": 2})
    y_axis = axis("Chance of a 1", range=[-0.06, 1.06], tickformat=".0%", dtick=0.5)
    layout = {"xaxis": axis("Velocity v", range=[-7, 7]), "yaxis": y_axis, "height": height, "showlegend": False}
    return Chart(title, [curve, dots], layout)


def velocity_to_chance() -> Chart:
    v = np.array([-5, 0, 5])
    dots = points("Examples", v, sigmoid(v), {"size": 10, "color": LOOKS[0].colour}, mode="markers+text")
    dots["text"] = ["nearly<br>always 0", " a coin toss", "nearly<br>always 1"]
    dots["textposition"] = ["top center", "middle right", "bottom center"]
    return _sigmoid_chart("A velocity sets a chance", dots, 180)


def items_on_the_sigmoid(names: Sequence[str], v: np.ndarray, bits: np.ndarray) -> Chart:
    """A filled point came up 1."""
    marker = {"size": 11, "color": LOOKS[0].colour, "symbol": ["circle" if bit else "circle-open" for bit in bits]}
    dots = points("Items", v, sigmoid(v), marker, text=list(names))
    return _sigmoid_chart("Each item's new v, and its chance", dots, 200)


def spread_against_w(title: str, weights: Sequence[float], spreads: Sequence[float], w: float, look: Look) -> Chart:
    marker = {"size": 13, "color": look.colour}
    now = points(f"w = {w:g}", [w], [np.interp(w, weights, spreads)], marker, cliponaxis=False)
    traces = [line("Mean distance", list(weights), list(spreads), look.line | {"dash": "solid"}), now]
    layout = {"xaxis": axis("Inertia weight w"), "yaxis": axis("Distance", rangemode="tozero")}
    return Chart(title, traces, layout | {"height": 150, "showlegend": False})


def moving_points(path: np.ndarray, reach: float, look: Look) -> str:
    """`path` has the axes (iteration, particle, coordinate). A cross marks the origin."""
    centre = np.array([_WIDTH, _HEIGHT]) // 2
    pixels = (centre + path * centre[1] / (1.1 * reach)).round().astype(int)
    shapes = [f'<path d="M{centre[0] - 14} {centre[1]}h28m-14 -14v28" stroke="{GREY}" stroke-width="1.5"/>']
    for x, y in pixels.transpose(1, 2, 0):
        moves = _animated("cx", x, "linear") + _animated("cy", y, "linear")
        shapes.append(f'<circle cx="{x[-1]}" cy="{y[-1]}" r="5" fill="{look.colour}" opacity=".8">{moves}</circle>')
    return _film(shapes, len(path))


def moving_bits(path: np.ndarray, look: Look) -> str:
    """`path` has the axes (iteration, particle, bit)."""
    high, wide = _HEIGHT / path.shape[1], _WIDTH / path.shape[2]
    shapes = []
    for row, column in np.ndindex(path.shape[1:]):
        bits = path[:, row, column].astype(int)
        place = f'x="{column * wide + 1:g}" y="{row * high + 1:g}" width="{wide - 2:g}" height="{high - 2:g}"'
        blinks = _animated("opacity", bits, "discrete")
        shapes.append(f'<rect {place} fill="{look.colour}" opacity="{bits[-1]}">{blinks}</rect>')
    return _film(shapes, len(path))


def _animated(attribute: str, values: Iterable[int], mode: str) -> str:
    if len(texts := [str(value) for value in values]) < 2:
        return ""
    timing = f'dur="{_SECONDS}s" calcMode="{mode}" repeatCount="indefinite"'
    return f'<animate attributeName="{attribute}" values="{";".join(texts)}" {timing}/>'


def _film(shapes: list[str], frames: int) -> str:
    """A bar along the foot shows how far the run has come."""
    grows = _animated("width", [0, _WIDTH][:frames], "linear")
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT + 8}">'
        f'<svg width="{_WIDTH}" height="{_HEIGHT}"><rect width="100%" height="100%" fill="{GREY}" opacity=".1"/>'
        f"{''.join(shapes)}</svg>"
        f'<rect y="{_HEIGHT + 4}" width="{_WIDTH}" height="4" fill="{GREY}">{grows}</rect></svg>'
    )
