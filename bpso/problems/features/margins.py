"""Finds the table among the cells of a file: what stands around it, and whether it has a header."""

import re

import numpy as np
import pandas as pd

from bpso.problems.features.cells import is_missing, is_number
from bpso.support.errors import InputError
from bpso.support.text import counted, from_spreadsheet_text, some

_NO_TABLE = "No table was found. It needs a row per case, and columns for the features and the target."
_SUMMARY = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt|mean|average):?", re.IGNORECASE)


def without_margins(cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Without empty rows and columns, titles, comments and totals."""
    texts = cells.to_numpy(object)  # as one block, since pandas takes its time over each of many columns
    widths = pd.Series(pd.notna(texts).sum(axis=1), cells.index + 1)
    texts = np.frompyfunc(lambda cell: cell.strip() if isinstance(cell, str) else "", 1, 1)(texts)
    cells = pd.DataFrame(texts, widths.index, dtype=object)
    filled = (cells != "").sum(axis=1)
    cells, filled = cells[filled > 0], filled[filled > 0]
    if filled.empty or filled.median() < 2:
        raise InputError(_NO_TABLE)
    first = pd.Series([next(filter(None, row)) for row in cells.to_numpy()], cells.index, object)
    is_short = (widths[cells.index] < widths[cells.index].mode()[0]) & (filled <= filled.median() / 2)
    is_remark = (filled == 1) | is_short | ((filled == 2) & (filled.median() > 4) & ~is_number(first))
    is_summary = first.str.fullmatch(_SUMMARY) & (first.str.lower().map(first.str.lower().value_counts()) == 1)
    skipped = is_remark.cummin() | (is_remark | is_summary)[::-1].cummin()[::-1]
    skipped |= is_remark & first.str.startswith("#")
    if skipped.any():
        notes.append(f"Titles, remarks or totals were skipped in row {some(map(str, cells.index[skipped]))}.")
    cells, widths = cells[~skipped], widths[cells.index[~skipped]]
    used = cells.columns[(cells != "").any()]
    if len(used) < 2:
        raise InputError(_NO_TABLE)
    cells = cells.loc[:, used[0] : used[-1]]  # an empty column in between keeps the later ones' numbers
    usual = widths.mode()[0]
    too_long = (cells.loc[:, cells.columns >= max(usual, widths.iloc[0])] != "").any(axis=1)
    if len(odd := widths[too_long | (widths < min(usual, cells.columns[-1] + 1))]):
        raise InputError(
            f"Row {odd.index[0]} has {counted(int(odd.iloc[0]), 'cell')}, but most rows have {usual}. "
            "Give each row a cell for every column, empty where the value is missing."
        )
    return cells


def with_names(cells: pd.DataFrame, header: bool | None, notes: list[str]) -> pd.DataFrame:
    if header is None and not (header := _has_header(cells)):
        notes.append("The first row looks like data, not like a header, so the columns are named 1, 2, …")
    if not header:
        return cells.set_axis([str(k + 1) for k in range(cells.shape[1])], axis=1)
    cells, names = cells.loc[:, (cells != "").any()], dict[str, None]()
    for k, text in enumerate(cells.iloc[0]):
        name = " ".join(from_spreadsheet_text(text).split()) or f"Unnamed {k + 1}"
        if name in names:
            notes.append(f"Two columns are called {name}, so the later is {(name := f'{name} ({k + 1})')}.")
        names[name] = None
    is_header = (cells.to_numpy() == cells.to_numpy()[0]).all(axis=1) & (
        ~is_number(cells.iloc[0])
    ).any()  # repeated in joined files
    body = cells[~is_header & (cells.index != cells.index[0])].set_axis(list(names), axis=1)
    if len(body) > 1 and not is_number(body.iloc[0]).any() and _misfit(body) > 0:
        notes.append(f"Row {body.index[0]} was skipped, as units or a second header.")
        return body.iloc[1:]
    return body


def _has_header(cells: pd.DataFrame) -> bool:
    top = list(cells.iloc[0, :-1])
    counts_columns = len(top) > 2 and any(top == [str(k + start) for k in range(len(top))] for start in (0, 1))
    return counts_columns or _misfit(cells) > 0


def _misfit(cells: pd.DataFrame) -> float:
    """Above 0 where the first row does not fit the columns below it. One stray word among numbers is not enough."""
    top, misfit = cells.iloc[0], 0.0
    top_is_number = dict(zip(top.index, is_number(top), strict=True))
    for column in cells.columns[~is_missing(top)][:200]:
        below = cells[column].iloc[1:200]
        if (below := below[~is_missing(below)]).empty:
            continue
        recurs = (below == top[column]).mean() > 0.01
        if is_number(below).mean() > 0.9:
            misfit += 3 if not top_is_number[column] else -1 if recurs or not _is_label(top[column]) else 0
        elif below.nunique() <= len(below) / 2:
            misfit += -1 if recurs else 1
    return misfit


def _is_label(number: str) -> bool:
    """Whole numbers, such as years and wavelengths, also serve as the names of columns."""
    return number.isdecimal()
