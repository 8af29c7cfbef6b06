"""The quick form of a study: one or two parameters, on one instance or a few. And the tuner."""

import streamlit as st

from bpso.dashboard.shell import page
from bpso.dashboard.views.sweep import sweep, tuning
from bpso.dashboard.widgets.controls import Controls
from bpso.dashboard.widgets.display import explained

_HELP = "A sweep charts one or two parameters. The tuner searches all of them."

with page("Sweep", "Vary a parameter and see where Δ%, the gap to the optimum, is smallest, or tune them all."):
    controls = Controls("sweep")
    with st.sidebar:
        mode = controls.choice("mode", "sweep", "Task", {"sweep": "Sweep", "tune": "Tune"}, _HELP, pills=True)
    if mode == "tune":
        plan = None
        with st.container(), explained():
            plan = tuning.tuning_controls(controls)
        with st.container(), explained():
            tuning.toolbar(plan)
        controls.publish()
        tuning.show_tuning(plan)
    else:
        kind, grid = "", None
        with st.container(), explained():
            kind, grid = sweep.sweep_controls(controls)
        with st.container(), explained():
            sweep.toolbar(kind, grid)
        log = sweep.scale_control(controls)
        controls.publish()
        sweep.show_sweep(log)
