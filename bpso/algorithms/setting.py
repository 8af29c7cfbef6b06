"""A setting: a schedule with all other solver parameters."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, fields, replace
from numbers import Real
from typing import Any

import numpy as np

from bpso.algorithms.swarm.transfer import TRANSFERS
from bpso.problems.knapsack.instance import Instance
from bpso.problems.objective import Problem
from bpso.schedules import SCHEDULES, Con, Schedule, Up
from bpso.schedules.contract import Context
from bpso.schedules.points import Function
from bpso.support.errors import InputError, unknown_name
from bpso.support.parameters import checked
from bpso.support.seeds import derived_seed


@dataclass(frozen=True)
class Setting:
    """The defaults are the paper's. `particles` and `iterations` left as None follow the instance."""

    schedule: Any = Up()  # noqa: RUF009 (frozen)
    _: KW_ONLY
    particles: int | None = None
    iterations: int | None = None
    c1: float = 2.0
    c2: float = 2.0
    v_max: float = 6.0
    transfer: str = "s2"
    constraints: str = "penalty"
    neighbourhood: str = "global"
    bests: str = "any"

    def __post_init__(self) -> None:
        object.__setattr__(self, "schedule", _as_schedule(self.schedule))
        for name in SWARM_KEYS:
            if getattr(self, name) is not None or name not in ("particles", "iterations"):
                object.__setattr__(self, name, checked(name, getattr(self, name)))

    def resolved(self, problem: Problem) -> "Setting":
        """The setting as it runs on `problem`, with nothing left open."""
        many = problem.constraints > 1
        iterations = self.iterations or (3000 if many else 1000)
        return replace(
            self,
            schedule=self.schedule._resolved(iterations, self.constraints == "repair"),
            particles=self.particles or (min(max(problem.items, 20), 200) if many else 20),
            iterations=iterations,
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain values under the names of the options of `bpso solve`."""
        return self.schedule._to_dict() | {name: getattr(self, name) for name in SWARM_KEYS}

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Setting":
        name = values.get("schedule", "up")
        kind = schedule_class(name)
        own = schedule_keys(kind)
        for key in values:
            if key in SCHEDULE_KEYS and key not in own:
                raise InputError(f"{key} does not apply to the schedule {kind.name}, which takes {', '.join(own)}.")
            if key not in SETTING_KEYS:
                raise unknown_name("parameter", key, SETTING_KEYS)
        schedule = kind(**{key: values[key] for key in own if key in values})
        return cls(schedule, **{key: values[key] for key in SWARM_KEYS if key in values})

    @property
    def shape(self) -> tuple[int, int]:
        """N and T of a resolved setting."""
        assert self.particles and self.iterations
        return self.particles, self.iterations

    @property
    def _reaches(self) -> int:
        """In iteration t, a particle's neighbours lie 1 + t mod this many places away. 0 where there is no ring."""
        return {"global": 0, "ring": 1, "rotating": self.shape[0] - 1}[self.neighbourhood]

    def _inertia(self, items: int, seed: int) -> np.ndarray:
        """The schedule's table for one run of a resolved setting."""
        # An S shape with slope a is the sigmoid acting on a·v, so the theory applies to scaled parameters.
        a = TRANSFERS[self.transfer].slope or 1
        pulls = min(a * self.c1, 100), min(a * self.c2, 100)
        return self.schedule._table(Context(self.shape[1], items, *pulls, min(max(a * self.v_max, 0.01), 1000), seed))

    def _seed_for(self, instance: Instance, seed: int) -> int:
        """The first seed in a race or a study. It follows content, not names or order, and differs between settings."""
        # Any other parameter counts only away from its default, so that the seeds of stored studies stay as they are.
        setting = self.resolved(instance)
        keys = ("particles", "iterations", "c1", "c2", "v_max", "transfer", "constraints", "neighbourhood")
        changed = [key for key in SWARM_KEYS if key not in keys and getattr(setting, key) != getattr(Setting, key)]
        values = [getattr(setting, key) for key in (*keys, *changed)]
        return derived_seed(seed, instance.fingerprint, setting.schedule._to_dict(), values)


def schedule_class(name: object) -> type[Schedule]:
    kind = SCHEDULES.get(str(name).strip().lower().replace("_", "-"))
    if kind is None:
        raise unknown_name("schedule", name, SCHEDULES)
    return kind


def schedule_keys(kind: type[Schedule]) -> tuple[str, ...]:
    return tuple(field.name for field in fields(kind))


def _as_schedule(value: Any) -> Schedule:
    if isinstance(value, Schedule):
        return value
    if isinstance(value, type) and issubclass(value, Schedule):
        return value()
    if isinstance(value, str):
        return schedule_class(value)()
    if isinstance(value, Real):
        return Con(value)  # type: ignore[arg-type]
    if callable(value):
        return Function(value)
    raise InputError(f"The schedule is {str(value)[:60]}, but must be a schedule, a number or a function of progress.")


SWARM_KEYS = tuple(field.name for field in fields(Setting) if field.name != "schedule")
SCHEDULE_KEYS = tuple(dict.fromkeys(key for kind in SCHEDULES.values() for key in schedule_keys(kind)))
SETTING_KEYS = ("schedule", *SCHEDULE_KEYS, *SWARM_KEYS)
