"""A part of a page that follows a job."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import streamlit as st

from bpso.dashboard.server.jobs import Job
from bpso.dashboard.server.limits import is_shared
from bpso.dashboard.server.state import SERVER
from bpso.dashboard.session import state_of
from bpso.dashboard.widgets.messages import explained, say

_LONGEST_WAIT = 5  # seconds in line, so that one slow page cannot hold up the others


@dataclass
class _Shown:
    active: set[Job] = field(default_factory=set)
    in_line: bool = False  # whether the next drawing of the whole page waits in line


def draw_in_line() -> None:
    """For the page that comes next, where a whole class asks for one at the same moment."""
    state_of(_Shown).in_line = True


@contextmanager
def in_line(always: bool = False) -> Iterator[None]:
    """Pages share one interpreter. Those that follow jobs take it one at a time, so a moved control waits for few."""
    shown = state_of(_Shown)
    waits, shown.in_line = always or shown.in_line, False
    is_held = waits and is_shared() and SERVER.drawing.acquire(timeout=_LONGEST_WAIT)
    try:
        yield
    finally:
        if is_held:
            SERVER.drawing.release()


def shown_as_active(job: Job | None) -> bool:
    """For what a page draws before `follow`, which reruns the page even if the job ends in between."""
    if active := job is not None and job.active:
        state_of(_Shown).active.add(job)
    return active


def follow(draw: Callable[[bool], object], is_busy: Callable[[], bool], seconds: float = 0.4) -> bool:
    """Calls draw(busy) again and again while the work goes on, and reruns the page when it ends. Returns busy."""
    busy, pace, shown, is_timed = is_busy(), _pace(), state_of(_Shown), False

    @st.fragment(run_every=seconds * pace if busy else None)
    def part() -> None:
        if is_busy() != busy or not all(job.active for job in shown.active) or (busy and _pace() != pace):
            shown.active.clear()
            draw_in_line()
            st.rerun()
        with in_line(is_timed), explained():
            draw(busy)

    part()
    is_timed = busy
    return busy


def _pace() -> int:
    """With many jobs each advances slowly, and fewer redraws leave the interpreter to the solver."""
    jobs = SERVER.working_jobs
    return 1 if jobs < 4 else 3 if jobs < 16 else 8


def show_progress(job: Job | None, text: str) -> None:
    """In a box of its own, so that what follows keeps its place when the bar goes."""
    with st.container():
        if job and (status := job.status).active:
            st.progress(status.share, f"{text}, {status.outlook}")
        elif job:
            say(status.error, st.error)
