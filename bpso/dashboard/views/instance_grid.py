"""Editing an instance in a grid. The cells go through the table reader, so faults are named in the same way."""

import csv
import io
from typing import Any

import streamlit as st

from bpso.dashboard.session import visitor
from bpso.dashboard.views.instances import take_in
from bpso.problems.knapsack.formats import read_bytes
from bpso.problems.knapsack.formats.writers import TEMPLATE, constraint_names, item_names
from bpso.problems.knapsack.instance import Instance
from bpso.support.errors import InputError
from bpso.support.text import spreadsheet_text

_EXAMPLE = "A small example"
_MOST_CELLS = 20_000


def grid() -> None:
    import pandas as pd

    with st.container(horizontal=True):
        start = st.selectbox(
            "Start from", [_EXAMPLE, *visitor().instance_names()], key="grid-start", persist_state="session"
        )
        base = read_bytes(TEMPLATE.encode(), "example").instances[0] if start == _EXAMPLE else visitor().instance(start)
        if base.weights.size > _MOST_CELLS or base.constraints > 50 or base.exact.largest_sum >= 2**53:
            raise InputError(
                f"The grid holds {_MOST_CELLS:,} weights of up to 15 digits, in 50 columns. "
                "Download this instance as CSV to edit it."
            )
        count = st.number_input("Constraints", 1, 50, base.constraints, key=f"grid-m-{start}", persist_state="session")
        name = st.text_input("Name", "edited", key="grid-name", max_chars=60, persist_state="session")
    drafts, key = st.session_state.setdefault("drafts", {}), f"grid-{base.fingerprint}-{count}"
    if f"{key}-items" not in st.session_state:  # a new editor starts from the last draft, so nothing typed is lost
        items, limits = drafts.get(base.fingerprint) or _frames(base)
        columns = [f"w{j}" for j in range(count)]
        limits = limits.reindex(range(count))
        limits["name"] = [own if isinstance(own, str) else f"weight {j + 1}" for j, own in enumerate(limits["name"])]
        st.session_state["grid-rows"] = (
            items.reindex(columns=["item", "profit", *columns]).reset_index(drop=True),
            limits,
        )
    items, limits = st.session_state["grid-rows"]
    left, right = st.columns([3, 2], gap="large")
    number = st.column_config.NumberColumn
    limits = right.data_editor(
        limits,
        key=f"{key}-limits",
        hide_index=True,
        column_config={"name": "Constraint", "capacity": number("Capacity", format="plain")},
    )
    labels = {f"w{j}": number(f"Weight {j + 1}", format="plain") for j in range(count)}
    labels |= {"item": st.column_config.TextColumn("Item"), "profit": number("Profit", format="plain")}
    items = left.data_editor(items, key=f"{key}-items", num_rows="dynamic", hide_index=True, column_config=labels)
    drafts[base.fingerprint] = items, limits

    def cell(value: Any) -> Any:
        return "" if pd.isna(value) else spreadsheet_text(value) if isinstance(value, str) else value

    rows = [["item", "profit", *limits["name"]], *items.to_numpy().tolist(), ["capacity", None, *limits["capacity"]]]
    csv.writer(out := io.StringIO()).writerows([cell(value) for value in row] for row in rows)
    if st.button("Use this instance", type="primary"):
        st.session_state.edited = out.getvalue().encode(errors="replace"), name.replace("/", "∕") or "edited"
    if used := st.session_state.get("edited"):
        take_in(used[0], used[1], f"edited {used[1]}", "edited")


def _frames(instance: Instance) -> tuple[Any, Any]:
    import pandas as pd

    weights = {f"w{j}": row.astype(float) for j, row in enumerate(instance.weights)}
    items = pd.DataFrame({"item": item_names(instance), "profit": instance.profits.astype(float), **weights})
    return items, pd.DataFrame({"name": constraint_names(instance), "capacity": instance.capacities.astype(float)})
