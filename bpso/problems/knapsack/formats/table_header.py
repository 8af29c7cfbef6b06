"""Finds a table's header, and whether the items run down or across."""

from collections.abc import Callable
from typing import Any, NamedTuple

from bpso.problems.knapsack.formats import words
from bpso.support.reading.grids import TITLE_ROWS, Grid, filled
from bpso.support.reading.numbers import looks_numeric


class Header(NamedTuple):
    row: int
    column: int  # of the title by which it was found
    across: bool


def _is_profit(cell: Any) -> bool:
    return words.label_of(cell) in words.PROFIT


def find_header(grid: Grid) -> Header | None:
    """The row that names the profit."""
    return _find(grid, _is_profit, sure=True) or _find(grid, words.names_profit, sure=False)


def guess_header(grid: Grid) -> Header | None:
    """Else a row of words that stand over columns of numbers."""
    found = _find(grid, lambda cell: bool(words.suggested_role(cell)), sure=False)
    if grid.separator == " ":  # any title is such a row here, so it must name two roles
        cells = grid.rows[found.row] if found else []
        return found if sum(bool(words.suggested_role(cell)) for cell in cells) > 1 else None
    return found or _find(grid, lambda cell: not looks_numeric(cell), sure=False)


def _find(grid: Grid, is_title: Callable[[Any], bool], sure: bool) -> Header | None:
    """A `sure` word makes a header even of a row with little below it. Any other needs the shape of a table too."""
    fallback, spaced = None, grid.separator == " "
    for r, row in enumerate(grid.rows[:TITLE_ROWS]):
        for c in [c for c, cell in enumerate(row[:2000]) if words.words_of(cell) and is_title(cell)][:20]:
            if len(filled(row)) < 2 or _is_comment(row[: c + 1], grid.separator, sure):
                continue
            after = [looks_numeric(cell) for cell in filled(row[c + 1 : c + 50])]
            below = [looks_numeric(cell) for cell in filled(grid.column(c, range(len(grid.rows))[r + 1 : r + 50]))]
            leads = not filled(row[:c])
            down = any(below[:2]) and 2 * sum(below) >= len(below)
            if down and not (spaced and any(map(looks_numeric, row))) and _heads_rows(grid, r, sure):
                return Header(r, c, False)
            across = not down and 2 * sum(after) > len(after) and (leads or not (spaced or any(below)))
            if across and (sure or (len(after) > 1 and words.suggested_role(row[c]) and not spaced)):
                return Header(r, c, True)
            if sure and not spaced and (below or not _starts_comment(row[0])):
                fallback = fallback or Header(r, c, False)
    return fallback


def _heads_rows(grid: Grid, r: int, sure: bool) -> bool:
    row, below = grid.rows[r], grid.rows[r + 1 : r + 3]
    if sure:  # unless it is a title above the real header
        return any(map(looks_numeric, below[0])) or not any(map(_is_profit, below[0]))
    titles = [c for c, cell in enumerate(row) if cell != "" and not looks_numeric(cell)]
    if len(titles) < 2 and not any(map(words.suggested_role, row)):
        return False
    names_sizes = all(words.label_of(row[c]) in words.SIZES | words.ALSO_CAPACITY | words.OPTIMUM for c in titles)
    has_units = any(map(words.names_profit, row)) and not any(map(words.suggested_role, below[0]))
    reach = 2 if has_units or any(map(looks_numeric, below[0])) else 1
    numbers = max(sum(map(looks_numeric, cells[: len(row)])) for cells in below[:reach])
    return numbers > 1 and not names_sizes and (grid.separator != " " or len(below[0]) == len(row))


def _starts_comment(cell: Any) -> bool:
    return str(cell).startswith(("#", "//", "%"))


def _is_comment(cells: list[Any], separator: str | None, sure: bool) -> bool:
    """Whether the last of these cells stands in a comment of a file of bare numbers. A lone # titles a column."""
    if separator is None or not any(map(_starts_comment, cells)):
        return False
    return separator == " " or looks_numeric(cells[0]) or not (sure or cells[0] == "#")


def top_of_turned_table(grid: Grid, top: int, labels: int) -> int:
    """Rows above the profit row belong to the table while they reach about as far past the label column."""
    while top:
        above, own = (len(filled(grid.rows[r][labels + 1 :])) for r in (top - 1, top))
        if above < max(own // 2, 1):
            break
        top -= 1
    return top
