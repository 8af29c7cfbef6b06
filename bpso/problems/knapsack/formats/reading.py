"""What readers take and give, and the limits on a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from bpso.problems.knapsack.instance import Instance
from bpso.support.errors import InputError

MAX_BYTES = 64_000_000
MAX_UNPACKED_BYTES = 300_000_000
MAX_VALUES = 8_000_000  # numbers or cells in one file
MAX_INSTANCES = 10_000
MAX_NESTING = 20


@dataclass(frozen=True)
class Answers:
    """What the user has said about a file that does not speak for itself."""

    format: str | None = None
    decimal: str | None = None  # "point" or "comma"
    capacities: Mapping[str, float] | Sequence[float] = ()
    ignore_columns: Sequence[str] = ()


@dataclass
class Reading:
    """A file's instances, and how they were read."""

    instances: list[Instance]
    layout: str
    notes: list[str] = field(default_factory=list)


class Question(InputError):
    """The file can be read in more than one way. `topic` is the field of `Answers` that settles it."""

    def __init__(self, question: str, how_to_answer: str, topic: str, choices: Mapping[str, str]) -> None:
        super().__init__(f"{question} {how_to_answer}")
        self.question, self.topic, self.choices = question, topic, dict(choices)


def check_values(count: int) -> None:
    if count > MAX_VALUES:
        raise InputError(f"The file holds more than the limit of {MAX_VALUES:,} numbers or cells.")


def check_instances(count: int) -> None:
    if count > MAX_INSTANCES:
        raise InputError(f"The file holds more than the limit of {MAX_INSTANCES:,} instances.")
