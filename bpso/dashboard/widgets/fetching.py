"""A button that downloads published sets."""

import streamlit as st

from bpso.dashboard.widgets.messages import explained
from bpso.problems.knapsack.fetch import fetch, find_set


def fetch_button(sets: list[str]) -> None:
    if st.button(f"Fetch {' and '.join(sets)}", icon=":material/cloud_download:"):
        with explained():
            for name in sets:
                with st.spinner(f"Fetching {name}…"):
                    fetch(find_set(name))
            st.rerun()
