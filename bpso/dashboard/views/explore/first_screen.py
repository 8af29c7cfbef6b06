"""What Explore shows before the first race: the method in three sentences, its rule and a picture."""

import streamlit as st

from bpso.dashboard.views.explore.lessons import load_lesson
from bpso.dashboard.views.learn.demonstrations import UPDATE_RULE
from bpso.dashboard.widgets.chart import show_chart
from bpso.dashboard.widgets.display import say
from bpso.figures.teaching import velocity_to_chance
from bpso.solving.race import RacePlan
from bpso.teaching.lesson import our_lessons

_METHOD = """
We search for the most profitable items that fit into a **knapsack**, and write a selection as a row of bits:
1 is packed, 0 is left out.

A **swarm** holds many selections, called **particles**, and pulls each one, x, towards the best that it has found
itself, p, and the best that any has found, g.

The pulls add up in each bit's **velocity** v, which sets its chance of being 1, and in every step the
**inertia weight w** multiplies that velocity:
"""
_SCHEDULES = (
    "A **schedule** says how w changes during a run: **Up** raises it, **Down** lowers it, and **Con** keeps it "
    "constant. The ramp length **ρ** is the share of the run that the rise or fall takes."
)
_ITEMS = ("tent", "stove", "rope", "torch", "map")
_SWARM = {"Particle 1": "10110", "Particle 2": "01011", "Best, g": "11001"}


def _small_swarm() -> str:
    head = "".join(f"<th>{item}</th>" for item in _ITEMS)
    rows = "".join(
        f"<tr><th>{name}</th>" + "".join(f'<td class="bit-{bit}">{bit}</td>' for bit in bits) + "</tr>"
        for name, bits in _SWARM.items()
    )
    return f'<table class="bpso-bits" aria-label="A small swarm"><tr><td></td>{head}</tr>{rows}</table>'


def method() -> None:
    left, right = st.columns([3, 2], gap="medium")
    with left, st.container(gap="xsmall"):
        st.markdown(_METHOD)
        st.latex(UPDATE_RULE)
        st.caption("r₁ and r₂ are fresh random numbers from 0 to 1, and c₁ = c₂ = 2 are the strengths of the pulls.")
    with right, st.container(gap="xsmall"):
        st.html(_small_swarm())
        show_chart(velocity_to_chance(), "velocity-to-chance")


def welcome(plan: RacePlan | None) -> None:
    method()
    st.markdown(_SCHEDULES)
    if plan:
        say(
            f"Press Run to race {', '.join(plan.contenders)} on {plan.instance.name} "
            f"({plan.instance.size}), or start a lesson:"
        )
    with st.container(horizontal=True, gap="xsmall"):
        for name, lesson in our_lessons().items():
            st.button(lesson.title, on_click=load_lesson, args=(name,))
