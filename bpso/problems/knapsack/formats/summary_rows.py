"""Finds a table's row of totals, which would otherwise pass for one more item."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from bpso.problems.knapsack.formats.table_header import label_of
from bpso.support.errors import InputError

_TOTAL = {"total", "totals", "sum", "summe", "gesamt", "totale", "totaal", "somme", "suma", "итого", "合計", "合计"}
_TOTAL_LABELS = _TOTAL | {"grand total"}
_SUMMARY_LABELS = _TOTAL_LABELS | {"subtotal", "average", "mean", "median"}
_FIX = "Delete it, or rename it if it is an item."

Columns = Sequence[Sequence[Any]]  # the profits, then the weights of each constraint


def _adds_up(columns: Columns, row: int) -> bool:
    return all(math.isclose(sum(numbers), 2 * numbers[row], rel_tol=1e-9) for numbers in columns)


def suspect_row(columns: Columns) -> int | None:
    """The last or the first row, if it is the sum of so many others that this is hardly chance."""
    profits = columns[0]
    if sum(map(bool, profits)) < 4:
        return None
    return next((row for row in (len(profits) - 1, 0) if _adds_up(columns, row)), None)


def total_row(
    columns: Columns, labels: Sequence[Sequence[str]], names: Sequence[str] | None, place: Callable[[int], str]
) -> int | None:
    """The row to leave out. `labels` holds each row's texts. What may or may not be a summary is refused."""
    last = len(labels) - 1
    if not last:
        return None
    labelled = [(row, cell) for row, cells in enumerate(labels) for cell in cells if label_of(cell) in _SUMMARY_LABELS]
    for row, cell in labelled:
        if row not in (0, last) or label_of(cell) not in _TOTAL_LABELS or row != labelled[0][0]:
            raise InputError(f"{place(row)}: a row labelled {cell!r} looks like a summary. {_FIX}")
        if not _adds_up(columns, row):
            raise InputError(f"{place(row)}: this row is labelled as a total but is not the sum of the items. {_FIX}")
    if labelled:
        return labelled[0][0]
    for row in (last, 0) if last > 1 else ():
        alone_unnamed = bool(names and not names[row] and sum(map(bool, names)) == last)
        speaks_of_total = any(_TOTAL.intersection(label_of(cell).split()) for cell in labels[row])
        if (alone_unnamed or speaks_of_total) and _adds_up(columns, row):
            return row
    if (suspect := suspect_row(columns)) is not None:
        raise InputError(
            f"{place(suspect)}: this row is the sum of all the others, so it looks like a total. "
            "Label it total, or move it between two other rows if it is an item."
        )
    return None
