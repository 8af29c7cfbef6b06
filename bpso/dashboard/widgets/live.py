"""A part of a page that follows a job."""

from collections.abc import Callable
from dataclasses import dataclass, field

import streamlit as st

from bpso.dashboard.server.jobs import Job
from bpso.dashboard.server.state import SERVER
from bpso.dashboard.session import state_of
from bpso.dashboard.widgets.messages import explained, say


@dataclass
class _Shown:
    active: set[Job] = field(default_factory=set)


def shown_as_active(job: Job | None) -> bool:
    """For what a page draws before `follow`, which reruns the page even if the job ends in between."""
    if active := job is not None and job.active:
        state_of(_Shown).active.add(job)
    return active


def follow(draw: Callable[[bool], object], is_busy: Callable[[], bool], seconds: float = 0.4) -> bool:
    """Calls draw(busy) again and again while the work goes on, and reruns the page when it ends. Returns busy."""
    busy, pace, shown = is_busy(), _pace(), state_of(_Shown)

    @st.fragment(run_every=seconds * pace if busy else None)
    def part() -> None:
        if is_busy() != busy or not all(job.active for job in shown.active) or (busy and _pace() != pace):
            shown.active.clear()
            st.rerun()
        with explained():
            draw(busy)

    part()
    return busy


def _pace() -> int:
    """With many jobs each advances slowly, and fewer redraws keep every page responsive."""
    jobs = SERVER.working_jobs
    return 1 if jobs < 3 else 4 if jobs < 13 else 10


def show_progress(job: Job | None, text: str) -> None:
    """In a box of its own, so that what follows keeps its place when the bar goes."""
    with st.container():
        if job and (status := job.status).active:
            st.progress(status.share, f"{text}, {status.outlook}")
        elif job:
            say(status.error, st.error)
