"""From cells of text to columns of numbers or categories. One table has one decimal mark."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from itertools import compress
from typing import NamedTuple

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


def is_missing(cells: Iterable[str]) -> np.ndarray:
    return np.array([cell.lower() in _MISSING for cell in cells], bool)


def is_number(cells: Iterable[str]) -> np.ndarray:
    return np.array([bool(_POINT.fullmatch(text) or _COMMA.fullmatch(text)) for text in map(_plain, cells)], bool)


def _plain(cell: str) -> str:
    """With ordinary digits, and with the minus in front where accountants write (5) or 5-."""
    cell = cell if cell.isascii() else unicodedata.normalize("NFKC", cell)
    return f"-{cell[:-1].removeprefix('(')}" if cell.endswith("-") or (cell[:1], cell[-1:]) == ("(", ")") else cell


def typed_columns(cells: pd.DataFrame, decimal: str | None, comma_is_usual: bool, notes: list[str]) -> pd.DataFrame:
    """The index of `cells` has the row numbers that the user sees."""
    columns = [
        _Column(name, texts, cells.index) for name, texts in zip(cells, cells.to_numpy().T.tolist(), strict=True)
    ]
    numbers = {column.name: _numbers_in(column, notes) for column in columns}
    to_python = _TO_PYTHON[_decimal_mark(columns, numbers, decimal, comma_is_usual)]
    typed = {}
    for column in columns:
        if values := {text: float(_plain(text).translate(to_python)) for text in numbers[column.name]}:
            if abs(values[largest := max(values, key=lambda text: abs(values[text]))]) > 1e100:
                raise InputError(f"{column.place(largest)} is too large.")
            typed[column.name] = np.array([values.get(text, np.nan) for text in column.texts])
        else:
            texts = [np.nan if text.lower() in _MISSING else text for text in column.texts]
            typed[column.name] = pd.Series(texts, dtype=object)
    return pd.DataFrame(typed)


class _Column(NamedTuple):
    name: str
    texts: list[str]
    rows: pd.Index

    def place(self, text: str) -> str:
        return f"{text[:40]!r} in row {self.rows[self.texts.index(text)]}, column {self.name}"


def _numbers_in(column: _Column, notes: list[str]) -> list[str]:
    """The different cells that are numbers, or none if the column holds categories."""
    counts = {text: count for text, count in Counter(column.texts).items() if text.lower() not in _MISSING}
    numbers = dict(compress(counts.items(), is_number(counts)))
    strays = [text for text in counts if text not in numbers and text.lower() not in _NO_NUMBER]
    stray_cells, all_cells = sum(counts[text] for text in strays), sum(counts.values())
    if not strays:
        return list(numbers)
    if stray_cells <= all_cells / 10 and len(numbers) > _FEW_VALUES:
        lost = counted(stray_cells, "cell")
        notes.append(f"In a column of numbers, {lost} without one became missing: {column.place(strays[0])}.")
        return list(numbers)
    if sum(numbers.values()) > all_cells / 2:
        notes.append(f"A column with both numbers and words is read as text: {column.place(strays[0])}.")
    return []


def _decimal_mark(
    columns: list[_Column], numbers: dict[str, list[str]], given: str | None, comma_is_usual: bool
) -> str:
    """The one that was given, or that the numbers themselves show."""
    examples: dict[str, str] = {}  # a cell that can be read with a point alone, a comma alone, or either way
    for column in columns:
        for text in numbers[column.name]:
            if "," in (plain := _plain(text)) or plain.count(".") > ("point" in examples):  # else it adds nothing
                point, comma = _POINT.fullmatch(plain), _COMMA.fullmatch(plain)
                kind = "point" if not comma else "comma" if not point else "either," if "," in plain else "either."
                if kind not in examples:
                    examples[kind] = column.place(text)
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
