"""Our table layout: a row per item (or a column, if turned), a profit column, and a column per constraint."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from bpso.problems.knapsack.formats.grids import SEPARATORS, Grid, column_letters
from bpso.problems.knapsack.formats.numbers import looks_numeric, parse_numbers, refuse_negative
from bpso.problems.knapsack.formats.reading import Answers, Question, Reading
from bpso.problems.knapsack.formats.summary_rows import total_row
from bpso.problems.knapsack.formats.table_header import (
    BLANK,
    CAPACITY,
    CAPACITY_ROW,
    NAME,
    NOTES,
    NUMBERING,
    OPTIMUM,
    find_header,
    is_unnamed,
    label_of,
    top_of_turned_table,
)
from bpso.problems.knapsack.instance import Instance, check_size
from bpso.support.errors import InputError, unknown_name
from bpso.support.text import from_spreadsheet_text

DESCRIPTION = "A table with a profit and a weight per constraint for each item"
NO_HEADER = "No header was found: a table needs a column named profit or value, and one of weights."
_TOO_MANY_CELLS = (
    "this row has more cells than the header. If a number or a name holds the separator, put it in quotation marks."
)


def read_table(grid: Grid, name: str, answers: Answers) -> Reading:
    found = find_header(grid)
    if found is None:
        raise InputError(NO_HEADER)
    header, profit, across = found
    top = top_of_turned_table(grid, header, profit) if across else header
    layout, notes = DESCRIPTION + (f", parted by {SEPARATORS[grid.separator]}" if grid.separator else ""), []
    if top:
        notes.append(f"The text above row {grid.numbers[top]} was taken as a title.")
    if across:
        grid, header, profit = grid.transposed(top), profit, header - top
        notes.append("The items run across the columns.")
    return Reading([_Table(grid, header, profit, answers, notes).instance(name)], layout, notes)


def _counts_up(cells: list[Any]) -> bool:
    start = 0 if cells[:1] in ([0], ["0"]) else 1
    return all(str(cell) == str(k) for k, cell in enumerate(cells, start))


@dataclass
class _Column:
    index: int
    name: str
    capacity: Any = ""
    capacity_row: int | None = None


class _Table:
    def __init__(self, grid: Grid, header: int, profit: int, answers: Answers, notes: list[str]) -> None:
        self.grid, self.header, self.profit, self.answers, self.notes = grid, header, profit, answers, notes
        self.items: list[int] = []
        self.capacity_row: int | None = None
        self.optimum_at: tuple[int, int] | None = None
        self.label_column: int | None = None
        self.names_column: int | None = None
        self._sort_rows()

    def _sort_rows(self) -> None:
        grid, width = self.grid, len(self.grid.rows[self.header])
        for r in range(self.header + 1, len(grid.rows)):
            row = grid.rows[r]
            if grid.separator == " " and len(row) == width - 1 and label_of(row[0]) in CAPACITY:
                row.insert(self.profit, "")  # spaces cannot show an empty cell
            filled = [c for c, cell in enumerate(row) if cell != ""]
            if not filled:
                continue
            label = next((c for c in filled[:3] if label_of(row[c]) in CAPACITY_ROW | OPTIMUM), None)
            if len(filled) == 1 and label is None and self._is_remark(r, row[filled[0]]):
                self.notes.append(f"{grid.place(r, filled[0])} was taken as a remark.")
            elif filled[-1] >= width:
                raise InputError(f"{grid.place(r, filled[-1])}: {_TOO_MANY_CELLS}")
            elif label is None or not self._take_labelled(r, label, [c for c in filled if looks_numeric(row[c])]):
                self.items.append(r)
        if not self.items:
            raise InputError(f"{grid.place(self.header, self.profit)}: the table has a header but no items.")
        check_size(len(self.items), 1)

    def _is_remark(self, r: int, cell: Any) -> bool:
        """A comment, or a footnote below the capacities. Elsewhere a lone name is an item that lacks its numbers."""
        below_table = self.capacity_row is not None and bool(self.items) and self.items[-1] < self.capacity_row
        return not looks_numeric(cell) and (cell.startswith(("# ", "//")) or below_table)

    @cached_property
    def _has_plain_capacity_row(self) -> bool:
        """One with no number under the profits. Without it, a 0 there is taken as a filler."""
        rows = (
            r for r in range(self.header + 1, len(self.grid.rows)) if not looks_numeric(self.grid.cell(r, self.profit))
        )
        return any(label_of(cell) in CAPACITY_ROW for r in rows for cell in self.grid.rows[r])

    def _take_labelled(self, r: int, label: int, numeric: list[int]) -> bool:
        """Whether the row is the capacities or the optimum, rather than an item with such a name or note."""
        grid = self.grid
        has_profit = self.profit in numeric and (
            self._has_plain_capacity_row or grid.cell(r, self.profit) not in (0, "0")
        )
        numeric = [c for c in numeric if c > label]
        if label_of(grid.cell(r, label)) in OPTIMUM:
            if len(numeric) > 1 or (has_profit and label > self.profit):
                return False
            if self.optimum_at:
                raise InputError(f"{grid.place(r, label)}: the optimum is given twice.")
            written = [c for c in range(label + 1, len(grid.rows[r])) if grid.cell(r, c) not in (*BLANK, "unknown")]
            self.optimum_at = (r, (numeric or written)[0]) if written else None
        elif has_profit:
            return False
        elif self.capacity_row is not None:
            raise InputError(f"{grid.place(r, label)}: the capacities are given twice.")
        else:
            self.capacity_row, self.label_column = r, label
        return True

    def _constraints(self) -> list[_Column]:
        """Sorts the columns into constraints, names and the rest, and asks about those that stay unclear."""
        grid, ignored = self.grid, {name.strip().casefold() for name in self.answers.ignore_columns}
        columns: list[_Column] = []
        texts, known, own_capacity = [], [], None
        for c, title in enumerate(grid.rows[self.header]):
            cells = [cell for r in self.items if (cell := grid.cell(r, c)) != ""]
            capacity = "" if self.capacity_row is None else grid.cell(self.capacity_row, c)
            word = label_of(title)
            if c == self.profit or not (cells or looks_numeric(capacity)):
                continue
            name = from_spreadsheet_text(str(title)) or f"{'row' if grid.turned else 'column'} {self._address(c)}"
            known.append(name.casefold())
            if name.casefold() in ignored:
                self.notes.append(f"{name!r} was left out, as asked.")
            elif looks_numeric(capacity) and not self._numbers_the_rows(c, word):
                columns.append(_Column(c, name, capacity, self.capacity_row))
            elif word in CAPACITY and self.capacity_row is None and len(set(cells)) == 1:
                own_capacity = c
            elif (
                looks_numeric(capacity)
                or word in NUMBERING | NOTES
                or (word not in NAME and self._numbers_the_items(c, word, cells))
            ):
                self.notes.append(f"{name!r} holds item numbers or notes, so it is not a constraint.")
            elif word in NAME or c == self.label_column or 2 * sum(map(looks_numeric, cells)) < len(cells):
                texts.append((word not in NAME, c, name))
            else:
                columns.append(_Column(c, name, "" if capacity in BLANK else capacity, self.capacity_row))
        for name in ignored.difference(known):
            raise unknown_name("column", name, known)
        if texts:
            self.names_column = min(texts)[1]
            self.notes += [f"{name!r} holds text, so it is not a constraint." for _, _, name in sorted(texts)[1:]]
        if own_capacity is not None and len(columns) == 1:
            row = next(r for r in self.items if grid.cell(r, own_capacity) != "")
            columns[0].capacity, columns[0].capacity_row = grid.cell(row, own_capacity), row
        if not columns:
            raise InputError(f"{grid.place(self.header, self.profit)}: the table has no column of weights in numbers.")
        self._refuse_misplaced_capacities()
        self._fill_in_capacities(columns)
        return columns

    def _address(self, c: int) -> str:
        return str(self.grid.numbers[c]) if self.grid.turned else column_letters(c)

    def _numbers_the_rows(self, c: int, word: str) -> bool:
        """A row index runs through the capacity row too, but is no constraint."""
        if c > self.profit or c > (self.label_column or 0):
            return word in NUMBERING - {"number", "i"}
        rows = sorted([*self.items, self.capacity_row or 0])
        return word in NUMBERING or is_unnamed(word) or _counts_up([self.grid.cell(r, c) for r in rows])

    def _numbers_the_items(self, c: int, word: str, cells: list[Any]) -> bool:
        no_chance = len(cells) >= (5 if self.capacity_row is None else 3) and c == 0
        return c < self.profit and (c == self.label_column or is_unnamed(word) or no_chance) and _counts_up(cells)

    def _refuse_misplaced_capacities(self) -> None:
        if self.capacity_row is None:
            for r in self.items:
                if any(label_of(cell) in CAPACITY for cell in self.grid.rows[r][: self.profit]):
                    raise InputError(
                        f"{self.grid.place(r, self.profit)}: the capacity row has a number under the profits. "
                        "Leave that cell empty, and put each capacity under its own column."
                    )
                if self.grid.cell(r, self.profit) == "":
                    raise InputError(
                        f"{self.grid.place(r, self.profit)}: the cell is empty. An item needs a profit; "
                        "if these are the limits, label them capacity."
                    )

    def _fill_in_capacities(self, columns: list[_Column]) -> None:
        lacking, given = [column for column in columns if column.capacity == ""], self.answers.capacities
        if isinstance(given, Mapping):
            by_name = {name.strip().casefold(): value for name, value in given.items()}
        else:
            by_name = dict(zip((column.name.casefold() for column in lacking), given, strict=False))
            if len(given) > len(lacking):
                raise InputError(f"Give a capacity for each column that lacks one: {len(lacking)}, not {len(given)}.")
        for name in set(by_name).difference(names := [column.name.casefold() for column in lacking]):
            raise unknown_name("column without a capacity", name, names)
        for column in lacking:
            column.capacity, column.capacity_row = by_name.get(column.name.casefold(), ""), None
        if unanswered := [column for column in lacking if column.capacity == ""]:
            first = unanswered[0]
            raise Question(
                f"{self.grid.place(self.header, first.index)}: no capacity is given for "
                f"{', '.join(repr(column.name) for column in unanswered[:10])}. Is it a constraint, "
                "and with what limit?",
                f'Add a row labelled capacity, or answer with --capacity "{first.name}=NUMBER" or '
                f'--ignore-column "{first.name}" (capacities= or ignore_columns= in Python).',
                "capacities",
                {column.name: column.name for column in lacking},
            )

    def instance(self, name: str) -> Instance:
        grid, columns = self.grid, self._constraints()
        check_size(count := len(self.items), len(columns))
        indices = [self.profit, *(column.index for column in columns)]
        self._refuse_split_numbers(max(indices))
        cells = [grid.cell(r, c) for c in indices for r in self.items] + [column.capacity for column in columns]
        if self.optimum_at:
            cells.append(grid.cell(*self.optimum_at))
        last = count * len(indices)

        def place(k: int) -> str:
            if k >= last + len(columns):
                return grid.place(*(self.optimum_at or (0, 0)))
            if k < last:
                c, r = indices[k // count], self.items[k % count]
                return f"{grid.place(r, c)} ({str(grid.cell(self.header, c))[:30]})"
            column = columns[k - last]
            return repr(column.name) if column.capacity_row is None else grid.place(column.capacity_row, column.index)

        values = parse_numbers(cells, place, self.answers.decimal, point_is_usual=grid.separator in (",", " "))
        refuse_negative(values[count:last], lambda k: place(count + k), "weight")
        capacities, optimum = values[last : last + len(columns)], values[last + len(columns) :]
        refuse_negative(capacities, lambda k: place(last + k), "capacity")
        lists = [values[start : start + count] for start in range(0, last, count)]
        names = None
        if self.names_column is not None:
            names = [from_spreadsheet_text(str(grid.cell(r, self.names_column))) for r in self.items]
        labels = self._labels(set(indices))
        if (total := total_row(lists, labels, names, lambda k: grid.place(self.items[k], self.profit))) is not None:
            self.notes.append(f"{grid.place(self.items[total], self.profit)} is a total, not an item.")
            for numbers in lists:
                del numbers[total]
            if names:
                del names[total]
        return Instance(
            lists[0],
            lists[1:],
            capacities,
            name=name,
            optimum=optimum[0] if optimum else None,
            item_names=names,
            constraint_names=[column.name for column in columns],
        )

    def _labels(self, numeric: set[int]) -> list[list[str]]:
        """Per item, the texts before its profit, and its name wherever that stands. A later note labels nothing."""
        columns = sorted({*range(self.profit), self.names_column or 0} - numeric)
        return [[cell for c in columns if not looks_numeric(cell := self.grid.cell(r, c))] for r in self.items]

    def _refuse_split_numbers(self, last_read: int) -> None:
        """An unquoted 1,500 pushes its row's last number into a column of notes, and leaves the row a cell too long."""
        grid = self.grid
        if grid.separator != "," or grid.turned:
            return
        usual = max(len(grid.rows[self.header]), min(len(grid.rows[r]) for r in self.items))
        for r in self.items:
            if len(grid.rows[r]) > usual and looks_numeric(grid.cell(r, last_read + 1)):
                raise InputError(f"{grid.place(r, last_read + 1)}: {_TOO_MANY_CELLS}")
