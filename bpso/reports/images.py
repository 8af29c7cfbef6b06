"""A chart as a file: styled for the screen or for print, with the user's zoom."""

import asyncio
import html
import json
import math
import re
import textwrap
import threading
from collections.abc import Collection, Sequence
from itertools import product
from pathlib import Path

from bpso.figures.chart import Chart, Spec
from bpso.figures.theme import INK
from bpso.reports.chart_view import as_seen, to_csv
from bpso.reports.metadata import with_metadata
from bpso.support.errors import BpsoError
from bpso.support.text import chart_text

NO_CHROME = (
    "They need Chrome or Chromium on the machine that runs the workbench: install one, or run `plotly_get_chrome`. "
    "A chart's Export menu in the dashboard works without."
)
FORMATS = ("pdf", "svg", "png")
STYLES = {
    "screen": "As on screen",
    "column": "For print, one column (89 mm)",
    "wide": "For print, two columns (183 mm)",
}
INSET_SCRIPT = Path(__file__).with_name("inset.js").read_text(encoding="utf-8")
_CONFIG = {"displaylogo": False, "responsive": True, "showSendToCloud": False}
_PRINT_SIZES = {"column": (336, 270), "wide": (692, 370)}  # at 96 pixels to the inch
_LETTER, _LINE = 6, 13  # pixels, in print
_REPORT_DPI = 300
_ONE_CHROME = threading.Lock()


def styled(chart: Chart, style: str = "screen", view: Spec | None = None) -> Spec:
    """`view` is what the browser shows: axis ranges, hidden traces, width, and the ground of a dark theme."""
    view = view or {}
    spec = as_seen(chart, view)
    layout = spec["layout"]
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
        if lines := textwrap.wrap(chart.caption, layout["width"] // 6):
            layout["title"]["subtitle"] = {"text": "<br>".join(map(chart_text, lines)), "font": {"size": 10}}
            layout["height"] += 13 * len(lines)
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
    if any(trace["type"] == "box" for trace in spec["data"]):
        layout["height"] += _room_for_ticks(spec, width) + _room_for_legend(spec, width)


def _wrapped(label: str, letters: int) -> list[str]:
    return [chart_text(part) for part in textwrap.wrap(html.unescape(label), letters)] or [""]


def _room_for_ticks(spec: Spec, width: int) -> int:
    """Breaks long names into lines. Returns the pixels that they need, so that the boxes keep theirs."""
    names = list(dict.fromkeys(str(x) for trace in spec["data"] if trace["type"] == "box" for x in trace["x"]))
    slot, longest = (width - 60) / max(len(names), 1), max((len(html.unescape(name)) for name in names), default=0)
    if longest <= max(letters := int(slot / _LETTER), 10):
        return 0
    upright = letters < 8
    lines = [_wrapped(name, math.ceil(1.3 * longest / max(slot // _LINE, 1)) if upright else letters) for name in names]
    ticks = {"tickvals": list(range(len(names))), "ticktext": ["<br>".join(own) for own in lines]}
    spec["layout"]["xaxis"] |= ticks | {"tickangle": -90 if upright else 0}
    if upright:
        return _LETTER * max(len(html.unescape(part)) for own in lines for part in own)
    return _LINE * (max(map(len, lines)) - 1)


def _room_for_legend(spec: Spec, width: int) -> int:
    """Names that do not fit side by side take a line each, or more."""
    listed, letters = [trace for trace in spec["data"] if trace.get("showlegend")], (width - 100) // _LETTER
    if max((len(trace["name"]) for trace in listed), default=0) <= letters // 2:
        return 0
    for trace in listed:
        trace["name"] = "<br>".join(_wrapped(trace["name"], letters))
    return sum(6 + _LINE * (trace["name"].count("<br>") + 1) for trace in listed) - _LINE


def png_scale(style: str) -> float:
    return 600 / 96 if style in _PRINT_SIZES else 2


def to_html(chart: Chart, style: str, view: Spec | None = None) -> bytes:
    """A chart for print has no title, so what made it stands below."""
    below = f"<p>{html.escape(chart.caption)}</p>" if style in _PRINT_SIZES else ""
    return page_html(chart.title, chart_html(styled(chart, style, view), "chart") + below)


def chart_html(spec: Spec, element: str) -> str:
    data = json.dumps(spec | {"config": _CONFIG}).replace("<", "\\u003c")
    home = json.dumps(spec["layout"]["xaxis"].get("range"))
    script = f'Plotly.newPlot("{element}", {data}).then((plot) => hideInsetWhileZoomed(plot, () => {home}));'
    return f'<div id="{element}"></div><script>{script}</script>'


def page_html(title: str, body: str, style: str = "") -> bytes:
    from plotly.offline import get_plotlyjs

    head = (
        f'<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{html.escape(title)}</title>'
        f'<link rel="icon" href="data:,"><style>{style}</style>'
        f"<script>{get_plotlyjs()}</script><script>{INSET_SCRIPT}</script>"
    )
    return f'<!doctype html><html lang="en"><head>{head}</head><body>{body}</body></html>'.encode(errors="replace")


def render(jobs: Sequence[tuple[Spec, str, float]]) -> list[bytes]:
    """Each (spec, "pdf" | "png" | "svg", scale), drawn by one Chrome."""
    import kaleido
    from kaleido.errors import ChromeNotFoundError

    async def draw() -> list[bytes]:
        drawn = []
        async with kaleido.Kaleido(mathjax=False) as chrome:  # MathJax would come from the network
            for spec, kind, scale in jobs:
                size = {side: math.ceil(spec["layout"][side]) for side in ("width", "height")}
                drawn.append(await chrome.calc_fig(spec, opts={"format": kind, "scale": scale, **size}))
        return drawn

    try:
        with _ONE_CHROME:
            return asyncio.run(draw())
    except ChromeNotFoundError:
        raise BpsoError(NO_CHROME) from None
    except Exception as error:  # a browser can fail in many ways, and none may cost the user the other files
        raise BpsoError(f"Chrome could not draw the chart: {str(error)[:200] or type(error).__name__}") from None


def chart_files(charts: dict[str, Chart], formats: Collection[str] = ("csv", *FORMATS)) -> tuple[dict[str, bytes], str]:
    """CSV, and PDF, SVG and PNG for print, by file name; and what is missing and why, if there is no Chrome."""
    files = {f"{name}.csv": to_csv(chart) for name, chart in charts.items() if "csv" in formats}
    scales = {kind: _REPORT_DPI / 96 if kind == "png" else 1 for kind in FORMATS if kind in formats}
    wanted = list(product(charts, scales))
    try:
        drawn = render([(styled(charts[name], "wide"), kind, scales[kind]) for name, kind in wanted]) if wanted else []
    except BpsoError as error:
        return files, f"The PDF, SVG and PNG figures are missing. {error}"
    for (name, kind), image in zip(wanted, drawn, strict=True):
        files[f"{name}.{kind}"] = with_metadata(image, kind, charts[name], scales[kind])
    return files, ""
