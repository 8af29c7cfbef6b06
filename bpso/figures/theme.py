"""One look for every chart. The colours (Okabe and Ito's, then Tol's) suit colour-blind readers on light and dark."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import cycle
from typing import Any

INK = "#222222"
GREY = "#8a8a8a"
GRID = "rgba(128,128,128,0.22)"
CLEAR = "rgba(0,0,0,0)"
LOG_SCALE = {"type": "log", "dtick": "D2", "tickformat": "~r"}  # 0.2 and 20 in full, not as a small 2
FONT = "Helvetica, Arial, 'Liberation Sans', 'DejaVu Sans', sans-serif"
BASE_LAYOUT: dict[str, Any] = {
    "template": {},  # the default ones hold colours that suit one background only
    "height": 380,
    "paper_bgcolor": CLEAR,
    "plot_bgcolor": CLEAR,
    "font": {"family": FONT, "size": 13},
    "margin": {"l": 10, "r": 14, "t": 10, "b": 10},
    "legend": {
        "orientation": "h",
        "x": 0,
        "y": 1.02,
        "yanchor": "bottom",
        "bgcolor": CLEAR,
        "traceorder": "normal",
        "tracegroupgap": 0,
        "maxheight": 0.6,
    },
    "showlegend": True,
    "hoverlabel": {"namelength": -1},
}


@dataclass(frozen=True)
class Look:
    colour: str
    dash: str
    symbol: str

    @property
    def line(self) -> dict[str, Any]:
        return {"color": self.colour, "dash": self.dash, "width": 2}

    def marker(self, size: float) -> dict[str, Any]:
        return {"color": self.colour, "symbol": self.symbol, "size": size}

    def faded(self, opacity: float) -> str:
        return "rgba({},{},{},{})".format(*bytes.fromhex(self.colour[1:]), opacity)


LOOKS = [
    Look("#1f83c4", "solid", "circle"),
    Look("#d55e00", "7px,3px", "square"),
    Look("#009e73", "2px,2px", "diamond"),
    Look("#cc79a7", "8px,2px,2px,2px", "triangle-up"),
    Look("#e69f00", "14px,4px", "x"),
    Look("#56b4e9", "8px,2px,2px,2px,2px,2px", "triangle-down"),
    Look("#999933", "3px,6px", "cross"),
    Look("#aa4499", "16px,3px,3px,3px", "star"),
    Look("#8a8a8a", "4px,2px,4px,8px", "hexagon"),
    Look("#44aa99", "11px,3px,5px,3px", "pentagon"),
    Look("#cc6677", "4px,3px", "triangle-left"),
    Look("#7f6fd0", "20px,5px", "hourglass"),
]
_OWN = dict(zip(("up", "down", "con"), LOOKS, strict=False))


def looks(schedules: Mapping[str, str]) -> dict[str, Look]:
    """By contender, given each one's schedule. The first Up, Down and Con always get their own look."""
    own, others = dict(_OWN), cycle(LOOKS[len(_OWN) :])
    return {name: own.pop(schedule) if schedule in own else next(others) for name, schedule in schedules.items()}
