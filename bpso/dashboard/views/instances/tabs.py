"""The parts of the Instances page."""

from functools import partial

import streamlit as st

from bpso.dashboard.session import visitor
from bpso.dashboard.views.instances import changes
from bpso.dashboard.widgets import graph_intake, intake
from bpso.dashboard.widgets.chart import show_chart
from bpso.dashboard.widgets.controls import Controls, change
from bpso.dashboard.widgets.fetching import fetch_button
from bpso.dashboard.widgets.live import follow
from bpso.dashboard.widgets.messages import explained, say
from bpso.dashboard.widgets.settings import instance_choice
from bpso.dashboard.widgets.tables import download, show_table
from bpso.figures.pictures import profit_against_weight
from bpso.problems.knapsack import library
from bpso.problems.knapsack.catalogue import published_sets
from bpso.problems.knapsack.formats.writers import WRITERS, constraint_names
from bpso.problems.knapsack.generator import KINDS, generate_instance
from bpso.problems.knapsack.instance import MAX_CONSTRAINTS, MAX_ITEMS, Instance
from bpso.reports.instance_tables import items_table, library_table
from bpso.support.parameters import Choice, Number
from bpso.support.text import safe_file_name, shown_number


def show_library(controls: Controls) -> None:
    guest = visitor()
    instance = guest.instance(instance_choice(controls))
    details(instance, "library")
    _library_table()
    graph_intake.own_list()


def _is_proving(instance: Instance) -> bool:
    return visitor().proofs.knowledge(instance)[2]


def _library_table() -> None:
    guest, entries = visitor(), library.entries()
    listed = [entries[name.casefold()] for name in guest.instance_names() if name not in guest.own]
    listed.sort(key=lambda entry: entry.origin != "own")
    show_table(library_table(guest.own.values(), listed, guest.proofs.optima()), "library-table")


def details(instance: Instance, key: str) -> None:
    follow(lambda busy: _say_optimum(instance, busy), partial(_is_proving, instance))
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Open in Explore", key=f"{key}-open", type="primary"):
            change("explore", {"instance": instance.name})
            st.switch_page("pages/explore.py")
        for (ending, write), label in zip(WRITERS.items(), ("JSON", "CSV", "OR-Library"), strict=True):
            download(
                label,
                partial(write, instance),
                f"{safe_file_name(instance.name)}.{ending}",
                f"{key}-as-{ending}",
                icon=":material/download:",
            )
        if key != "edited":
            st.button("Edit", key=f"{key}-edit", on_click=_edit, args=(instance.name,))
        changes.buttons(instance, key)
    left, right = st.columns(2, gap="large")
    with left:
        names, chart = constraint_names(instance), st.container()
        constraint = (
            st.selectbox("Weights of", range(len(names)), format_func=names.__getitem__, key=f"{key}-row-{len(names)}")
            if len(names) > 1
            else 0
        )
        with chart:
            show_chart(profit_against_weight(instance, constraint), f"{key}-plot", instance.fingerprint)
    with right:
        show_table(items_table(instance), f"{key}-items")


def _edit(name: str) -> None:
    st.session_state["instances-tab"], st.session_state["grid-start"] = "Edit in a grid", name


def _say_optimum(instance: Instance, proving: bool) -> None:
    known, proof, _ = visitor().proofs.knowledge(instance)
    if proving:
        state = "HiGHS is proving the optimum…"
    elif known.is_optimum:
        source = "proven by HiGHS" if proof is None or proof.proven else "as its file states; HiGHS ran out of time"
        state = f"Optimum {shown_number(known.value)}, {source}."
    else:
        state = "HiGHS could not prove the optimum in time."
    say(f"{instance.name}: {instance.size}. {state}")
    say("" if proving else known.caveat(), st.warning)


def take_in(data: bytes, name: str, key: str) -> None:
    """Read, preview and add. Another answer about the same content replaces the earlier reading."""
    source = intake.content_key(data, name)
    with st.container(border=True), explained():
        if not (is_knapsack := graph_intake.is_knapsack(data, f"{source}-{key}")):
            if is_knapsack is not None and (problem := graph_intake.take_in(data, name, f"{source}-{key}")):
                graph_intake.open_button(problem, key)
            return
        if not (reading := intake.read_asking(data, name, f"{source}-{key}")):
            return
        instances = changes.add_once(source, reading.instances, key)
        if instances:
            say(intake.how_read(reading, instances), st.success)
            names = [instance.name for instance in instances]
            chosen = st.selectbox("Show", names, key=f"{key}-which") if len(names) > 1 else names[0]
            details(instances[names.index(chosen)], key)


def upload() -> None:
    label = "Tables (CSV, TSV, XLSX), JSON, OR-Library, Pisinger and Kreher files, or graphs. The layout is detected."
    files = st.file_uploader(label, accept_multiple_files=True, max_upload_size=intake.upload_megabytes())
    intake.template_button("template")
    for k, file in enumerate(files):
        say(file.name, st.caption)
        take_in(file.getvalue(), file.name, f"upload-{k}")


def paste() -> None:
    name = st.text_input("Name", "pasted", key="paste-name", max_chars=60, persist_state="session")
    example = "item\tprofit\tweight\ntent\t90\t40\nstove\t60\t25\ncapacity\t\t50"
    text = st.text_area(
        "Cells from a spreadsheet, or any layout as text",
        height=200,
        placeholder=example,
        key="paste",
        persist_state="session",
    )
    st.button("Read it")  # leaving the field is what sends it
    if text.strip():
        take_in(text.encode(errors="replace"), name.replace("/", "∕") or "pasted", "pasted")


def generate(controls: Controls) -> None:
    kind = controls.choice(
        "kind",
        "uncorrelated",
        Choice("Kind", "The closer profits follow weights, the harder.", tuple(KINDS)),
        KINDS.__getitem__,
    )
    with st.container(horizontal=True):
        items = controls.number("items", 50, Number("Items n", "One bit each.", 1, MAX_ITEMS, True))
        constraints = controls.number(
            "m", 5, Number("Constraints m", "Each has its own weights and capacity.", 1, MAX_CONSTRAINTS, True)
        )
        tightness = controls.number(
            "tightness", 0.5, Number("Tightness", "Each capacity as a share of its total weight.", 0, 1, step=0.05)
        )
        seed = controls.number("seed", 2)
    if st.button("Generate", type="primary"):
        made = generate_instance(kind, items, constraints, tightness=tightness, seed=seed)
        st.session_state.generated = visitor().own.add(made.name, [made])[0].name
    if instance := visitor().own.get(st.session_state.get("generated", "")):
        details(instance, "generated")


def published() -> None:
    st.caption("Other people's data, downloaded on request and checked against the catalogue's checksums.")
    at_hand = library.entries()
    for group in published_sets().values():
        with st.container(border=True):
            say(f"{group.name}. {group.title}.")
            say(f"Credit: {group.credit}.", st.caption)
            if all(entry.name.casefold() in at_hand for entry in group.instances):
                st.badge("On this machine", color="green")
            else:
                fetch_button([group.name])
