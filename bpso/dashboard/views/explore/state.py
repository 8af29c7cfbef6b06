"""What a tab remembers of the Explore page, and which race its buttons reach."""

from collections.abc import Callable
from dataclasses import dataclass, field

from bpso.dashboard.server.history import KeptRace
from bpso.dashboard.server.race_job import RaceJob
from bpso.dashboard.session import state_of, visitor
from bpso.dashboard.widgets.jobs import draw_in_line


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


def current_race() -> KeptRace | None:
    """This tab's race. After a reload, that is the visitor's latest."""
    races, state = {kept.number: kept for kept in visitor().races}, state_of(Explore)
    if state.race not in races:
        state.race = max(races, default=0)
    return races.get(state.race)


def steer(act: Callable[[RaceJob], None], or_start: Start | None = None) -> None:
    """Acts on this tab's race if it is under way. Otherwise asks for a new one, if `or_start` says how."""
    if (kept := current_race()) and (job := kept.job_under_way):
        act(job)
    elif or_start:
        ask_for_race(or_start)


def ask_for_race(start: Start) -> None:
    state_of(Explore).start = start
    draw_in_line()
