"""Files that hold another problem than a knapsack: a graph's edges, or a problem that was saved as JSON."""

from contextlib import suppress
from functools import partial

import streamlit as st

from bpso.dashboard.session import visitor
from bpso.dashboard.widgets.controls import change
from bpso.dashboard.widgets.messages import say
from bpso.problems.contract import Problem
from bpso.problems.knapsack.formats import Answers, Question, Reading
from bpso.problems.knapsack.formats.sheets import open_sheets
from bpso.problems.max_cut.graph import MaxCut
from bpso.problems.max_cut.reader import likeness_to_graph
from bpso.problems.registry import names_its_kind, read_problem_bytes
from bpso.support.errors import InputError
from bpso.support.text import markdown_text

_KINDS = {MaxCut.kind: "A graph, to find its largest cut", "knapsack": "A knapsack"}


def is_knapsack(data: bytes, key: str) -> bool | None:
    """Asks only about a file that resembles a graph. None until that is answered."""
    likeness, fits_knapsack = _likeness(key, data)
    if names_its_kind(data) or likeness == "none":
        return not names_its_kind(data)
    usual = 0 if not fits_knapsack else None if likeness == "sure" else 1
    kind = st.radio("This file holds", list(_KINDS), usual, _KINDS.__getitem__, f"{key}-kind", horizontal=True)
    return None if kind is None else kind == "knapsack"


@st.cache_resource(scope="session", max_entries=16, show_spinner=False)
def _likeness(key: str, _data: bytes) -> tuple[str, bool]:
    if (likeness := likeness_to_graph(_data)) != "none":
        with suppress(InputError):
            return likeness, bool(open_sheets(_data, "")[0].read(Answers()))
    return likeness, False


@st.cache_resource(scope="session", max_entries=8, show_spinner=False)
def _reading(key: str, _data: bytes, name: str, decimal: str | None) -> Reading[Problem]:
    return read_problem_bytes(_data, name, Answers(MaxCut.kind, decimal))


def take_in(data: bytes, name: str, key: str) -> Problem | None:
    """Reads it, adds it to the visitor's own, and says how it was read. None while a question is open."""
    try:
        reading = _reading(key, data, name, None)
    except Question as question:
        say(question.question, st.info)
        shown = {mark: markdown_text(text) for mark, text in question.choices.items()}
        if not (mark := st.radio("Decimal mark", list(shown), None, shown.__getitem__, f"{key}-decimal")):
            return None
        reading = _reading(key, data, name, mark)
    guest, added = visitor(), f"{key}-added-{reading.instances[0].fingerprint}"
    if added not in st.session_state:  # or a file that is still in its field would undo a removal
        st.session_state[added] = guest.others.add(key, reading.instances)[0].name
    if problem := guest.others.get(st.session_state[added]):
        say("\n".join([f"Read {problem.name}: {problem.size}. Layout: {reading.layout}.", *reading.notes]), st.success)
    return problem


def open_button(problem: Problem, key: str) -> None:
    if st.button("Open in Explore", key=f"{key}-open", type="primary"):
        change("explore", {"instance": problem.name})
        st.switch_page("pages/explore.py")


def own_list() -> None:
    """The visitor's graphs and other problems. A removal can be undone."""
    others, removed = visitor().others, st.session_state.get("removed-problem")
    if others or removed:
        st.subheader("Your graphs and other problems", anchor=False)
    for k, problem in enumerate(others.values()):
        with st.container(horizontal=True, vertical_alignment="center"):
            say(f"{problem.name}: {problem.size}", partial(st.markdown, width="content"))
            open_button(problem, f"other-{k}")
            st.button("Remove", key=f"remove-{problem.name}", on_click=_remove, args=(problem.name,))
    if removed and removed not in others.values():
        st.button(markdown_text(f"Bring back {removed.name}"), on_click=_bring_back, args=(removed,))


def _bring_back(problem: Problem) -> None:
    visitor().others.add(problem.name, [problem])


def _remove(name: str) -> None:
    if removed := visitor().others.remove(name):
        st.session_state["removed-problem"] = removed
