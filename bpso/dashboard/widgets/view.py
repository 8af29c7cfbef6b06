"""The choices about charts over time."""

import streamlit as st

from bpso.dashboard.widgets.controls import Controls
from bpso.figures.over_time import View
from bpso.support.parameters import Choice
from bpso.support.text import markdown_text


def view_controls(controls: Controls, noun: str) -> View:
    menu = st.popover("Axes", key=f"{controls.page}-axes", on_change="rerun")
    # The browser leaves a closed menu's widgets out, so they would miss what a link or Back sets.
    with menu if menu.open else st.container(key="unseen-axes"):
        shown = {"gap": "Δ%", "log": "Δ%, log scale", "profit": markdown_text(noun.capitalize())}
        y = controls.choice(
            "y",
            "gap",
            Choice("Convergence shows", "Δ% is the gap to the optimum, or to the best value known.", tuple(shown)),
            shown.__getitem__,
            True,
        )
        x = controls.choice(
            "x", "iterations", Choice("Time counts", "", ("iterations", "evaluations")), str.capitalize, True
        )
        units = {"bits": "Bits", "share": "Share of n"}
        unit = controls.choice("diversity", "bits", Choice("Diversity in", "", tuple(units)), units.__getitem__, True)
        magnify = controls.toggle("magnify", True, "Magnify the finish")
        st.caption(
            "The band runs from the 10th to the 90th percentile of the runs. Drag to zoom; double-click to go back."
        )
    return View(y != "profit", x == "evaluations", y == "log", magnify, unit == "share")
