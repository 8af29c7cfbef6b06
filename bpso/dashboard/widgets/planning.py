"""What a plan will cost."""

import streamlit as st

from bpso.dashboard.server.admission import estimate
from bpso.dashboard.server.limits import is_shared, limits
from bpso.dashboard.session import visitor
from bpso.studies import Plan
from bpso.support.text import counted, shown_duration


def say_estimate(plan: Plan, before: str = "", more_seconds: float = 0) -> None:
    runs = sum(contender.runs for _, contender in plan.cells())
    with st.spinner("Timing this machine…"):
        found = estimate(visitor().key, plan)
    proofs = f", with {counted(found.proofs, 'proof')} of an optimum" * bool(found.proofs)
    text = f"{before}{counted(runs, 'run')}, estimated at {shown_duration(found.seconds + more_seconds)}{proofs}."
    budget = f" A job may use {shown_duration(limits().study_seconds)} of one core." if is_shared() else ""
    st.caption(text + budget)
