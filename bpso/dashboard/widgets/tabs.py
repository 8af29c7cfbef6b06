"""Tabs of which only the open one is computed."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from bpso.dashboard.widgets.messages import explained


def lazy_tabs(parts: Mapping[str, Any], key: str, *arguments: object) -> None:
    for tab, draw in zip(st.tabs(list(parts), key=key, on_change="rerun"), parts.values(), strict=True):
        if tab.open:
            with tab, explained():
                draw(*arguments)
