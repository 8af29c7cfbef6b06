"""What a tab remembers of the Explore page."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Start:
    """A race that was asked for. It starts once the controls have been read."""

    paused: bool = False
    lesson: str = ""


@dataclass
class Explore:
    race: int = 0  # the number of the race on screen
    start: Start | None = None
    lessons: dict[int, str] = field(default_factory=dict)  # by race
    taken: tuple[str, str] | None = None  # the upload that has been acted on, and its instance's fingerprint
    playing: tuple[int, float] | None = None  # the race that is being replayed, and since when
