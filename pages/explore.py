"""Race schedules on one instance, live."""

import streamlit as st

from bpso.dashboard.shell import page
from bpso.dashboard.views import explore_actions, race_history
from bpso.dashboard.views.explore_controls import race_controls
from bpso.dashboard.views.race import show_race
from bpso.dashboard.widgets.controls import Controls
from bpso.dashboard.widgets.messages import explained, heading

with page():
    heading(
        "Explore", "In binary PSO a low inertia weight w explores and a high one exploits. Race the schedules and see."
    )
    controls = Controls("explore")
    plan = race_controls(controls)
    kept, view = explore_actions.toolbar(controls, plan)
    controls.publish()
    if kept:
        with st.container(), explained():
            race_history.race_heading(kept, plan)
            show_race(kept, view)
    else:
        explore_actions.welcome(plan)
    race_history.kept_results(kept)
