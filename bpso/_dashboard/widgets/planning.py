"""What a plan will cost."""

import streamlit as st

from bpso._dashboard.server.limits import is_shared, limits
from bpso._text import counted, shown_duration
from bpso.studies import Plan
from bpso.studies._tasks import estimated_seconds


def say_estimate(plan: Plan) -> None:
    runs = sum(arm.runs for _, arm in plan._cells())
    with st.spinner("Timing this machine…"):
        text = f"{counted(runs, 'run')}, estimated at {shown_duration(estimated_seconds(plan))}."
    budget = f" A job may use {shown_duration(limits().study_seconds)} of one core." if is_shared() else ""
    st.caption(text + budget)
