"""How a problem shows a selection: as plain data, which bpso.figures draws."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

MOST_MARKS = 2500


@dataclass(frozen=True, eq=False)
class Picture:
    """A mark at (x, y) for each bit that is shown, and perhaps lines between marks."""

    x: np.ndarray
    y: np.ndarray
    bits: np.ndarray
    labels: Sequence[str | int]
    legend: tuple[str, str] = ("0", "1")  # what the two values of a bit mean
    axes: tuple[str, str] | None = None  # their titles, where the places are numbers
    lines: dict[str, np.ndarray] = field(default_factory=dict)  # by their legend, a row per pair of marks
    note: str = ""  # what is left out


def as_grid(selection: np.ndarray, item: str) -> Picture:
    """Row by row in a square, which is also the board of a problem on a lattice."""
    bits = selection[:MOST_MARKS]
    rows, columns = np.divmod(np.arange(len(bits)), math.isqrt(len(bits) - 1) + 1)
    note = f"the first {len(bits):,} {item}s" * (len(bits) < len(selection))
    return Picture(columns, -rows, bits, [f"{item.capitalize()} {k + 1}" for k in range(len(bits))], note=note)


def evenly(count: int, most: int = MOST_MARKS) -> np.ndarray:
    return np.unique(np.linspace(0, count - 1, min(count, most)).astype(int))
