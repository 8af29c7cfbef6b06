"""A chart as a file: styled for the screen or for print, with the user's zoom."""

import asyncio
import html
import json
import math
import re
import threading
from collections.abc import Iterator, Sequence
from typing import Any

from bpso.figures.chart import Chart, Spec
from bpso.figures.theme import INK
from bpso.reports.table import csv_bytes
from bpso.support.errors import BpsoError
from bpso.support.text import chart_text

NO_CHROME = (
    "PDF, and images made on the server, need Chrome or Chromium on the machine that runs the workbench. "
    "Install one, or run `plotly_get_chrome`."
)
STYLES = {
    "screen": "As on screen",
    "column": "For print, one column (89 mm)",
    "wide": "For print, two columns (183 mm)",
}
_PRINT_SIZES = {"column": (336, 270), "wide": (692, 370)}  # at 96 pixels to the inch
_ONE_CHROME = threading.Lock()


def styled(chart: Chart, style: str = "screen", view: Spec | None = None) -> Spec:
    """`view` is what the browser shows: axis ranges, hidden traces, width, and the ground of a dark theme."""
    spec, view = chart.spec(), view or {}
    layout = spec["layout"]
    for key, ends in dict(view.get("ranges", {})).items():
        if key in layout and re.fullmatch(r"[xy]axis\d*", key):
            layout[key] |= {"range": [float(end) for end in ends[:2]], "autorange": False}
    hidden = view.get("hidden", ())
    spec["data"] = [trace for k, trace in enumerate(spec["data"]) if k not in hidden]
    dark = style == "screen" and re.fullmatch(r"rgba?\([\d., ]{5,30}\)", str(view.get("dark_ground")))
    layout["font"]["color"] = "#fafafa" if dark else INK
    layout["paper_bgcolor"] = layout["plot_bgcolor"] = dark[0] if dark else "white"
    layout["margin"] |= {"l": 12, "r": 18}
    if style in _PRINT_SIZES:
        _for_print(spec, *_PRINT_SIZES[style])
    else:
        layout["width"], layout["height"] = min(max(int(view.get("width", 900)), 640), 2400), layout["height"] + 60
        title = {"text": chart_text(chart.title), "x": 0.01, "y": 0.99, "yref": "container", "yanchor": "top"}
        layout["title"] = title | {"automargin": True, "font": {"size": 16}, "pad": {"t": 6, "b": 6}}
    return spec


def _for_print(spec: Spec, width: int, height: int) -> None:
    layout = spec["layout"]
    layout |= {"width": width, "height": max(height, layout["height"] * height // 500)}
    layout["font"] |= {"size": 10, "color": "black"}
    for key in layout:
        if re.fullmatch(r"[xy]axis\d*", key):
            layout[key] |= {"linecolor": "black", "ticks": "outside", "ticklen": 3, "gridcolor": "#ebebeb"}
            layout[key].setdefault("title", {})["font"] = {"size": 11}
    for trace in spec["data"]:
        if trace.get("line", {}).get("width"):
            trace["line"]["width"] *= 0.7
        if "size" in trace.get("marker", {}):
            trace["marker"]["size"] *= 0.7


def png_scale(style: str) -> float:
    return 600 / 96 if style in _PRINT_SIZES else 2


def to_html(spec: Spec, title: str) -> bytes:
    return page_html(title, chart_html(spec, "chart"), with_plotly=True)


def chart_html(spec: Spec, element: str) -> str:
    data = json.dumps(spec | {"config": {"displaylogo": False, "responsive": True, "showSendToCloud": False}}).replace(
        "<", "\\u003c"
    )
    return f'<div id="{element}"></div><script>Plotly.newPlot("{element}", {data});</script>'


def page_html(title: str, body: str, with_plotly: bool, style: str = "") -> bytes:
    from plotly.offline import get_plotlyjs

    head = (
        f'<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{html.escape(title)}</title>'
    )
    head += f'<link rel="icon" href="data:,"><style>{style}</style>' + (
        f"<script>{get_plotlyjs()}</script>" if with_plotly else ""
    )
    return f'<!doctype html><html lang="en"><head>{head}</head><body>{body}</body></html>'.encode(errors="replace")


def to_csv(chart: Chart) -> bytes:
    """A row per drawn point."""
    spec = chart.spec()
    return csv_bytes(["series", "x", "y", "z", "x_axis", "y_axis"], _points(spec["data"], spec["layout"]))


def _points(traces: list[Spec], layout: Spec) -> Iterator[list[Any]]:
    def text(value: Any) -> Any:
        return html.unescape(value) if isinstance(value, str) else value

    for trace in traces:
        if not trace.get("meta"):
            continue
        axes = (layout.get(f"{xy}axis{trace.get(f'{xy}axis', xy)[1:]}", {}) for xy in "xy")
        titles = [text(own.get("title", {}).get("text", "")) for own in axes]
        if "z" in trace:
            cells = (
                (x, y, z)
                for y, row in zip(trace["y"], trace["z"], strict=True)
                for x, z in zip(trace["x"], row, strict=True)
            )
        else:
            cells = ((x, y, None) for x, y in zip(trace["x"], trace["y"], strict=True) if y is not None)
        yield from ([text(trace["meta"]), text(x), text(y), z, *titles] for x, y, z in cells)


def render(jobs: Sequence[tuple[Spec, str, float]]) -> list[bytes]:
    """Each (spec, "pdf" | "png" | "svg", scale), drawn by one Chrome."""
    import kaleido
    from kaleido.errors import ChromeNotFoundError

    async def draw() -> list[bytes]:
        async with kaleido.Kaleido(mathjax=False) as chrome:  # MathJax would come from the network
            return [
                await chrome.calc_fig(
                    spec,
                    opts={
                        "format": kind,
                        "scale": scale,
                        **{k: math.ceil(spec["layout"][k]) for k in ("width", "height")},
                    },
                )
                for spec, kind, scale in jobs
            ]

    try:
        with _ONE_CHROME:
            return asyncio.run(draw())
    except ChromeNotFoundError:
        raise BpsoError(NO_CHROME) from None
    except Exception as error:  # a browser can fail in many ways, and none may cost the user the other files
        raise BpsoError(f"Chrome could not draw the chart: {str(error)[:200] or type(error).__name__}") from None


def chart_files(charts: dict[str, Chart]) -> tuple[dict[str, bytes], str]:
    """CSV, and PDF, SVG and PNG for print, by file name; and what is missing and why, if there is no Chrome."""
    files = {f"{name}.csv": to_csv(chart) for name, chart in charts.items()}
    jobs = {
        f"{name}.{kind}": (styled(chart, "wide"), kind, 300 / 96 if kind == "png" else 1)
        for name, chart in charts.items()
        for kind in ("pdf", "svg", "png")
    }
    try:
        return files | dict(zip(jobs, render(list(jobs.values())) if jobs else [], strict=True)), ""
    except BpsoError as error:
        return files, f"The PDF, SVG and PNG figures are missing. {error}"
