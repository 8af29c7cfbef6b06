"""Inertia weight schedules. A number works wherever a schedule does, and so does a function of t/T."""

from bpso.schedules.contract import Context, Schedule, Swarm
from bpso.schedules.formula import Formula
from bpso.schedules.learnt import Learnt
from bpso.schedules.others import Chaotic, Con, Random, Scaled, Success
from bpso.schedules.points import Points
from bpso.schedules.ramps import (
    CosineDown,
    CosineUp,
    CyclesDown,
    CyclesUp,
    Down,
    ExponentialDown,
    ExponentialUp,
    PerBit,
    PowerDown,
    PowerUp,
    StepsDown,
    StepsUp,
    Up,
)
from bpso.schedules.rule import Rule

# A class listed here appears in the dashboard, the command line, plans and the tests.
SCHEDULES: dict[str, type[Schedule]] = {
    kind.name: kind
    for kind in (
        *(Up, Down, Con, Scaled, Learnt, Formula, Points, PerBit),
        *(PowerUp, PowerDown, ExponentialUp, ExponentialDown, CosineUp, CosineDown),
        *(StepsUp, StepsDown, CyclesUp, CyclesDown, Random, Chaotic, Success),
    )
}

__all__ = [
    "SCHEDULES",
    "Chaotic",
    "Con",
    "Context",
    "CosineDown",
    "CosineUp",
    "CyclesDown",
    "CyclesUp",
    "Down",
    "ExponentialDown",
    "ExponentialUp",
    "Formula",
    "Learnt",
    "PerBit",
    "Points",
    "PowerDown",
    "PowerUp",
    "Random",
    "Rule",
    "Scaled",
    "Schedule",
    "StepsDown",
    "StepsUp",
    "Success",
    "Swarm",
    "Up",
]
