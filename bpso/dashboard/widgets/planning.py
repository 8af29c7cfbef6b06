"""What a plan will cost."""

import streamlit as st

from bpso.dashboard.server.limits import is_shared, limits
from bpso.problems.own import Own
from bpso.studies import Plan
from bpso.studies.tasks import estimated_seconds
from bpso.support.text import counted, shown_duration


def say_estimate(plan: Plan, before: str = "") -> None:
    runs = sum(contender.runs for _, contender in plan.cells())
    with st.spinner("Timing this machine…"):
        text = f"{before}{counted(runs, 'run')}, estimated at {shown_duration(estimated_seconds(plan))}."
    text += " The time of your own function comes on top." * any(one.kind == Own.kind for one in plan.instances)
    budget = f" A job may use {shown_duration(limits().study_seconds)} of one core." if is_shared() else ""
    st.caption(text + budget)
