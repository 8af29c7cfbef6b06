"""From what a user types, a name or a path, to instances."""

import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Any

from bpso.problems.knapsack.formats import Answers, Reading, read_path
from bpso.problems.knapsack.formats.reading import position
from bpso.problems.knapsack.instance import Instance
from bpso.problems.knapsack.library import by_name
from bpso.support.errors import InputError


def checked_answers(
    format: Any = None,
    decimal: Any = None,
    capacities: Any = (),
    ignore_columns: Any = (),
    columns: Any = (),
    rows: Any = None,
) -> Answers:
    """From the arguments of `load_instance`, which are also the keys of an instance in a plan."""
    if isinstance(capacities, Mapping):
        capacities = {str(title): _capacity(value) for title, value in capacities.items()}
    else:
        capacities = [_capacity(value) for value in _as_list(capacities)]
    roles = columns.split(",") if isinstance(columns, str) else _as_list(columns)
    if not isinstance(rows or {}, Mapping):
        raise InputError('rows gives a role to each row by its number, as in {5: "skip"}.')
    return Answers(
        format if format is None else str(format),
        decimal if decimal is None else str(decimal),
        capacities,
        [str(title) for title in _as_list(ignore_columns)],
        [str(role).strip().lower() for role in roles],
        {str(row).strip(): str(role).strip().lower() for row, role in (rows or {}).items()},
    )


def _as_list(value: Any) -> list[Any]:
    return (
        [] if value is None else list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    )


def _capacity(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, str | Real | Decimal):
        raise InputError(f"A capacity must be a number, not {str(value)[:60]}.")
    return value


def read_source(
    source: str | os.PathLike[str], answers: Answers, folder: Path = Path(), problem: str | int | None = None
) -> Reading:
    """All instances of a name or a file, or the one that `problem` picks."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"An instance is given by a name or a path, not by {str(source)[:60]}.")
    path = folder / os.path.expanduser(source)  # noqa: PTH111 (Path.expanduser raises on an unknown user)
    is_file = os.path.exists(path) and not os.path.isdir(path)  # noqa: PTH110, PTH112 (these never raise)
    if is_file or not isinstance(source, str) or len(Path(source).parts) > 1:
        return read_path(path, answers, problem)
    reading = Reading([by_name(source)], "From the library").only(problem)
    if answers.columns or answers.rows or answers.ignore_columns or len(answers.capacities):
        reading.notes.append(f"Roles and capacities apply to files only, and {source} is a name in the library.")
    return reading


def pick(instances: list[Instance], problem: str | int | None) -> Instance:
    return instances[position([instance.name for instance in instances], problem)]
