"""What only the browser can do with the page's address and cookie."""

from pathlib import Path

import streamlit as st

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


def _mount(key: str, **data: object) -> object:
    with st.container(key=f"unseen-{key}"):
        component = st.components.v2.component("bpso_address", js=_SCRIPT)
        return component(key=key, data=data, on_returned_change=lambda: None).get("returned")


def watch_history(cookie: str) -> dict[str, str] | None:
    """Sets the cookie. Returns the query that Back or Forward has just led to, if they have."""
    query = _mount("history", cookie=cookie)
    return {name: str(text) for name, text in query.items()} if isinstance(query, dict) else None


def correct_address(query: dict[str, str]) -> None:
    """Rewrites the address without a new entry in the browser's history."""
    _mount("address", query=list(query.items()))
