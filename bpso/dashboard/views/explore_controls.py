"""The sidebar of the Explore page."""

import streamlit as st

from bpso.algorithms.baseline import RANDOM_SEARCH, random_search
from bpso.dashboard.session import visitor
from bpso.dashboard.widgets import settings
from bpso.dashboard.widgets.chart import show_chart
from bpso.dashboard.widgets.controls import Controls
from bpso.figures import over_time
from bpso.solving.race import RacePlan

LESSONS = {
    "The paper's race": (
        {},
        "Up starts slowly and ends best. Watch Down's diversity collapse at once and then rise, too late to help. "
        "Con is the paper's w = 0.9; set its w to 0.97 for a much harder rival.",
    ),
    "Why low w explores": (
        {"schedules": "con", "w": "0.4", "con.name": "w = 0.4", "extra": "2", "iterations": "1000"}
        | {
            "x1.schedule": "con",
            "x1.w": "0.9",
            "x1.name": "w = 0.9",
            "x2.schedule": "con",
            "x2.w": "1",
            "x2.name": "w = 1",
        },
        "Look at the swarms below the charts: at w = 0.4 the bits boil for ever, and at w = 1 they freeze.",
    ),
    "Up against a warmer Up": (
        {"schedules": "up|scaled", "extra": "1", "x1.schedule": "up", "x1.w_min": "0.85", "x1.name": "Up from 0.85"},
        "Up spends most of its run too hot to make progress. Starting higher helps, and Scaled derives w from n.",
    ),
    "V shapes turn it round": (
        {"transfer": "v4"},
        "Under a V shape, zero velocity freezes a bit, so now it is a low w that exploits.",
    ),
}


def race_controls(controls: Controls) -> RacePlan | None:
    """None while no contender is chosen."""
    with st.sidebar:
        instance = visitor().instance(settings.instance_choice(controls))
        schedules, shared = settings.schedule_controls(controls)
        preview = st.container()
        runs = settings.runs_control(controls, 20, 1000)
        with st.expander("Swarm and seed"):
            shared |= settings.swarm_values(controls)
            seed = settings.seed_control(controls)
        engine, baselines = settings.engine_control(controls, "numpy"), settings.baselines_control(controls)
        with st.expander("Names and own settings"):
            chosen = settings.contender_controls(controls, schedules, shared)
        settings.show_formulas(chosen.values())
    contenders = {name: setting.resolved(instance) for name, setting in chosen.items()}
    if not contenders:
        return None
    with preview:
        show_chart(over_time.schedules(contenders, instance.items), "schedules")
    if baselines:
        contenders[RANDOM_SEARCH] = random_search(next(iter(contenders.values())))
    return RacePlan(instance, contenders, runs, seed, engine, baselines)
