"""A part of a page that follows a job."""

from collections.abc import Callable

import streamlit as st

from bpso._dashboard.server.jobs import Job, working_jobs
from bpso._dashboard.widgets.messages import explained, say


def follow(draw: Callable[[bool], object], is_busy: Callable[[], bool], seconds: float = 0.4) -> None:
    """Calls draw(busy), again and again while the work goes on, and reruns the whole page when it ends."""
    busy, pace = is_busy(), _pace()

    @st.fragment(run_every=seconds * pace if busy else None)
    def part() -> None:
        if is_busy() != busy or (busy and _pace() != pace):
            st.rerun()
        with explained():
            draw(busy)

    part()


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
