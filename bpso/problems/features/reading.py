"""From a CSV or XLSX file, as people save one, to a table of numbers and categories."""

import csv
import io
import os
import re
import warnings
from collections import Counter
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path, PurePath
from typing import Any

import pandas as pd

from bpso.problems.features.cells import typed_columns
from bpso.problems.features.margins import with_names, without_margins
from bpso.support.errors import InputError, located, unknown_name
from bpso.support.files import read_file
from bpso.support.parameters import Choice
from bpso.support.reading.decoding import decode
from bpso.support.reading.limits import check_bytes
from bpso.support.reading.workbooks import is_zip, open_zip, visible_sheets
from bpso.support.text import some

MAX_BYTES, MAX_ROWS, MAX_COLUMNS, MAX_CELLS = 50_000_000, 50_000, 10_000, 2_000_000
DECIMAL = Choice("Decimal mark", "Whether 1,234 is a thousand or a little over one.", ("point", "comma"))
_SEPARATORS = ("\t", ";", ",", "|", " ")  # where two fit equally, the earlier is meant: a comma may be a decimal one


@dataclass(frozen=True, eq=False)
class DataTable:
    """A column of `frame` holds floats or texts, with NaN for what is missing. `notes` say what was assumed."""

    name: str
    frame: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    source: dict[str, Any] = field(default_factory=dict)  # the arguments with which `read_table` reads it again


def check_size(rows: int, columns: int) -> None:
    limits = (rows, MAX_ROWS, "rows"), (columns, MAX_COLUMNS, "columns"), (rows * columns, MAX_CELLS, "cells")
    for count, limit, noun in limits:
        if count > limit:
            raise InputError(f"The table has more than the limit of {limit:,} {noun}. Use a part of it.")


def read_table(
    source: str | os.PathLike[str], *, header: bool | None = None, decimal: str | None = None, sheet: str | None = None
) -> DataTable:
    """A CSV, TSV or XLSX file, or the name of a sample. What is left as None is told from the file itself."""
    from bpso.problems.features.samples import SAMPLES, sample

    if str(source).lower() in SAMPLES and not Path(source).is_file():
        return sample(str(source).lower())
    data = read_file(Path(source), MAX_BYTES)
    return read_table_bytes(data, os.fspath(source), header=header, decimal=decimal, sheet=sheet)


def read_table_bytes(
    data: bytes, path: str, *, header: bool | None = None, decimal: str | None = None, sheet: str | None = None
) -> DataTable:
    given = {"source": path, "header": header, "decimal": decimal, "sheet": sheet}
    notes: list[str] = []
    with located(PurePath(path).name):
        check_bytes(data, MAX_BYTES)
        cells, separator = (_sheet_cells(data, sheet, notes), "") if is_zip(data) else _text_cells(data, notes)
        cells = with_names(without_margins(cells, notes), header, notes)
        check_size(*cells.shape)
        frame = typed_columns(cells, decimal and DECIMAL.checked("decimal", decimal), separator == ";", notes)
    return DataTable(PurePath(path).stem, frame, notes, {key: one for key, one in given.items() if one is not None})


def _text_cells(data: bytes, notes: list[str]) -> tuple[pd.DataFrame, str]:
    """Cells as text, by row number, and their separator. Those past the end of a short row are NaN."""
    text = re.sub(r"\A\"?sep=.\"?\n", "\n", decode(data, notes))
    separator = max(_SEPARATORS, key=lambda one: _evenness(text, one))
    if separator == " ":
        text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text).replace("\t", " ")
    widths = [width for width in _widths(text, separator) if width]
    check_size(len(re.findall(rf"(?m)^[\s{separator}]*+[^\s{separator}]", text)) // 2, max(widths, default=0))
    check_size(text.count(separator) // max(widths, default=1) // 2 * (separator != " "), max(widths, default=0))
    as_text: dict[str, Any] = {"dtype": object, "keep_default_na": False, "skip_blank_lines": False, "header": None}
    try:
        # Only pandas' Python parser tells a short row from one that ends in empty cells.
        names = range(max(widths, default=1) + 20)
        cells = pd.read_csv(
            io.StringIO(text), sep=separator, names=names, skipinitialspace=True, engine="python", **as_text
        )
    except (pd.errors.ParserError, csv.Error) as error:
        raise InputError(f"A quotation mark is out of place, or a row has far too many cells ({error}).") from None
    return cells.dropna(axis=1, how="all"), separator


def _widths(text: str, separator: str) -> list[int]:
    """Of the first rows."""
    try:
        rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        return [len(row) for row in islice(rows, 100) if any(row)]
    except csv.Error:
        return []


def _evenness(text: str, separator: str) -> float:
    """How many of the first rows it cuts into the same number of cells. Spaces also stand inside cells."""
    counts = Counter(width for width in _widths(text, separator) if width > 1)
    return max(counts.values(), default=0) * (0.5 if separator == " " else 1)


def _sheet_cells(data: bytes, sheet: str | None, notes: list[str]) -> pd.DataFrame:
    open_zip(data, "workbook")
    try:
        with warnings.catch_warnings(action="ignore"), pd.ExcelFile(io.BytesIO(data), engine="openpyxl") as book:
            names = [one.title for one in visible_sheets(book.book, notes)]
            if sheet is not None and sheet not in names:
                raise unknown_name("sheet", sheet, names)
            as_cells: dict[str, Any] = {"header": None, "dtype": object, "na_filter": False, "nrows": 2 * MAX_ROWS}
            sheets = book.parse(names if sheet is None else [sheet], **as_cells)
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its XML and zip parsers raise
        raise InputError("This is not an .xlsx workbook, or it is damaged. Save the table as .xlsx or CSV.") from None
    chosen = max(sheets, key=lambda name: sheets[name].size)
    notes += [f"Of the sheets {some(sheets)}, the largest was read: {chosen}."] * (len(sheets) > 1)
    # The float 1.234 becomes 1.2340, whose point cannot be taken for a mark of thousands.
    return sheets[chosen].fillna("").map(lambda v: f"{v!r}0" if _is_plain_float(v) else str(v))


def _is_plain_float(value: Any) -> bool:
    return isinstance(value, float) and bool(re.fullmatch(r"-?\d{1,3}\.\d{3}", repr(value)))
