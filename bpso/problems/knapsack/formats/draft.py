"""A file cut into columns, each with a role. Every reader makes a draft, and `assemble` makes the instance from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bpso.problems.knapsack.formats.reading import ROLES, Answers
from bpso.support.errors import InputError, unknown_name

FIRST_ROWS, LAST_ROWS = 6, 4  # of a preview


class Cell(NamedTuple):
    value: Any
    place: str


@dataclass(eq=False)
class Column:
    title: str
    cells: Sequence[Any]  # one for each item
    role: str
    place: Callable[[int], str]
    capacity: Cell | None = None
    why_skipped: str = ""


@dataclass
class Draft:
    name: str
    layout: str
    columns: list[Column]
    capacities: list[Cell] = field(default_factory=list)  # those that stand under no column
    optimum: Cell | None = None
    selection: Sequence[Any] | None = None
    notes: list[str] = field(default_factory=list)
    titled: bool = True  # whether the titles are the file's own
    point_is_usual: bool = True
    doubt: str = ""  # why the roles are no more than a suggestion
    other_answer: str = ""  # that also settles the doubt
    faults: list[InputError] = field(default_factory=list)  # kept for later, so that the draft can still be shown
    non_items: Callable[[list[list[Any]]], list[int]] | None = None  # finds them by the profits and weights
    own_rows: list[tuple[str, list[Any]]] | None = None

    def having(self, role: str) -> list[Column]:
        return [column for column in self.columns if column.role == role]

    def preview(self) -> list[tuple[str, list[Any]]]:
        """The first and last rows, each with its number."""
        if self.own_rows is not None:
            return self.own_rows
        rows = ends_of(range(len(self.columns[0].cells)))
        return [(str(k + 1), [column.cells[k] for column in self.columns]) for k in rows]


def ends_of(rows: Sequence[int]) -> list[int]:
    return [*rows[:FIRST_ROWS], *rows[FIRST_ROWS:][-LAST_ROWS:]]


def listed(titles: Sequence[str], most: int = 12, quoted: bool = True) -> str:
    shown = ", ".join(repr(title[:40]) if quoted else title[:40] for title in titles[:most])
    return shown + (f" and {len(titles) - most:,} more" if len(titles) > most else "")


def check_roles(roles: Sequence[str], titles: Sequence[str]) -> None:
    for role in roles:
        if role not in ROLES:
            raise unknown_name("role of a column", role, ROLES)
    if len(roles) != len(titles):
        raise InputError(f"Give a role for each of the {len(titles)} columns, not {len(roles)}: {listed(titles)}.")
    if roles.count("profit") != 1 or "weight" not in roles or roles.count("name") > 1:
        raise InputError("One column must be the profit, at least one a weight, and at most one the name.")


def give_roles(draft: Draft, answers: Answers) -> None:
    """The user's word replaces the reader's."""
    if answers.columns:
        check_roles(answers.columns, [column.title for column in draft.columns])
        draft.doubt = ""
        for column, role in zip(draft.columns, answers.columns, strict=True):
            column.role, column.why_skipped = role, ""
    for title in answers.ignore_columns:
        found = [column for column in draft.columns if same_title(column.title, title) and column.role != "profit"]
        if not found:
            raise unknown_name("column", title, [column.title.casefold() for column in draft.columns])
        for column in found:
            column.role, column.why_skipped = "skip", "as asked"


def same_title(one: str, other: str) -> bool:
    return one.strip().casefold() == other.strip().casefold()
