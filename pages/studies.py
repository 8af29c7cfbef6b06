"""Instances × settings × runs, stored, with the statistics that a referee asks for."""

import streamlit as st

from bpso.dashboard.shell import page
from bpso.dashboard.views import study, study_list, study_setup
from bpso.dashboard.widgets.controls import Controls
from bpso.dashboard.widgets.messages import explained, heading

with page():
    heading("Studies", "Which setting is better, where, and how surely?")
    controls, plan = Controls("studies"), None
    faults = st.container()
    with st.container(border=True, gap="xsmall"):
        with explained():
            plan = study_setup.plan_controls(controls)
        with explained():
            study_setup.new_study(controls, plan)
    store = study_list.study_bar(controls)
    if store:
        with explained():
            study.show_study(controls, store)
    with faults:
        controls.publish()
