"""Inputs that the address does not hold. The others are in `controls`."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from bpso.problems.knapsack.formats import Question
from bpso.support.text import markdown_text


def handing_to(take: Callable[[Any], object], key: str) -> dict[str, Any]:
    """The arguments by which a widget hands each new value to `take`."""
    return {"key": key, "on_change": lambda: take(st.session_state[key])}


def answer_to(question: Question, label: str, **more: Any) -> str | None:
    """None until one of its choices is made."""
    shown = {choice: markdown_text(text) for choice, text in question.choices.items()}
    return st.radio(label, list(shown), None, shown.__getitem__, **more)


def result_list(label: str, titles: dict[int, str], shown: int, show: Callable[[int], object], **more: Any) -> None:
    """A list per result on screen: the browser echoes an old choice, which one list would take for a new one."""
    numbers, choose = list(titles), handing_to(show, f"result-{max(titles)}-{shown}")
    st.selectbox(label, numbers, numbers.index(shown), titles.__getitem__, **choose, **more)
