"""What a tab remembers of the Explore page."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Start:
    """A race that was asked for. It starts once the controls have been read."""

    paused: bool = False
    prediction: str | None = None


@dataclass(frozen=True)
class Attempt:
    """A race that was run in a lesson."""

    lesson: str  # as a link holds it
    prediction: str | None
    is_as_written: bool  # whether the controls were the lesson's


@dataclass
class Explore:
    race: int = 0  # the number of the race on screen
    start: Start | None = None
    attempts: dict[int, Attempt] = field(default_factory=dict)  # by race
    raced_lesson: str = ""  # any other lesson has yet to ask its question
    taken: tuple[str, str] | None = None  # the upload that has been acted on, and its instance's fingerprint
    playing: tuple[int, float] | None = None  # the race that is being replayed, and since when
