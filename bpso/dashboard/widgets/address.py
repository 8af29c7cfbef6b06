"""What only the browser can do with the page's address and cookie."""

from pathlib import Path

import streamlit as st

from bpso.dashboard import session

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


def tell_browser(key: str, **data: object) -> dict[str, str] | None:
    """Takes a `cookie` or a `query`. Returns the query that Back or Forward has just led to, if they have."""
    with st.container(key=f"unseen-{key}"):
        component = st.components.v2.component("bpso_address", js=_SCRIPT)
        told = component(key=key, data=data, on_returned_change=lambda: None, on_recognised_change=lambda: None)
    query = told.get("returned")
    if isinstance(recognised := told.get("recognised"), dict) and session.adopt(recognised.get("token")):
        query = recognised.get("query")
    return {name: str(text) for name, text in query.items()} if isinstance(query, dict) else None
