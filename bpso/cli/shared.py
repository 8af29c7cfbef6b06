"""Options and output that several commands share."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from bpso.problems.knapsack.formats import FORMATS, Answers
from bpso.problems.knapsack.loading import checked_answers
from bpso.reports.table import Table
from bpso.support.errors import InputError
from bpso.support.parameters import PARAMETERS
from bpso.support.reading.numbers import parse_numbers

Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
Source = Annotated[str, typer.Argument(metavar="INSTANCE", help="A known name, in any letter case, or a path.")]
Problem = Annotated[
    str | None, typer.Option(help="Picks one instance from a file of many: its name, or its number from 1.")
]
Format = Annotated[
    str | None,
    typer.Option(
        help=f"max-cut for a graph, or a knapsack's layout if the file does not decide: {', '.join(FORMATS)}."
    ),
]
Decimal = Annotated[str | None, typer.Option(help="The decimal mark, where the file does not decide: point or comma.")]
Capacity = Annotated[
    list[str] | None,
    typer.Option(help="A constraint's limit: COLUMN=NUMBER, or NUMBER in column order. Repeatable."),
]
IgnoreColumn = Annotated[
    list[str] | None, typer.Option(help="A column of numbers that is not a constraint. Repeatable.")
]
Columns = Annotated[
    str | None,
    typer.Option(
        metavar="ROLE,ROLE,…", help="What each column of the file is, in order: profit, weight, name or skip."
    ),
]
Row = Annotated[
    list[str] | None,
    typer.Option(metavar="NUMBER=ROLE", help="What a row of a table is: item, capacity or skip. Repeatable."),
]
Workers = Annotated[int | None, typer.Option(help=PARAMETERS["workers"].help)]
Engine = Annotated[str, typer.Option(help=PARAMETERS["engine"].help)]


def answers(
    format: str | None,
    decimal: str | None,
    capacity: list[str] | None,
    ignored: list[str] | None,
    columns: str | None = None,
    row: list[str] | None = None,
) -> Answers:
    pairs = [text.rpartition("=") for text in capacity or []]
    names = [name for name, _, _ in pairs if name]
    values = parse_numbers([value.strip() for _, _, value in pairs], lambda _: "--capacity", "point", True)
    if any("," in value for _, _, value in pairs) or len(names) not in (0, len(pairs)):
        raise InputError(
            "Give each --capacity one number without commas, and name the column in all of them or in none."
        )
    capacities = dict(zip(names, values, strict=True)) if names else values
    rows = {number: role for number, _, role in (text.partition("=") for text in row or [])}
    return checked_answers(format, decimal, capacities, ignored, columns, rows)


def warn(*messages: str) -> None:
    for message in filter(None, messages):
        print(message, file=sys.stderr)


def print_json(value: Any) -> None:
    print(json.dumps(value, allow_nan=False))


def print_table(table: Table) -> None:
    """Plain columns that are never cut, so that a pipe gets the same text as a terminal."""
    columns = range(len(table.columns))
    rows = [table.columns, *([table.text(r, c) for c in columns] for r in range(len(table.rows)))]
    formats = [f"{'>' if table.is_numeric(c) else '<'}{max(len(row[c]) for row in rows)}" for c in columns]
    for row in rows:
        print("  ".join(map(format, row, formats)).rstrip())


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[..., None]]:
    """Yields update(share, text=None). It draws on stderr, and only on a terminal."""
    from rich.console import Console

    console = Console(stderr=True)
    if not console.is_terminal:  # even a disabled bar prints a blank line in older versions of rich
        yield lambda share, text=None: None
        return
    from rich import progress

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=1)
        yield lambda share, text=None: bar.update(task, completed=share, description=text or description)
