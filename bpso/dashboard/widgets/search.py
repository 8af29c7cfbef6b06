"""The controls below the schedules, which Explore, Sweep and Studies share. Each appears only where it applies."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import streamlit as st

from bpso.algorithms.setting import SWARM_KEYS
from bpso.dashboard.widgets import settings
from bpso.dashboard.widgets.controls import Controls
from bpso.problems.contract import Problem
from bpso.solving.engines import has_kernel


class Search(NamedTuple):
    values: dict[str, Any]  # for every setting
    seed: int
    engine: str
    baselines: bool


def search_controls(controls: Controls, problems: Sequence[Problem], engine: str, stops: bool = True) -> Search:
    """`stops` offers a value at which runs stop."""
    keys = [key for key in SWARM_KEYS if key != "constraints" or any(one.can_repair for one in problems)]
    with st.expander("Swarm and seed"):
        values, seed = settings.swarm_values(controls, keys=keys), settings.seed_control(controls)
    with st.expander("Budget"):
        values["evaluations"] = controls.number("evaluations", None, empty="particles × iterations")
        if values["evaluations"] and values["iterations"]:
            st.caption("The evaluations take the place of the iterations that are set above.")
        if stops:
            values["stop_at"] = controls.number("stop_at", None, empty="never")
    engine = settings.engine_control(controls, engine) if any(map(has_kernel, problems)) else "numpy"
    help = "Adds random search with the same budget, and the problem's simple methods, such as greedy"
    help += ", and HiGHS with its time." if any(one.can_prove for one in problems) else "."
    return Search(values, seed, engine, controls.toggle("baselines", False, "Baselines", help))
