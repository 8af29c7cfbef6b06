"""What a table's columns are, going by their titles and their cells."""

import difflib
import re
from typing import Any

from bpso.problems.knapsack.formats import words
from bpso.problems.knapsack.formats.draft import Cell, Column, Draft
from bpso.problems.knapsack.formats.table_rows import Rows
from bpso.support.reading.grids import Grid, filled
from bpso.support.reading.numbers import looks_numeric

_DIGIT = re.compile(r"\d")


def choose_profit(grid: Grid, used: list[int]) -> tuple[int, str]:
    """The column of profits, and the reason to ask if it is only a suggestion."""
    titles = grid.rows[0]
    cells = {c: filled(grid.column(c, range(len(grid.rows))[1:50])) for c in used}
    numeric = [c for c in used if cells[c] and _mostly(looks_numeric, cells[c])]
    for word in ("profit", "profits", "value", "values"):
        if found := [c for c in used if words.label_of(titles[c]) == word]:
            return found[0], ""
    named = [c for c in used if words.names_profit(titles[c])]
    if named := [c for c in named if c in numeric] or named:
        return named[0], "More than one column may be the profit." if len(named) > 1 else ""

    def unlikeliness(c: int) -> tuple[Any, ...]:
        role, label = words.suggested_role(titles[c]), words.label_of(titles[c])
        mistyped = difflib.get_close_matches(label, words.PROFIT, 1, 0.7)
        numbers_rows = label in words.NUMBERING or (len(cells[c]) > 2 and words.counts_up(cells[c]))
        return c not in numeric, numbers_rows, role != "profit" and not mistyped, role == "weight", len(cells[c])

    doubt = "No column is named profit or value." if filled(titles) else "The rows have no header."
    return min(used, key=unlikeliness), doubt


def give_first_roles(draft: Draft, rows: Rows, used: list[int]) -> None:
    """A column with a capacity is a weight. So is any other of numbers, unless it numbers the items."""
    texts = []
    profit, limits = rows.profit, _capacities(draft, rows)
    for c, column in zip(used, draft.columns, strict=True):
        title, cells = rows.grid.cell(0, c), filled(column.cells)
        label, limit = words.label_of(title), limits.get(c)
        is_text = label in words.NAME | words.NOTES or not _mostly(_has_number, cells)
        if c == profit:
            column.role = "profit"
        elif limit and (looks_numeric(limit.value) or not is_text) and not (c < profit and label in words.NUMBERING):
            column.role, column.capacity = "weight", limit
        elif not cells:
            continue
        elif label in words.NAME | words.NOTES or not _mostly(looks_numeric, cells):
            column.why_skipped = "since it holds text"
            texts += [column] * (label == "description" or label not in words.NOTES)
        elif label in words.NUMBERING or (c < profit and _numbers_the_items(title, c == used[0], cells, rows)):
            column.why_skipped = "since it numbers the items"
        else:
            column.role = "weight"
    if texts:
        min(texts, key=_unfitness_as_names).role = "name"


def _capacities(draft: Draft, rows: Rows) -> dict[int, Cell]:
    """By column. A row with a number under the profits is out of line, so its numbers go to the weights in order."""
    if (r := rows.capacity) is None:
        return {}
    row, numbers, profit = rows.grid.rows[r], rows.numbers(r), rows.profit
    cells = [Cell(cell, rows.grid.place(r, c)) for c, cell in enumerate(row)]
    if profit in numbers and row[profit] not in (0, "0") and len(numbers) <= len(draft.columns) - 1 - bool(profit):
        draft.capacities += [cells[c] for c in numbers]
        return {}
    written = [c for c, cell in enumerate(row) if c in numbers or (c > profit and cell != rows.label(r))]
    return {c: cells[c] for c in written if row[c] not in words.BLANK}


def _mostly(test: Any, cells: list[Any]) -> bool:
    return 2 * sum(map(test, cells[:200])) >= len(cells[:200])


def _has_number(cell: Any) -> bool:
    return looks_numeric(cell) or bool(_DIGIT.search(cell))


def _numbers_the_items(title: Any, is_first: bool, cells: list[Any], rows: Rows) -> bool:
    no_chance = is_first and len(cells) >= (5 if rows.capacity is None else 3)
    holds_labels = is_first and rows.capacity is not None
    return (words.is_unnamed(title) or no_chance or holds_labels) and words.counts_up(cells)


def _unfitness_as_names(column: Column) -> tuple[bool, ...]:
    """Names are words rather than codes, are titled as names, and tell the items apart."""
    label, cells = words.label_of(column.title), column.cells[:200]
    return (
        label in words.NUMBERING or label.split()[-1:] in (["id"], ["code"]) or all(map(looks_numeric, cells)),
        not words.NAME.intersection(words.words_of(column.title)[-1:]),
        len(set(cells) - {""}) < len(cells),
        label == "description",
    )
