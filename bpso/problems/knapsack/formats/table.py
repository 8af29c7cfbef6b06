"""Tables: a row per item (or a column, if turned), a column of profits, and a column per constraint."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

from bpso.problems.knapsack.formats import words
from bpso.problems.knapsack.formats.draft import Cell, Column, Draft, ends_of
from bpso.problems.knapsack.formats.reading import Answers
from bpso.problems.knapsack.formats.side_cells import Labelled, take_side_cells
from bpso.problems.knapsack.formats.table_columns import choose_profit, give_first_roles
from bpso.problems.knapsack.formats.table_header import Header, top_of_turned_table
from bpso.problems.knapsack.formats.table_rows import Rows
from bpso.support.errors import InputError
from bpso.support.reading.grids import SEPARATORS, Grid
from bpso.support.reading.limits import check_values
from bpso.support.reading.numbers import looks_numeric
from bpso.support.text import from_spreadsheet_text

DESCRIPTION = "A table with a profit and a weight per constraint for each item"
_TOO_MANY_CELLS = (
    "this row has more cells than the header. If a number or a name holds the separator, put it in quotation marks."
)
_ROUND_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d\d0")


def table_draft(grid: Grid, header: Header | None, name: str, answers: Answers) -> Draft:
    layout = DESCRIPTION + (f", parted by {SEPARATORS[grid.separator]}" if grid.separator else "")
    draft = Draft(name, layout, [], titled=header is not None)
    grid, top, labelled = _upright(grid, header, answers, draft.notes)
    titles = grid.rows[top]
    used = _used_columns(grid, top, draft)
    profit, draft.doubt = choose_profit(grid, top, used)
    if len(answers.columns) == len(used) and "profit" in answers.columns:
        profit = used[list(answers.columns).index("profit")]
    if grid.separator == " ":  # spaces cannot show an empty cell
        for row in grid.rows[top + 1 :]:
            if len(row) == len(titles) - 1 and words.label_of(row[0]) in words.ALSO_CAPACITY and profit:
                row.insert(profit, "")
    rows = Rows(grid, top + 1, profit, answers.rows, draft.notes)
    for c in used:
        title = from_spreadsheet_text(str(titles[c])) or grid.column_name(c)
        cells = [grid.cell(r, c) for r in rows.items]
        draft.columns.append(Column(title, cells, "skip", partial(_place, grid, rows.items, c, titles[c])))
    give_first_roles(draft, grid, top, used, profit, rows)
    _add_labelled(draft, labelled)
    if header and not (draft.having("name") or draft.capacities or rows.capacity is not None or grid.turned):
        _look_for_sizes(draft, grid, top, rows)
    if not rows.items:
        rows.faults.append(InputError(f"{grid.place(top, profit)}: the table has a header but no items."))
    elif not draft.having("weight"):
        draft.doubt = draft.doubt or "The table has no column of weights in numbers."
    _refuse_split_numbers(grid, top, rows, max(used[k] for k, c in enumerate(draft.columns) if c.role != "skip"))
    draft.fault = draft.fault or next(iter(rows.faults), None)
    draft.optimum = rows.optimum or draft.optimum
    draft.point_is_usual = grid.separator in (",", " ") and not any(map(_mixes_points, draft.columns))
    draft.non_items = lambda lists: rows.non_items(lists, all(c.capacity for c in draft.having("weight")))
    shown = ends_of(range(top + 1, len(grid.rows)))
    draft.own_rows = [(grid.row_name(r), [grid.cell(r, c) for c in used]) for r in shown]
    return draft


def _place(grid: Grid, rows: list[int], c: int, title: Any, k: int) -> str:
    return grid.place(rows[k], c) + (f" ({str(title)[:30]})" if title != "" else "")


def _upright(grid: Grid, header: Header | None, answers: Answers, notes: list[str]) -> tuple[Grid, int, list[Labelled]]:
    """A copy with the items running down, its header row (an empty one if it has none), and the cells set aside."""
    if header is None:
        top = next((r for r, row in enumerate(grid.rows) if sum(map(looks_numeric, row[:50])) > 1), 0)
        top = 0 if answers.rows else top
        count, width = len(grid.rows) - top, len(grid.rows[top])
        across = len(answers.columns) != width and (len(answers.columns) == count or width > 2 * count > 2)
    else:
        across = header.across
        top = top_of_turned_table(grid, header.row, header.column) if across else header.row
    grid = replace(grid, rows=[list(row) for row in grid.rows])
    above = replace(grid, rows=grid.rows[:top])
    labelled = take_side_cells(above, top)
    if any(cell != "" for row in above.rows for cell in row):
        notes.append(f"The text above row {grid.numbers[top]} was taken as a title.")
    if across:
        notes.append("The items run across the columns.")
        grid, top = grid.transposed(top), header.column if header else 0
    if header is None:
        return _with_empty_header(grid, top), top, labelled
    below = replace(grid, rows=[[] for _ in range(top)] + grid.rows[top:])
    return grid, top, labelled + take_side_cells(below, top)


def _with_empty_header(grid: Grid, top: int) -> Grid:
    empty = [""] * max(map(len, grid.rows[top:]))
    rows = [*grid.rows[:top], empty, *grid.rows[top:]]
    if grid.turned:
        return replace(grid, rows=rows, shift=1)
    return replace(grid, rows=rows, numbers=[*grid.numbers[: top + 1], *grid.numbers[top:]])


def _used_columns(grid: Grid, top: int, draft: Draft) -> list[int]:
    """Those with a title or a cell. A few cells that an empty column parts from the table are side notes."""
    titles, rows = grid.rows[top], grid.rows[top + 1 :]
    width = max(map(len, grid.rows[top:]))
    check_values(width * len(rows))
    counts = [sum(c < len(row) and row[c] != "" for row in rows) for c in range(width)]
    used = [c for c in range(width) if counts[c] or grid.cell(top, c) != ""]
    limits = [row for row in (*rows[:1], *rows[-20:]) if any(map(words.names_capacity, row[:3]))]
    limited = {c for row in limits for c, cell in enumerate(row) if cell != ""}
    last = max((c for c in used if c in limited or 2 * counts[c] > len(rows)), default=width)
    gap = next((c for c in range(last + 1, width) if c not in used), width)
    if aside := [c for c in used if c > gap]:
        draft.notes.append(f"The cells from {grid.column_name(aside[0])} on stand beside the table, and were left out.")
        for row in (titles, *rows):
            del row[gap:]
    for r, row in enumerate(rows, top + 1):
        extra = [c for c in range(len(titles), len(row)) if row[c] != ""]
        if extra and grid.separator and not grid.turned and any(map(looks_numeric, row)):
            draft.fault = draft.fault or InputError(f"{grid.place(r, extra[-1])}: {_TOO_MANY_CELLS}")
    titles += [""] * (width - len(titles))
    return [c for c in used if c < gap]


def _add_labelled(draft: Draft, labelled: list[Labelled]) -> None:
    """A label such as "Volume limit" may say which column it is for. The others go to the weights in order."""
    unplaced = []
    for side in labelled:
        said = set(words.words_of(side.label))
        named = [c for c in draft.having("weight") if (own := set(words.words_of(c.title))) and own <= said]
        if side.is_optimum:
            draft.optimum = side.cells[0]
        elif len(named) == len(side.cells) == 1 and named[0].capacity is None:
            named[0].capacity = side.cells[0]
        else:
            unplaced.append(side)
    draft.capacities += [cell for side in unplaced for cell in side.cells]
    if len(unplaced) > 1:  # nothing says that they come in the order of the columns
        draft.notes += [f"{cell.place} holds a limit, {cell.value}, of no named column." for cell in draft.capacities]
        draft.capacities = []


def _look_for_sizes(draft: Draft, grid: Grid, top: int, rows: Rows) -> None:
    """A header may have been added to a file that starts with n and the capacity, above or below these."""
    above = [(word, r) for r in range(top)[-2:] for cell in grid.rows[r] for word in str(cell).split()]
    if len(above) == 2 and above[0][0] == str(len(rows.items)) and looks_numeric(above[1][0]):
        draft.capacities.append(Cell(above[1][0], f"Line {grid.row_name(above[1][1])}"))
    elif len(draft.columns) == 2 and len(rows.items) > 2 and str(draft.columns[0].cells[0]) == str(len(rows.items) - 1):
        line = grid.row_name(rows.items[0])
        draft.notes.append(f"Row {line} was read as an item, but could also be n and the capacity.")
        draft.other_answer = f"If row {line} holds n and the capacity, add --row {line}=skip."


def _mixes_points(column: Column) -> bool:
    """4.200 beside 650 is no column with three decimals, so its point may part thousands."""
    cells = [cell for cell in column.cells[:1000] if isinstance(cell, str)] if column.role != "skip" else []
    return any(map(_ROUND_THOUSANDS.fullmatch, cells)) and any(cell.isdecimal() and int(cell[:4]) for cell in cells)


def _refuse_split_numbers(grid: Grid, top: int, rows: Rows, last_read: int) -> None:
    """An unquoted 1,500 pushes its row's last number into a column of notes, and leaves the row a cell too long."""
    if grid.separator != "," or grid.turned or not rows.items:
        return
    titled = max((c + 1 for c, title in enumerate(grid.rows[top]) if title != ""), default=0)
    usual = max(titled, min(len(grid.rows[r]) for r in rows.items))
    for r in rows.items:
        if len(grid.rows[r]) > usual and looks_numeric(grid.cell(r, last_read + 1)):
            rows.faults.append(InputError(f"{grid.place(r, last_read + 1)}: {_TOO_MANY_CELLS}"))
            return
