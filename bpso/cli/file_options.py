"""The options that say how a file is read, for every command that reads one."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option

from bpso.cli import shared
from bpso.problems.knapsack.formats import FORMATS, Answers, Reading
from bpso.problems.knapsack.formats.reading import checked_answers
from bpso.problems.registry import read_problems
from bpso.support.errors import InputError
from bpso.support.reading.numbers import parse_numbers

_FORMAT = f"max-cut for a graph, or a knapsack's layout if the file does not decide: {', '.join(FORMATS)}."
_CAPACITY = "A constraint's limit: COLUMN=NUMBER, or NUMBER in column order. Repeatable."
_COLUMNS = "What each column of the file is, in order: profit, weight, name or skip."
_ROW = "What a row of a table is: item, capacity or skip. Repeatable."
_Texts = list[str] | None


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    problem: Annotated[
        str | None, Option(help="Picks one instance from a file of many: its name, or its number from 1.")
    ] = None
    format: Annotated[str | None, Option(help=_FORMAT)] = None
    decimal: shared.Decimal = None
    capacity: Annotated[_Texts, Option(help=_CAPACITY)] = None
    ignore_column: Annotated[_Texts, Option(help="A column of numbers that is not a constraint. Repeatable.")] = None
    columns: Annotated[str | None, Option(metavar="ROLE,ROLE,…", help=_COLUMNS)] = None
    row: Annotated[_Texts, Option(metavar="NUMBER=ROLE", help=_ROW)] = None

    def answers(self) -> Answers:
        pairs = [text.rpartition("=") for text in self.capacity or []]
        names = [name for name, _, _ in pairs if name]
        values = parse_numbers([value.strip() for _, _, value in pairs], lambda _: "--capacity", "point", True)
        if any("," in value for _, _, value in pairs) or len(names) not in (0, len(pairs)):
            raise InputError(
                "Give each --capacity one number without commas, and name the column in all of them or in none."
            )
        capacities = dict(zip(names, values, strict=True)) if names else values
        rows = {number: role for number, _, role in (text.partition("=") for text in self.row or [])}
        return checked_answers(self.format, self.decimal, capacities, self.ignore_column, self.columns, rows)

    def read(self, source: str) -> Reading[Any]:
        return read_problems(source, self.answers(), problem=self.problem)


def with_file_options(command: Callable[..., None]) -> Callable[..., None]:
    """In place of its keyword `file_options`, an option for each field."""
    options = inspect.signature(FileOptions).parameters

    def run(**given: Any) -> None:
        command(file_options=FileOptions(**{key: given.pop(key) for key in options}), **given)

    return shared.with_options(command, "file_options", options.values(), run)
