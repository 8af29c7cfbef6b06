"""A chart on a page, with its exports. `st.plotly_chart` would remount on every change, and lose the zoom."""

import base64
import json
from functools import cache
from pathlib import Path
from typing import Any

import plotly
import streamlit as st
from streamlit.components.v1 import declare_component

from bpso.figures.chart import Chart, Spec
from bpso.reports import images
from bpso.reports.document import file_stem
from bpso.support.errors import BpsoError


@cache
def _component() -> tuple[Any, str]:
    """The component, and the address of plotly.js: a file that the browser loads once, not part of each redraw."""
    served = declare_component("plotly", path=str(Path(plotly.__file__).parent / "package_data"))
    script = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    mount = st.components.v2.component("bpso_chart", js=script, isolate_styles=False)
    return mount, f"component/{served.name}/plotly.min.js?v={plotly.__version__}"


def show_chart(chart: Chart, key: str, subject: object = "", clickable: bool = False) -> str | None:
    """The zoom stays until `subject` or the meaning of an axis changes. Returns what was clicked, if anything."""
    mount, plotly_address = _component()
    spec = chart.spec()
    axes = [(own.get("title"), own.get("type")) for own in (spec["layout"]["xaxis"], spec["layout"]["yaxis"])]
    spec["layout"]["uirevision"] = f"{subject} {axes}"
    data = {
        "title": chart.title,
        "spec": json.dumps(spec, separators=(",", ":")),
        "height": spec["layout"]["height"],
        "plotly": plotly_address,
        "styles": images.STYLES,
        "clickable": clickable,
        "reply": _reply(chart, key),
    }
    return mount(key=key, data=data, on_request_change=lambda: None, on_clicked_change=lambda: None).get("clicked")


def _reply(chart: Chart, key: str) -> Spec | None:
    """The answer to an export request, made once and sent until the browser withdraws the request."""
    request, replies = (st.session_state.get(key) or {}).get("request"), st.session_state.setdefault("replies", {})
    if not isinstance(request, dict):
        replies.pop(key, None)
        return None
    if key not in replies or replies[key]["id"] != request.get("id"):
        try:
            replies[key] = {
                "id": request.get("id"),
                **_export(chart, request["format"], request["style"], request["view"]),
            }
        except BpsoError as error:
            advice = "PNG, SVG, HTML and CSV need no Chrome on the server."
            replies[key] = {"id": request.get("id"), "error": f"{str(error).rstrip('.')}. {advice}"}
    return replies[key]


def _export(chart: Chart, format: str, style: str, view: Spec) -> Spec:
    spec, name = images.styled(chart, style, view), f"{file_stem(chart.title)}.{format}"
    if format in ("png", "svg"):  # the browser draws these, so the server needs no Chrome
        return {
            "name": name,
            "format": format,
            "spec": spec,
            "scale": images.png_scale(style) if format == "png" else 1,
        }
    if format == "pdf":
        (data,) = images.render([(spec, "pdf", 1)])
    else:
        data = images.to_html(spec, chart.title) if format == "html" else images.to_csv(chart)
    return {"name": name, "base64": base64.b64encode(data).decode()}
