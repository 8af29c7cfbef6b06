"""From what a user types, a name or a path, to instances."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from bpso.problems.knapsack.formats import Answers, Reading, read_path
from bpso.problems.knapsack.formats.writers import WRITERS
from bpso.problems.knapsack.instance import Instance
from bpso.problems.knapsack.library import by_name
from bpso.support.errors import InputError, unknown_name
from bpso.support.files import write_file


def load_instance(
    source: str | os.PathLike[str],
    problem: str | int | None = None,
    *,
    format: str | None = None,
    decimal: str | None = None,
    capacities: Mapping[str, float] | Sequence[float] = (),
    ignore_columns: Sequence[str] = (),
) -> Instance:
    """A known name in any letter case, or a path. `problem` picks from a file of many, by name or by number from 1.

    The other arguments answer the questions that an ambiguous file raises.
    """
    ignored = [ignore_columns] if isinstance(ignore_columns, str) else ignore_columns
    return pick(read_source(source, Answers(format, decimal, capacities, ignored)).instances, problem)


def save_instance(instance: Instance, path: str | os.PathLike[str]) -> None:
    """The ending chooses the layout: .json, .csv, or .txt for OR-Library."""
    ending = Path(path).suffix.lower().removeprefix(".")
    if ending not in WRITERS:
        raise unknown_name("file ending", ending, WRITERS)
    write_file(Path(path), WRITERS[ending](instance))


def read_source(source: str | os.PathLike[str], answers: Answers, folder: Path = Path()) -> Reading:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"An instance is given by a name or a path, not by {str(source)[:60]}.")
    path = folder / os.path.expanduser(source)  # noqa: PTH111 (Path.expanduser raises on an unknown user)
    is_file = os.path.exists(path) and not os.path.isdir(path)  # noqa: PTH110, PTH112 (these never raise)
    if is_file or not isinstance(source, str) or len(Path(source).parts) > 1:
        return read_path(path, answers)
    return Reading([by_name(source)], "From the library")


def pick(instances: list[Instance], problem: str | int | None) -> Instance:
    names = [instance.name for instance in instances]
    if problem is None:
        if len(instances) == 1:
            return instances[0]
        raise InputError(
            f"The file holds {len(names)} instances, from {names[0]} to {names[-1]}. "
            f"Choose one with --problem NAME or --problem 1 … {len(names)} (problem= in Python)."
        )
    key, lowered = str(problem).strip().casefold().removesuffix(".dat"), [name.casefold() for name in names]
    if key.isdecimal() and 1 <= int(key[:20]) <= len(names):
        return instances[int(key) - 1]
    if lowered.count(key) == 1:
        return instances[lowered.index(key)]
    raise unknown_name(
        "problem", problem, lowered, f"Give a name that the file holds once, or a number from 1 to {len(names)}."
    )
