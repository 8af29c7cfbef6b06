"""Charts of the one-bit theory. Each takes one bit per curve, by its label."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from bpso.analysis.agreement import Agreement
from bpso.figures.chart import Chart, Spec, axis, line, points, two_panels
from bpso.figures.theme import GREY, LOOKS, Look
from bpso.theory import Distribution, FrozenBit, long_run, miss_rates

_THIN = {"color": GREY, "width": 1}


def _chart(title: str, bit: FrozenBit, traces: list[Spec], x_axis: Spec, y_axis: Spec) -> Chart:
    """p and g go on an axis, which every export keeps. A printed chart has no title."""
    x_axis["title"]["text"] += f" (p = {bit.p}, g = {bit.g})"
    return Chart(title, traces, {"xaxis": x_axis, "yaxis": y_axis}, _caption(bit))


def _caption(bit: FrozenBit) -> str:
    limit = "no velocity limit" if bit.v_max is None else f"v_max = {bit.v_max:g}"
    return f"p = {bit.p}, g = {bit.g}, c1 = {bit.c1:g}, c2 = {bit.c2:g}, v0 = {bit.v0:g}, {limit}."


def _first(over_time: Mapping[str, Distribution]) -> FrozenBit:
    return next(iter(over_time.values())).bit


def drift(bits: Mapping[str, FrozenBit]) -> Chart:
    stars = {name: bit.v_star() for name, bit in bits.items()}
    reach = max(6, *(abs(star) * 1.3 for star in stars.values() if star is not None), 0)
    v = np.linspace(-reach, reach, 161)
    traces = [line("No drift", v[[0, -1]], [0, 0], _THIN, showlegend=False, meta="")]
    for (name, bit), look in zip(bits.items(), LOOKS, strict=False):
        star = stars[name]
        label = name if star is None else f"{name}, v* = {star:.3f}"
        traces.append(line(label, v, bit.drift(v), look.line, legendgroup=name))
        if star is not None:
            traces.append(points(f"v* at {name}", [star], [0], look.marker(11), legendgroup=name, showlegend=False))
    return _chart("The drift", next(iter(bits.values())), traces, axis("Velocity v"), axis("Expected change E[Δv]"))


def mean_velocity(over_time: Mapping[str, Distribution], simulated: Mapping[str, np.ndarray]) -> Chart:
    """With one bit, also a few single paths inside their envelope."""
    traces: list[Spec] = []
    y_axis = axis("Velocity v")
    for (name, computed), look in zip(over_time.items(), LOOKS, strict=False):
        paths, t = simulated[name], np.arange(len(computed.mass))
        if len(over_time) == 1:
            low, high = computed.bit.envelope(len(t) - 1)
            edge = {"color": GREY, "width": 1.5, "dash": "dash"}
            traces.append(line("Envelope, lower", t, low, edge, legendgroup="envelope", showlegend=False))
            traces.append(line("Envelope", t, high, edge, legendgroup="envelope", meta="Envelope, upper"))
            for k in range(3):
                path = {"legendgroup": "paths", "showlegend": k == 0, "meta": f"Path {k + 1}"}
                traces.append(line("Single paths", t, paths[:, k], {"color": LOOKS[4].faded(0.8), "width": 1}, **path))
            # The envelope can be a hundred times wider than any path, so it may leave the picture.
            room = np.ptp(paths) + 0.5
            y_axis["range"] = [max(low.min(), paths.min() - room) - 0.3, min(high.max(), paths.max() + room) + 0.3]
        traces.append(line(f"{name}, computed", t, computed.mean_velocity, look.line | {"width": 2.5}))
        every = slice(None, None, max(len(t) // 25, 1))
        marker = look.marker(7) | {"symbol": f"{look.symbol}-open"}
        traces.append(points(f"{name}, simulated", t[every], paths[every].mean(axis=1), marker))
    if len(over_time) > 1 and max(abs(one.mean_velocity).max() for one in over_time.values()) < 0.25:
        y_axis["range"] = [-0.5, 0.5]  # or the noise of the simulation would fill the picture
    return _chart("Mean velocity over time", _first(over_time), traces, axis("Step t"), y_axis)


def velocity_distribution(over_time: Mapping[str, Distribution]) -> Chart:
    """After the last step, and, with one bit, in the long run."""
    traces, seen = [], []
    for (name, computed), look in zip(over_time.items(), LOOKS, strict=False):
        states = [(f"{name}, t = {len(computed.mass) - 1}", replace(computed, mass=computed.mass[-1]), look)]
        if len(over_time) == 1 and (settled := long_run(computed.bit)):
            states.append(("Long run", settled, LOOKS[1]))
        for label, state, own in states:
            traces.append(_in_bands(label, state, own))
            seen += state.velocities[state.mass > 1e-5].tolist()
    x_axis = axis("Velocity v", range=[min(seen) - 0.5, max(seen) + 0.5])
    y_axis = axis("Chance per 0.25 of v", rangemode="tozero")
    return _chart("The distribution of v", _first(over_time), traces, x_axis, y_axis)


def _in_bands(label: str, state: Distribution, look: Look) -> Spec:
    """Bands rather than a density, which does not exist where mass sits at the limit."""
    v, cumulative = state.velocities, np.cumsum(state.mass)
    centres = np.arange(np.floor(v[0] * 4) - 1, np.ceil(v[-1] * 4) + 2) / 4
    half = (v[1] - v[0]) / 2 if len(v) > 1 else 1e-9
    edges = np.append(centres - 0.125, centres[-1] + 0.125)
    mass = np.diff(np.interp(edges, np.append(v[0] - half, v + half), np.append(0, cumulative)))
    return line(label, centres, mass, look.line | {"shape": "hvh"}, fill="tozeroy", fillcolor=look.faded(0.1))


def chance_of_one(over_time: Mapping[str, Distribution]) -> Chart:
    traces = [
        line(name, np.arange(len(computed.mass)), computed.chance_of_one, look.line)
        for (name, computed), look in zip(over_time.items(), LOOKS, strict=False)
    ]
    y_axis = axis("P(x = 1)", range=[-0.02, 1.02])
    return _chart("The chance that the bit is 1", _first(over_time), traces, axis("Step t"), y_axis)


def stray_bits(bit: FrozenBit, items: int) -> Chart:
    """For p = g, whatever the bit's own p and g."""
    weights, rates = miss_rates(bit.c1, bit.c2, bit.v_max)
    settled = replace(bit, p=1, g=1)
    state = long_run(settled)
    rate, top = float(state.miss_rate) if state else 0.0, float(rates.max()) * 1.08
    label = f"w = {bit.w:g} strays by {rate * items:.1f} of {items:,} bits"
    traces = [
        line("Miss rate", weights, rates, LOOKS[0].line),
        points(label, [bit.w], [rate * items], {"size": 12, "color": LOOKS[1].colour}, yaxis="y2"),
    ]
    right = axis("Stray bits", overlaying="y", side="right", range=[0, top * items], showgrid=False, tickmode="auto")
    layout = {"xaxis": axis("Inertia weight w"), "yaxis": axis("Miss rate", range=[0, top]), "yaxis2": right}
    return Chart("Miss rate and stray bits", traces, layout, _caption(settled))


def predicted_and_measured(found: Agreement) -> Chart:
    x, mean = found.measured.iterations + 1, found.measured.diversity.mean(axis=0)
    traces = [
        line("Within 10%", x, np.where(found.holds, mean, np.nan), {"color": LOOKS[2].faded(0.3), "width": 12}),
        line("Measured", x, mean, LOOKS[0].line),
        line("Predicted", x, found.predicted, LOOKS[1].line),
        line("Bits with p = g", x, 100 * found.agreeing, {"color": GREY, "width": 2}, yaxis="y2"),
    ]
    layout = two_panels(axis("Iteration"), "Mean distance (bits)", "p = g (%)") | {"height": 440}
    return Chart("Diversity, predicted and measured", traces, layout)
