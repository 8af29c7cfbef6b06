"""The quick form of a study: one or two parameters, on one instance or a few."""

import streamlit as st

from bpso.dashboard.shell import page
from bpso.dashboard.views import sweep
from bpso.dashboard.widgets.controls import Controls
from bpso.dashboard.widgets.messages import explained, heading

with page():
    heading("Sweep", "Vary a parameter, and see where Δ%, the gap to the optimum, is smallest.")
    controls = Controls("sweep")
    with st.container(), explained():
        sweep.toolbar(*sweep.sweep_controls(controls))
    log = sweep.scale_control(controls)
    controls.publish()
    sweep.show_sweep(log)
