"""A part of a page that follows a job."""

from collections.abc import Callable

import streamlit as st

from bpso.dashboard.server.jobs import Job, working_jobs
from bpso.dashboard.widgets.messages import explained, say


def shown_as_active(job: Job | None) -> bool:
    """For what a page draws before `follow`, which reruns the page even if the job ends in between."""
    st.session_state.active_job = job if job and job.active else None
    return st.session_state.active_job is not None


def follow(draw: Callable[[bool], object], is_busy: Callable[[], bool], seconds: float = 0.4) -> bool:
    """Calls draw(busy) again and again while the work goes on, and reruns the page when it ends. Returns busy."""
    busy, pace, job = is_busy(), _pace(), st.session_state.pop("active_job", None)

    @st.fragment(run_every=seconds * pace if busy else None)
    def part() -> None:
        if is_busy() != busy or (job and not job.active) or (busy and _pace() != pace):
            st.rerun()
        with explained():
            draw(busy)

    part()
    return busy


def _pace() -> int:
    """With many jobs each advances slowly, and fewer redraws keep every page responsive."""
    jobs = working_jobs()
    return 1 if jobs < 3 else 4 if jobs < 13 else 10


def show_progress(job: Job | None, text: str) -> None:
    """In a box of its own, so that what follows keeps its place when the bar goes."""
    with st.container():
        if job and job.active:
            st.progress(job.share, f"{text}, {job.time_left()}")
        elif job:
            say(job.error, st.error)
