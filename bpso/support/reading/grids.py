"""Cells with their addresses, and how delimited text is cut into them."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from bpso.support.errors import InputError
from bpso.support.reading.limits import MAX_ROWS, check_values

SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
TITLE_ROWS = 100  # how far down a header is looked for
_MOST_ROWS = MAX_ROWS + 2 * TITLE_ROWS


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


def grid_of(rows: Iterable[tuple[int, list[Any]]], separator: str | None, limit: int | None = None) -> Grid:
    def filled() -> Iterator[tuple[int, list[Any]]]:
        cells = 0
        for number, row in rows:
            cells += len(row) or 1
            check_values(cells)
            if any(cell != "" for cell in row):
                yield number, row

    kept = list(islice(filled(), limit or _MOST_ROWS + 1))
    if len(kept) > _MOST_ROWS:
        raise InputError(f"The table has more than the limit of {MAX_ROWS:,} rows of items.")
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
    return grid_of(rows(), separator, limit)


def find_grid(text: str, has_header: Callable[[Grid], bool]) -> Grid | None:
    """The text cut by the first separator under which it has the wanted header."""
    start = text[:2_000_000]
    for separator in SEPARATORS:
        if separator in start and has_header(text_grid(start, separator, TITLE_ROWS)):
            return text_grid(text, separator)
    return None
