"""Options and output that several commands share."""

import inspect
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import wraps
from typing import Annotated, Any

import typer

from bpso.reports.table import Table
from bpso.support.parameters import PARAMETERS

Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
Source = Annotated[str, typer.Argument(metavar="INSTANCE", help="A known name, in any letter case, or a path.")]
Decimal = Annotated[str | None, typer.Option(help="The decimal mark, where the file does not decide: point or comma.")]
Workers = Annotated[int | None, typer.Option(help=PARAMETERS["workers"].help)]
Engine = Annotated[str, typer.Option(help=PARAMETERS["engine"].help)]


def with_options(
    command: Callable[..., None], name: str, options: Iterable[inspect.Parameter], run: Callable[..., None]
) -> Callable[..., None]:
    """`run`, which typer takes for `command` with these options in place of its parameter `name`."""
    own = inspect.signature(command).parameters.values()
    parameters = [new for old in own for new in (options if old.name == name else [old])]
    wrapped: Any = wraps(command)(run)
    wrapped.__signature__ = inspect.Signature(parameters)
    wrapped.__annotations__ = {one.name: one.annotation for one in parameters}
    return wrapped


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None}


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
