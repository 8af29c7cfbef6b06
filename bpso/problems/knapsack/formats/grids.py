"""Cells from delimited text and from workbooks, with their addresses."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from bpso.problems.knapsack.formats.reading import MAX_UNPACKED_BYTES, check_values
from bpso.problems.knapsack.instance import MAX_ITEMS
from bpso.support.errors import InputError

SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
TITLE_ROWS = 100  # how far down a header is looked for
_MOST_ROWS = MAX_ITEMS + 2 * TITLE_ROWS
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")


@dataclass
class Grid:
    """The rows that are not empty. A cell is text without stray spaces, or a workbook's number."""

    rows: list[list[Any]]
    numbers: list[int]  # of the rows, as the user sees them
    separator: str | None = None
    turned: bool = False
    shift: int = 0  # rows put in front of a turned table's own

    def cell(self, row: int, column: int) -> Any:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def place(self, row: int, column: int) -> str:
        row, column = (column, row - self.shift) if self.turned else (row, column)
        letters, number = column_letters(column), self.numbers[row]
        return f"Line {number}, column {letters}" if self.separator else f"Cell {letters}{number}"

    def row_name(self, row: int) -> str:
        """As the user sees it: a number, or in a turned table the letter of a column."""
        return column_letters(row - self.shift) if self.turned else str(self.numbers[row])

    def column_name(self, column: int) -> str:
        return f"row {self.numbers[column]}" if self.turned else f"column {column_letters(column)}"

    def transposed(self, first_row: int) -> "Grid":
        rows = self.rows[first_row:]
        width = max(map(len, rows))
        check_values(width * len(rows))
        columns = [[row[c] if c < len(row) else "" for row in rows] for c in range(width)]
        return Grid(columns, self.numbers[first_row:], self.separator, turned=True)


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _grid(rows: Iterable[tuple[int, list[Any]]], separator: str | None, limit: int | None = None) -> Grid:
    def filled() -> Iterator[tuple[int, list[Any]]]:
        cells = 0
        for number, row in rows:
            cells += len(row) or 1
            check_values(cells)
            if any(cell != "" for cell in row):
                yield number, row

    kept = list(islice(filled(), limit or _MOST_ROWS + 1))
    if len(kept) > _MOST_ROWS:
        raise InputError(f"The table has more than the limit of {MAX_ITEMS:,} rows of items.")
    return Grid([row for _, row in kept], [number for number, _ in kept], separator)


def text_grid(text: str, separator: str, limit: int | None = None) -> Grid:
    def rows() -> Iterator[tuple[int, list[Any]]]:
        lines = (match[0] for match in re.finditer(r".*\n|.+", text))
        if separator == " ":
            lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
        reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
        try:
            for row in reader:
                if any("\n" in cell and cell.count(separator) > 1 for cell in row) and reader.line_num > line + 1:
                    raise csv.Error
                yield line, [cell.strip() for cell in row]
                line = reader.line_num + 1
        except csv.Error:
            if limit is None:
                raise InputError(f"Line {line}: a quotation mark is never closed, or a cell is far too long.") from None

    if separator != " ":
        check_values(text.count(separator))
    return _grid(rows(), separator, limit)


def find_grid(text: str, has_header: Callable[[Grid], bool]) -> Grid | None:
    """The text cut by the first separator under which it has the wanted header."""
    start = text[:2_000_000]
    for separator in SEPARATORS:
        if separator in start and has_header(text_grid(start, separator, TITLE_ROWS)):
            return text_grid(text, separator)
    return None


def open_zip(data: bytes, what: str) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except Exception:  # zipfile raises many kinds on damaged input
        raise InputError(f"The {what} is damaged or cut off.") from None
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"The {what} unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:.0f} MB.")
    return archive


def workbook_grids(data: bytes) -> dict[str, Grid]:
    """Each visible sheet. A formula gives the value that was saved with it, and its own text if there is none."""
    archive = open_zip(data, "workbook")
    members = archive.namelist()
    if "manifest.json" in members:
        raise InputError("This is a saved result, not an instance. Open it on the Explore page.")
    if not any(member.startswith("xl/") for member in members):
        raise InputError("This zip file is not an .xlsx workbook. Unpack it, or save the table as .xlsx or CSV.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which do not matter here
            has_formulas = any(_FORMULA.search(archive.read(name)) for name in members if "worksheets/" in name)
            unsaved = _unsaved_formulas(data) if has_formulas else {}
            grids, cells = {}, 0
            for sheet in _visible_sheets(data, data_only=True):
                rows = (
                    (r, [_cell(unsaved.get((sheet.title, r, c), value)) for c, value in enumerate(row, 1)])
                    for r, row in enumerate(sheet.iter_rows(values_only=True), 1)
                )
                grids[sheet.title] = _grid(rows, None)
                check_values(cells := cells + sum(map(len, grids[sheet.title].rows)))
            return grids
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its XML and zip parsers raise
        raise InputError("The workbook is damaged. Open it in a spreadsheet program and save it again.") from None


def _visible_sheets(data: bytes, data_only: bool) -> Iterator[Any]:
    import openpyxl

    for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only).worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # a stated size can be wrong, and would cut rows off
            yield sheet


def _unsaved_formulas(data: bytes) -> dict[tuple[str, int, int], str]:
    """By sheet, row and column. Programs that write formulas but cannot calculate save nothing, or 0 for all."""
    formulas, saved, cells = {}, {}, 0
    for written, calculated in zip(_visible_sheets(data, False), _visible_sheets(data, True), strict=True):
        for row, values in zip(written.iter_rows(), calculated.iter_rows(), strict=True):
            check_values(cells := cells + (len(row) or 1))
            for cell, value in zip(row, values, strict=True):
                if cell.data_type == "f":
                    key = written.title, cell.row, cell.column
                    formulas[key] = str(getattr(cell.value, "text", cell.value))
                    saved[key] = "" if value.value is None and value.data_type == "str" else value.value
    never_calculated = b"fullCalcOnLoad" in open_zip(data, "workbook").read("xl/workbook.xml")
    if never_calculated and set(saved.values()) == {0}:
        return formulas
    return {key: formula for key, formula in formulas.items() if saved[key] is None}


def _cell(value: Any) -> Any:
    if type(value) is float:
        return float(f"{value:.15g}")  # a spreadsheet shows 15 digits, and the rest is noise of its arithmetic
    if type(value) is int:
        return value
    return "" if value is None else str(value).strip()
