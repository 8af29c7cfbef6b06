"""The words that label a table's rows and columns, and finding its header by them."""

import re
from typing import Any

from bpso.problems.knapsack.formats.grids import TITLE_ROWS, Grid
from bpso.problems.knapsack.formats.numbers import looks_numeric

PROFIT = ("profit", "profits", "value", "values")
CAPACITY = {"capacity", "capacities"}
CAPACITY_ROW = CAPACITY | {"limit", "limits", "budget", "available"}
OPTIMUM = {"optimum", "optimal"}
NAME = {"item", "items", "name", "names", "item name", "project", "projects", "label"}
NUMBERING = {"#", "id", "no", "nr", "n°", "№", "i", "index", "number", "item id", "item no", "item number", "row"}
NOTES = {"note", "notes", "comment", "comments", "remark", "remarks", "description"}
BLANK = ("", "-", "–", "—")


def label_of(cell: Any) -> str:
    """A label without its case, its unit in brackets and its closing punctuation."""
    text = " ".join(cell[:80].replace("_", " ").split()).casefold() if isinstance(cell, str) else ""
    return re.sub(r"\s*[(\[].*", "", text).rstrip(":.")


def find_header(grid: Grid) -> tuple[int, int, bool] | None:
    """The row and column of the profit label, and whether the items run across the columns."""
    fallback = None
    for r, row in enumerate(grid.rows[:TITLE_ROWS]):
        words = [label_of(cell) for cell in row[:2000]]
        c = next((words.index(word) for word in PROFIT if word in words), None)
        if c is None or sum(cell != "" for cell in row) < 2 or _is_comment(row[:c], grid.separator):
            continue
        after = [cell for cell in row[c + 1 : c + 50] if cell != ""]
        below = [cell for k in range(r + 1, min(r + 4, len(grid.rows))) if (cell := grid.cell(k, c)) != ""]
        if below and looks_numeric(below[0]) and not (grid.separator == " " and any(map(looks_numeric, row))):
            return r, c, False
        if after and looks_numeric(after[0]) and (grid.separator != " " or c == 0):
            return r, c, True
        if grid.separator != " " and (below or not _starts_comment(row[0])):
            fallback = fallback or (r, c, False)
    return fallback


def _starts_comment(cell: Any) -> bool:
    return str(cell).startswith(("#", "//", "%"))


def _is_comment(before: list[Any], separator: str | None) -> bool:
    """Whether the word after these cells stands in a comment of a file of bare numbers."""
    marked = any(map(_starts_comment, before))
    return marked and (separator == " " or (separator is not None and looks_numeric(before[0])))


def top_of_turned_table(grid: Grid, top: int, labels: int) -> int:
    """Rows above the profit row belong to the table while they reach past the label column, or hold numbers."""
    while top:
        cells = [cell for cell in grid.rows[top - 1][labels + 1 :] if cell != ""]
        if len(cells) < max(sum(cell != "" for cell in grid.rows[top][labels + 1 :]) // 2, 1):
            break
        top -= 1
    return top


def is_unnamed(word: str) -> bool:
    return not word or word.startswith("unnamed")  # as pandas calls its index
