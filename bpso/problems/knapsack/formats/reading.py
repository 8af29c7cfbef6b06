"""What readers take and give, and the limits on a file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from numbers import Real
from typing import Any, Generic, TypeVar

from bpso.problems.contract import Problem
from bpso.support.errors import InputError, unknown_name

MAX_INSTANCES = 10_000

ROLES = ("profit", "weight", "name", "skip")
ROW_ROLES = ("item", "capacity", "skip")
_Kind = TypeVar("_Kind", bound=Problem)


@dataclass(frozen=True)
class Answers:
    """What the user has said about a file that does not speak for itself."""

    format: str | None = None
    decimal: str | None = None  # "point" or "comma"
    capacities: Mapping[str, float | str] | Sequence[float | str] = ()
    ignore_columns: Sequence[str] = ()
    columns: Sequence[str] = ()  # one of ROLES for each column, in order
    rows: Mapping[str, str] = field(default_factory=dict)  # one of ROW_ROLES, by the row's number in the file

    @property
    def are_for_knapsacks(self) -> bool:
        """Whether they give capacities or roles."""
        return bool(len(self.capacities) or self.ignore_columns or self.columns or self.rows)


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
    if isinstance(value, Iterable) and not isinstance(value, str):
        return list(value)
    return [] if value is None else [value]


def _capacity(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, str | Real | Decimal):
        raise InputError(f"A capacity must be a number, not {str(value)[:60]}.")
    return value


@dataclass
class Reading(Generic[_Kind]):
    """A file's instances, and how they were read."""

    instances: list[_Kind]
    layout: str
    notes: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)  # a line for each sheet: what its columns were taken for
    warnings: list[str] = field(default_factory=list)  # signs that the reading is wrong

    def add(self, sheet: "Reading", where: str) -> None:
        self.instances += sheet.instances
        self.assumed += [where + line for line in sheet.assumed]
        self.notes += [where + note for note in sheet.notes]
        self.warnings += sheet.warnings

    def remarks(self) -> list[str]:
        """All that the user should be told."""
        more = [f"There are {len(self.notes) - 10:,} more notes like these."] if len(self.notes) > 10 else []
        return [*self.assumed, *self.notes[:10], *more, *self.warnings[:10]]

    def only(self, problem: str | int | None) -> "Reading":
        """With the one instance that `problem` names or numbers. It may be None if there is no other."""
        chosen = self.instances[position([instance.name for instance in self.instances], problem)]
        warnings = [line for line in self.warnings if line.startswith(f"In {chosen.name},")]
        return replace(self, instances=[chosen], warnings=warnings)


def position(names: list[str], problem: str | int | None) -> int:
    if problem is None:
        if len(names) == 1:
            return 0
        raise InputError(
            f"The file holds {len(names)} instances, from {names[0]} to {names[-1]}. "
            f"Choose one with --problem NAME or --problem 1 … {len(names)} (problem= in Python)."
        )
    key, lowered = str(problem).strip().casefold().removesuffix(".dat"), [name.casefold() for name in names]
    if key.isdecimal() and 1 <= int(key[:20]) <= len(names):
        return int(key) - 1
    if lowered.count(key) == 1:
        return lowered.index(key)
    raise unknown_name(
        "problem", problem, lowered, f"Give a name that the file holds once, or a number from 1 to {len(names)}."
    )


def check_instances(count: int) -> None:
    if count > MAX_INSTANCES:
        raise InputError(f"The file holds more than the limit of {MAX_INSTANCES:,} instances.")
