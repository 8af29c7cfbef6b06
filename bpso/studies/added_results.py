"""Another algorithm's results, added to a study from a table of instance, name and profit."""

from pathlib import Path
from typing import Any

from bpso.problems.gap import beats
from bpso.problems.knapsack.formats.decoding import decode
from bpso.problems.knapsack.formats.grids import TITLE_ROWS, Grid, find_grid, workbook_grids
from bpso.problems.knapsack.formats.numbers import parse_numbers
from bpso.studies.store import writing
from bpso.studies.study import Study
from bpso.support.errors import InputError, unknown_name
from bpso.support.text import from_spreadsheet_text

_COLUMNS = ("instance",), ("name", "algorithm", "setting"), ("profit", "value")
_FAILED = "infeasible"


def add_results(
    store: Path, data: bytes, file_name: str, decimal: str | None = None, replace: bool = False
) -> dict[str, int]:
    """All rows or none. Returns the number of runs added under each name."""
    try:
        rows = _rows(Study(store), data, decimal)
    except InputError as error:
        error.args = (f"{file_name}: {error}",)
        raise
    names = [name for _, name, _ in rows]
    with writing(store) as database, database:
        for name in dict.fromkeys(names):
            if database.execute("SELECT 1 FROM settings WHERE name = ?", [name]).fetchone():
                raise InputError(f"{name!r} is one of the study's own settings. Give your results another name.")
            if database.execute("DELETE FROM outside WHERE name = ?", [name]).rowcount and not replace:
                raise InputError(f"The study already has results named {name!r}. Rename these, or ask to replace them.")
        database.executemany("INSERT INTO outside VALUES ((SELECT id FROM instances WHERE name = ?), ?, ?)", rows)
    return {name: names.count(name) for name in dict.fromkeys(names)}


def _header(grid: Grid) -> tuple[int, list[int]] | None:
    for r, row in enumerate(grid.rows[:TITLE_ROWS]):
        words = [str(cell).casefold() for cell in row]
        columns = [next((words.index(name) for name in names if name in words), -1) for names in _COLUMNS]
        if -1 not in columns:
            return r, columns
    return None


def _rows(study: Study, data: bytes, decimal: str | None) -> list[tuple[str, str, Any]]:
    if data.startswith(b"PK\x03\x04"):
        grid = next((grid for grid in workbook_grids(data).values() if _header(grid)), None)
    else:
        grid = find_grid(decode(data)[0], lambda grid: _header(grid) is not None)
    if grid is None or (found := _header(grid)) is None or found[0] + 1 == len(grid.rows):
        raise InputError("A table with the columns instance, name and profit is needed, with a row per run.")
    top, (instance_at, name_at, profit_at) = found
    lines, references = range(top + 1, len(grid.rows)), study.references()
    failed = {r for r in lines if str(grid.cell(r, profit_at)).casefold() == _FAILED}
    cells = [0 if r in failed else grid.cell(r, profit_at) for r in lines]
    profits = parse_numbers(cells, lambda k: grid.place(lines[k], profit_at), decimal, grid.separator in (",", " "))
    known, rows = {name.casefold(): name for name in references}, []
    for r, profit in zip(lines, profits, strict=True):
        given, name = (from_spreadsheet_text(str(grid.cell(r, c))) for c in (instance_at, name_at))
        if any(cell != "" for cell in grid.rows[r][len(grid.rows[top]) :]):
            raise InputError(f"{grid.place(r, len(grid.rows[top]))}: this row has more cells than the header.")
        instance = given if given in references else known.get(given.casefold())
        if instance is None:
            raise InputError(f"{grid.place(r, instance_at)}: {unknown_name('instance', given, known)}")
        if not name or abs(profit) >= 2**63:
            raise InputError(f"{grid.place(r, name_at)}: a row needs a name, and a profit below 9e18.")
        if references[instance].is_optimum and beats(profit, references[instance].value):
            raise InputError(
                f"{grid.place(r, profit_at)}: {profit} is above the optimum of {instance}, "
                f"{references[instance].value}."
            )
        rows.append((instance, name, None if r in failed else profit))
    return rows
