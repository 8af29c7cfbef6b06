"""A chart on a page, with its exports. `st.plotly_chart` would remount on every change, and lose the zoom."""

import base64
import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import plotly
import streamlit as st
from streamlit.components.v1 import declare_component

from bpso.dashboard.session import state_of
from bpso.figures.chart import Chart, Spec
from bpso.reports import chart_view, images
from bpso.reports.document import file_stem
from bpso.reports.metadata import metadata, with_metadata
from bpso.reports.pdf import svg_to_pdf
from bpso.support.errors import BpsoError


@cache
def _component() -> tuple[Any, str]:
    """The component, and the address of plotly.js: a file that the browser loads once, not part of each redraw."""
    served = declare_component("plotly", path=str(Path(plotly.__file__).parent / "package_data"))
    script = images.INSET_SCRIPT + Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    mount = st.components.v2.component("bpso_chart", js=script, isolate_styles=False)
    return mount, f"component/{served.name}/plotly.min.js?v={plotly.__version__}"


class Drawing(NamedTuple):
    """A chart as it is sent. Making it takes far longer than sending it."""

    chart: Chart
    traces: str
    layout: Spec


def drawn(chart: Chart) -> Drawing:
    spec = chart.spec()
    return Drawing(chart, json.dumps(spec["data"], separators=(",", ":")), spec["layout"])


def show_chart(chart: Chart | Drawing, key: str, subject: object = "", clickable: bool = False) -> str | None:
    """The zoom stays until `subject` or the meaning of an axis changes. Returns what was clicked, if anything."""
    mount, plotly_address = _component()
    chart, traces, layout = chart if isinstance(chart, Drawing) else drawn(chart)
    axes = [(own.get("title"), own.get("type")) for own in (layout["xaxis"], layout["yaxis"])]
    layout = layout | {"uirevision": f"{subject} {axes}"}
    data = {
        "title": chart.title,
        "spec": f'{{"data":{traces},"layout":{json.dumps(layout, separators=(",", ":"))}}}',
        "height": layout["height"],
        "plotly": plotly_address,
        "styles": images.STYLES,
        "clickable": clickable,
        "reply": _reply(chart, key),
    }
    return mount(key=key, data=data, on_request_change=lambda: None, on_clicked_change=lambda: None).get("clicked")


def show_charts(by_key: Mapping[str, Chart | Drawing], across: int, subject: object) -> None:
    for k, (key, chart) in enumerate(by_key.items()):
        if k % across == 0:
            columns = st.columns(across)
        with columns[k % across]:
            show_chart(chart, key, subject)


class _Replies(dict[str, Spec]):
    """By the key of their chart."""


def _reply(chart: Chart, key: str) -> Spec | None:
    """The answer to an export request, made once and sent until the browser withdraws the request."""
    request, replies = (st.session_state.get(key) or {}).get("request"), state_of(_Replies)
    if not isinstance(request, dict):
        replies.pop(key, None)
        return None
    if key not in replies or replies[key]["id"] != request.get("id"):
        try:
            replies[key] = {"id": request.get("id"), **_export(chart, request)}
        except BpsoError as error:
            replies[key] = {"id": request.get("id"), "error": str(error)}
    return replies[key]


def _export(chart: Chart, request: Spec) -> Spec:
    """The browser draws every image, so the server needs no Chrome. For a PDF it then sends back its SVG."""
    format, style, view = request["format"], request["style"], request["view"]
    name = f"{file_stem(chart.title)}.{format}"
    if "svg" in request:
        return {"name": name, "base64": _base64(with_metadata(svg_to_pdf(str(request["svg"])), "pdf", chart))}
    if format == "csv":
        return {"name": name, "base64": _base64(chart_view.to_csv(chart, view))}
    if format == "html":
        return {"name": name, "base64": _base64(images.to_html(chart, style, view))}
    spec, scale = images.styled(chart, style, view), images.png_scale(style) if format == "png" else 1
    return {"name": name, "spec": spec, "scale": scale, "metadata": _base64(metadata(format, chart, scale))}


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()
