"""Instances × settings × runs, stored, with the statistics that a referee asks for."""

import streamlit as st

from bpso.dashboard.shell import page
from bpso.dashboard.views.studies.new_study import new_study, plan_controls
from bpso.dashboard.views.studies.results import show_study
from bpso.dashboard.views.studies.toolbar import toolbar
from bpso.dashboard.widgets.controls import Controls
from bpso.dashboard.widgets.display import explained

with page("Studies", "Which setting is better, where, and how surely?"):
    controls, plan = Controls("studies"), None
    faults = st.container()
    with st.container(border=True, gap="xsmall"):
        with explained():
            plan = plan_controls(controls)
        with explained():
            new_study(controls, plan)
    store = toolbar(controls)
    if store:
        with explained():
            show_study(controls, store)
    with faults:
        controls.publish()
