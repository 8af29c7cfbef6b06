"""From cells of text to columns of numbers or categories. One table has one decimal mark."""

import re
import unicodedata

import numpy as np
import pandas as pd

from bpso.support.errors import InputError
from bpso.support.text import counted

_MISSING = {"", "?", "na", "n/a", "n.a.", "nan", "null", "<na>", "\\n", "#n/a", "#div/0!", "#value!", "#num!", "#ref!"}
_NO_NUMBER = {"-", "–", "—", "--", ".", "none", "missing"}  # these may also be categories
_AROUND = "$€£¥₹% \u00a0\u202f"
_SPACES = " \u00a0\u202f\u2009'’"
_FEW_VALUES = 12


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{grouping}{_SPACES}][0-9]{{2,3}})*[{grouping}{_SPACES}][0-9]{{3}}"
    number = rf"(?:(?:{whole})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][+\-]?[0-9]+)?"
    return re.compile(rf"(?:[+\-−]?[{_AROUND}]*|[{_AROUND}]+[+\-−]){number}[{_AROUND}]*")


_POINT, _COMMA = _pattern(".", ","), _pattern(",", ".")
_TO_PYTHON = {
    "point": str.maketrans("−", "-", "," + _SPACES + _AROUND),
    "comma": str.maketrans("−,", "-.", "." + _SPACES + _AROUND),
}


def is_missing(cells: pd.Series) -> np.ndarray:
    return np.array([cell.lower() in _MISSING for cell in cells.tolist()], bool)


def is_number(cells: pd.Series) -> np.ndarray:
    return np.array([bool(_POINT.fullmatch(text) or _COMMA.fullmatch(text)) for text in map(_plain, cells)], bool)


def _plain(cell: str) -> str:
    """With ordinary digits, and with the minus in front where accountants write (5) or 5-."""
    cell = cell if cell.isascii() else unicodedata.normalize("NFKC", cell)
    return f"-{cell[:-1].removeprefix('(')}" if cell.endswith("-") or (cell[:1], cell[-1:]) == ("(", ")") else cell


def typed_columns(cells: pd.DataFrame, decimal: str | None, comma_is_usual: bool, notes: list[str]) -> pd.DataFrame:
    """The index of `cells` has the row numbers that the user sees."""
    columns, numbers = {}, {}
    for name, column in cells.items():
        counts = column.value_counts(sort=False)
        counts = counts[~is_missing(counts.index)]
        numeric = is_number(counts.index)
        strays = counts[~numeric][[text.lower() not in _NO_NUMBER for text in counts.index[~numeric]]]
        is_mostly_numbers = strays.sum() <= counts.sum() / 10 and numeric.sum() > _FEW_VALUES
        if numeric.any() and (strays.empty or is_mostly_numbers):
            numbers[name] = counts.index[numeric].tolist()
            if len(strays):
                notes.append(
                    f"Column {name} holds numbers, so {counted(int(strays.sum()), 'other cell')} became missing, "
                    f"such as {strays.index[0][:40]!r} in row {(column == strays.index[0]).idxmax()}."
                )
        elif counts[numeric].sum() > counts.sum() / 2:
            notes.append(
                f"Column {name} has numbers and words, such as {strays.index[0][:40]!r}, so it is read as text."
            )
        columns[name] = column.where(column.isin(counts.index), np.nan)
    mark = _decimal_mark(cells, numbers, decimal, comma_is_usual)
    for name, texts in numbers.items():
        values = {text: float(_plain(text).translate(_TO_PYTHON[mark])) for text in texts}
        column = cells[name].map(values).astype(float)
        if (huge := column.abs() > 1e100).any():
            raise InputError(f"Row {huge.idxmax()}, column {name}: {cells[name][huge].iloc[0][:40]} is too large.")
        columns[name] = column
    return pd.DataFrame(columns).reset_index(drop=True)


def _decimal_mark(cells: pd.DataFrame, numbers: dict[str, list[str]], given: str | None, comma_is_usual: bool) -> str:
    """The one that was given, or that the numbers themselves show."""
    examples: dict[str, str] = {}  # a cell that can be read with a point alone, a comma alone, or either way
    for name, texts in numbers.items():
        for text in texts:
            if "," in (plain := _plain(text)) or "." in plain:
                point, comma = _POINT.fullmatch(plain), _COMMA.fullmatch(plain)
                kind = "point" if not comma else "comma" if not point else "either," if "," in plain else "either."
                if kind not in examples:
                    examples[kind] = f"{text} in row {(cells[name] == text).idxmax()}, column {name}"
    shown = [mark for mark in _TO_PYTHON if mark in examples]
    if given and (other := next((mark for mark in shown if mark != given), None)):
        raise InputError(f"{examples[other]} is not a number with a decimal {given}.")
    if len(shown) == 2:
        raise InputError(
            f"Use one decimal mark in the whole file. It has {examples['point']}, and {examples['comma']}."
        )
    if given or shown:
        return given or shown[0]
    if doubt := examples.get("either,") or (comma_is_usual and examples.get("either.")):
        raise InputError(f"{doubt} can be read in two ways. Choose the decimal mark (--decimal point or comma).")
    return "point"
