"""What only the browser can do with the page's address and cookie."""

from pathlib import Path

import streamlit as st

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


def tell_browser(key: str, **data: object) -> dict[str, str] | None:
    """Takes a `cookie` or a `query`. Returns the query that Back or Forward has just led to, if they have."""
    with st.container(key=f"unseen-{key}"):
        component = st.components.v2.component("bpso_address", js=_SCRIPT)
        query = component(key=key, data=data, on_returned_change=lambda: None).get("returned")
    return {name: str(text) for name, text in query.items()} if isinstance(query, dict) else None
