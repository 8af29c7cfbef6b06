"""The two demonstrations of the Learn page."""

import base64

import streamlit as st

from bpso.dashboard.widgets.chart import show_chart
from bpso.dashboard.widgets.controls import Controls, change
from bpso.dashboard.widgets.display import say
from bpso.dashboard.widgets.tables import show_table
from bpso.figures import teaching as pictures
from bpso.figures.theme import LOOKS
from bpso.support.parameters import Number
from bpso.teaching import one_update as small
from bpso.teaching import reversal as swarms

UPDATE_RULE = r"v \leftarrow \boldsymbol{w} \cdot v + c_1 r_1 (p - x) + c_2 r_2 (g - x)"
_KEPT = "The share of its velocity that a particle keeps from one iteration to the next."


def one_update(controls: Controls) -> None:
    st.markdown(
        f"A swarm packs camping gear, up to a weight of {small.CAMPING.capacities[0]}. "
        f"Follow one particle through ${UPDATE_RULE}$, in the solver's own numbers."
    )
    steering, numbers = st.columns([2, 3], gap="large")
    with steering, st.container(gap="xsmall"):
        count = Number("Iteration", "One move of every particle.", 1, small.ITERATIONS, whole=True)
        iteration = controls.slider("iteration", 1, count)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for label, to, kind in (("Back", iteration - 1, "secondary"), ("Next iteration", iteration + 1, "primary")):
                link, is_end = {"iteration": to}, not 1 <= to <= small.ITERATIONS
                st.button(label, on_click=change, args=("learn", link), disabled=is_end, type=kind)  # type: ignore[arg-type]
            options = tuple(str(k + 1) for k in range(small.PARTICLES))
            particle = int(controls.choice("particle", "1", "Particle", options, pills=True))
        rule = Number("Inertia weight w", f"{_KEPT} The run is made anew with it.", 0, 1, step=0.05)
        w = controls.slider("w", 0.9, rule)
        update = small.update_at(iteration, particle, w)
        say(small.update_in_words(update), st.info)
        show_chart(pictures.items_on_the_sigmoid(small.NAMES, update.new_v, update.new_x), "sigmoid")
        st.caption(
            "A filled point came up 1. Where x, p and g agree, both pulls are 0 and only w · v is left. "
            "So a low w shrinks v towards 0, where the bit is a coin toss again."
        )
    with numbers, st.container(key="update"):
        show_table(small.update_table(update, f"Particle {particle} in iteration {iteration}, w = {w:g}"), "numbers")


def reversal(controls: Controls) -> None:
    st.markdown(
        f"Both swarms follow the same rule, ${UPDATE_RULE}$. Raise w: the first scatters, and the second freezes."
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="large"):
        rule = Number("Inertia weight w", _KEPT, swarms.WEIGHTS[0], swarms.WEIGHTS[-1], step=0.05)
        w = controls.slider("weight", 0.4, rule)
        plays = controls.toggle("play", True, "Play", "Off shows the last iteration.")
    shown = slice(None) if plays else slice(-1, None)
    plane, bits = swarms.spreads(w)
    plane_curve, bits_curve = zip(*map(swarms.spreads, swarms.WEIGHTS), strict=True)
    left, right = st.columns(2, gap="large")
    with left:
        film = pictures.moving_points(swarms.on_a_plane(w)[shown, 0], swarms.REACH, LOOKS[1])
        _show_film("On a plane, v is a step", "standing still", w, f"{plane:.2f}", film)
        measure = "Distance at the end, on the plane"
        show_chart(pictures.spread_against_w(measure, swarms.WEIGHTS, plane_curve, w, LOOKS[1]), "spread-0")
    with right:
        film = pictures.moving_bits(swarms.on_bits(w)[shown], LOOKS[0])
        _show_film("On bits, v sets a chance", "a coin toss", w, f"{bits:.1f} of {swarms.BITS} bits", film)
        measure = "Distance at the end, in bits"
        show_chart(pictures.spread_against_w(measure, swarms.WEIGHTS, bits_curve, w, LOOKS[0]), "spread-1")
    st.caption(
        "The dots seek the cross. The bits are those of a knapsack, with a row per particle and a coloured cell for "
        f"each item that it packs. Each picture shows one run of {swarms.ITERATIONS} iterations, "
        f"and the distances are means of {swarms.RUNS} runs."
    )


def _show_film(title: str, small_v: str, w: float, distance: str, svg: str) -> None:
    st.markdown(f"**{title}.** A small v means {small_v}.  \nAt w = {w:g}, two particles end **{distance} apart**.")
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    st.html(f'<img class="bpso-film" alt="{title}: the swarm at w = {w:g}" src="{source}">')
