"""Labelled cells above or beside a table, such as "Capacity" with 12 next to it or below it."""

import re
from itertools import takewhile
from typing import NamedTuple

from bpso.problems.knapsack.formats import words
from bpso.problems.knapsack.formats.draft import Cell, Draft
from bpso.support.reading.grids import Grid, filled
from bpso.support.reading.numbers import looks_numeric

_IN_ONE_CELL = re.compile(r"([^:=]{1,60})[:=]\s*(\S.*)")
_ROWS = 200  # how far down they are looked for


class Labelled(NamedTuple):
    label: str
    cells: list[Cell]


def take_side_cells(grid: Grid, header: int) -> list[Labelled]:
    """Finds them in the rows above the header and in columns that hold no items, and empties their cells."""
    found = []
    titles = grid.rows[header] if header < len(grid.rows) else []
    for r, row in enumerate(grid.rows[: header + _ROWS]):
        alone = len(filled(row)) == 1
        for c, cell in enumerate(row):
            if looks_numeric(cell) or not (words.names_capacity(cell) or words.mentions(cell, words.OPTIMUM)):
                continue
            untitled = c >= len(titles) or titles[c] == ""
            whole = _IN_ONE_CELL.fullmatch(cell)
            if whole and looks_numeric(whole[2]) and (r < header or alone or untitled):
                found.append(Labelled(whole[1], [Cell(whole[2], grid.place(r, c))]))
                row[c] = ""
            elif places := _beside(grid, header, r, c) or _below(grid, header, r, c, untitled):
                cells = [Cell(grid.cell(*at), grid.place(*at)) for at in places]
                found.append(Labelled(cell, cells if places[0][0] == r else cells[:1]))  # a column repeats one value
                for k, column in [(r, c), *places]:
                    grid.rows[k][column] = ""
    return found


def _beside(grid: Grid, header: int, r: int, c: int) -> list[tuple[int, int]]:
    """The numbers to the right of a label, unless they stand in the table's own columns."""
    row = grid.rows[r]
    start = c + 1 + (r < header and grid.cell(r, c + 1) in ("", "=", ":"))
    while r < header and start < len(row) and row[start] == "":
        start += 1
    columns = list(takewhile(lambda k: looks_numeric(row[k]), range(start, len(row))))
    if r > header and any(grid.cell(header, k) != "" for k in columns):
        is_apart = c > 1 and row[c - 1] == grid.cell(header, c - 1) == "" and any(map(looks_numeric, row[1:c]))
        return [(r, k) for k in columns if is_apart]
    if r == header and r + 1 < len(grid.rows) and looks_numeric(grid.cell(r + 1, c)):
        return []
    return [(r, k) for k in columns]


def _below(grid: Grid, header: int, r: int, c: int, untitled: bool) -> list[tuple[int, int]]:
    """The one number under a label. A column named capacity may repeat it for every item."""
    if r + 1 == header or r + 1 == len(grid.rows) or not looks_numeric(grid.cell(r + 1, c)):
        return []
    if r != header:
        return [(r + 1, c)] if r < header or untitled else []
    rows = range(r + 1, len(grid.rows))
    filled = [k for k in rows if grid.cell(k, c) != ""]
    if len({grid.cell(k, c) for k in filled}) > 1:
        return []
    repeated = words.label_of(grid.cell(r, c)) in words.CAPACITY and not any(
        words.names_capacity(cell) for k in rows for cell in grid.rows[k][:3]
    )
    return [(k, c) for k in filled] if repeated or len(filled) == 1 < len(rows) else []


def give_side_cells(draft: Draft, labelled: list[Labelled]) -> None:
    """A label such as "Volume limit" may say which column it is for. The others go to the weights in order."""
    unplaced = []
    for side in labelled:
        said = set(words.words_of(side.label))
        named = [c for c in draft.having("weight") if (own := set(words.words_of(c.title))) and own <= said]
        if words.mentions(side.label, words.OPTIMUM):
            draft.optimum = side.cells[0]
        elif len(named) == len(side.cells) == 1 and named[0].capacity is None:
            named[0].capacity = side.cells[0]
        else:
            unplaced.append(side)
    draft.capacities += [cell for side in unplaced for cell in side.cells]
    if len(unplaced) > 1:  # nothing says that they come in the order of the columns
        draft.notes += [f"{cell.place} holds a limit, {cell.value}, of no named column." for cell in draft.capacities]
        draft.capacities = []
