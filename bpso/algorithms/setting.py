"""A setting: an algorithm, its schedule if it is the swarm, its other parameters and its budget."""

import json
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from bpso.algorithms.contract import ALGORITHMS, AbsentAlgorithm, Algorithm
from bpso.algorithms.swarm.numpy_form import Bpso
from bpso.problems.contract import Problem
from bpso.schedules import SCHEDULES, Con, Schedule, Up
from bpso.schedules.contract import AbsentSchedule
from bpso.schedules.points import Function
from bpso.support.errors import InputError, unknown_name
from bpso.support.method import Method
from bpso.support.parameters import EMPTY, PARAMETERS, Parameter, checked
from bpso.support.seeds import derived_seed

SWARM_KEYS = ("particles", "iterations", "c1", "c2", "v_max", "transfer", "constraints", "neighbourhood", "bests")
BUDGET_KEYS = ("evaluations", "seconds", "stop_at", "start")  # written only where they are set
COMMON_KEYS = ("particles", "iterations", "constraints", *BUDGET_KEYS)  # every algorithm takes these


@dataclass(frozen=True)
class Setting:
    """The defaults are the paper's. `particles` and `iterations` left as None follow the problem and `evaluations`.

    For every algorithm an iteration is `particles` evaluations, so that settings of the same shape race fairly.
    """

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
    algorithm: Any = Bpso()  # noqa: RUF009 (frozen)
    evaluations: int | None = None
    seconds: float | None = None  # has no effect once `evaluations` is set
    stop_at: float | None = None
    start: Any = None

    def __post_init__(self) -> None:
        first = _as_method(self.schedule)
        algorithm = first if isinstance(first, Algorithm) else self.algorithm
        algorithm = algorithm if isinstance(algorithm, Algorithm) else algorithm_class(algorithm)()
        vars(self).update(schedule=first if isinstance(first, Schedule) else Up(), algorithm=algorithm)
        for key in (*SWARM_KEYS, *BUDGET_KEYS):
            if getattr(self, key) is not None or getattr(Setting, key) is not None:
                vars(self)[key] = checked(key, getattr(self, key))
        for key in Bpso.takes:
            if key not in algorithm.takes and getattr(self, key) != getattr(Setting, key):
                raise _does_not_apply(key, type(algorithm))

    @property
    def method(self) -> Method:
        """What the setting is known by: the swarm's schedule, or else the algorithm."""
        return self.schedule if "schedule" in self.algorithm.takes else self.algorithm

    @property
    def shape(self) -> tuple[int, int]:
        """N and T of a resolved setting."""
        assert self.particles and self.iterations
        return self.particles, self.iterations

    @property
    def budget(self) -> int:
        """The evaluations of one run of a resolved setting."""
        return self.evaluations or self.shape[0] * self.shape[1]

    def first_selections(self, items: int) -> np.ndarray:
        """`start` as rows of booleans. They take the place of the first selections that a resolved setting asks."""
        rows = self.start.replace(EMPTY, "0" * items).split(",") if self.start else []
        if len(rows) > self.shape[0] or any(len(row) != items for row in rows):
            sizes = f"{len(rows):,} of {', '.join(map(str, sorted(set(map(len, rows)))))}"
            raise InputError(f"start takes at most {self.shape[0]:,} selections of {items:,} bits, but has {sizes}.")
        return np.frombuffer("".join(rows).encode(), np.uint8).reshape(len(rows), items) == ord("1")

    def chosen(self, problem: Problem) -> "Setting":
        """What a preset picks for `problem`. Any other setting stands for itself."""
        return self

    def resolved(self, problem: Problem) -> "Setting":
        """The setting as it runs on `problem`, with nothing left open."""
        many = problem.constraints > 1
        particles = self.particles or (min(max(problem.items, 20), 200) if many else 20)
        iterations = self.iterations or (3000 if many else 1000)
        if self.evaluations:
            iterations = -(-self.evaluations // particles)  # the last may be cut short
            if self.iterations not in (None, iterations):
                raise InputError(
                    f"{self.evaluations:,} evaluations are {iterations:,} iterations of {particles:,} particles, "
                    f"not {self.iterations:,}. Give evaluations or iterations, not both."
                )
        schedule = self.schedule.resolved(checked("iterations", iterations), self.constraints == "repair")
        return replace(self, schedule=schedule, particles=particles, iterations=iterations)

    def changed(self, **parameters: Any) -> "Setting":
        """A copy with other values for any options of `bpso solve`, its schedule's and its algorithm's too."""
        if (preset := parameters.pop("preset", None)) is not None:
            from bpso.algorithms.preset import with_preset  # it builds on this module

            return with_preset(self, parameters | {"preset": preset})
        own = {key: parameters.pop(key) for key in ("schedule", "algorithm") if key in parameters}
        setting = replace(self, **own) if own else self
        method = setting.method
        inner = {key: parameters.pop(key) for key in method.rules() if key in parameters}
        for key in parameters:
            if key not in (*SWARM_KEYS, *BUDGET_KEYS):
                known = all_rules()
                raise _does_not_apply(key, type(method)) if key in known else unknown_name("parameter", key, known)
        if inner:
            parameters[method.role] = replace(method, **inner)
        return replace(setting, **parameters)

    def to_dict(self) -> dict[str, Any]:
        """Plain values under the names of the options of `bpso solve`."""
        shared = [key for key in SWARM_KEYS if key in (*COMMON_KEYS, *self.algorithm.takes)]
        shared += [key for key in BUDGET_KEYS if getattr(self, key) is not None]
        return self.method.to_dict() | {key: getattr(self, key) for key in shared}

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Setting":
        """A user's own method that is not loaded in that `version` comes back as a stand-in, which cannot run."""
        rest = dict(values)
        if (preset := rest.pop("preset", None)) is not None:
            if "version" in rest:
                return cls.from_dict(rest).changed(preset=preset)
            return cls().changed(preset=preset, **rest)
        is_swarm = _word(rest.get("algorithm", Bpso.name)) == Bpso.name
        role, kinds, absent = ("schedule", SCHEDULES, AbsentSchedule) if is_swarm else _OTHER_ALGORITHMS
        kind = kinds.get(_word(rest.setdefault(role, "up")))
        if "version" in rest and not (kind and kind.is_own() and str(kind.version) == str(rest["version"])):
            rest.pop("algorithm" if is_swarm else "", None)
            shared = (*COMMON_KEYS, *(Bpso.takes[1:] if is_swarm else ()))
            stored = {key: rest.pop(key) for key in list(rest) if key not in shared}
            return cls(absent(json.dumps(stored, default=str)), **rest)
        rest.pop("version", None)
        rest[role] = (schedule_class if is_swarm else algorithm_class)(rest[role])
        return cls().changed(**rest)

    def seed_for(self, problem: Problem, seed: int) -> int:
        """The first seed in a race or a study. It follows content, not names or order, and differs between settings."""
        # A later parameter counts only away from its default, so that the seeds of stored studies stay as they are.
        setting = self.resolved(problem)
        values = [getattr(setting, key) for key in SWARM_KEYS if key != "bests" or setting.bests != Setting.bests]
        later = {key: value for key in BUDGET_KEYS if (value := getattr(setting, key)) is not None}
        return derived_seed(seed, problem.fingerprint, setting.method.seed_parts() | later, values)


_OTHER_ALGORITHMS: tuple[str, Any, Any] = "algorithm", ALGORITHMS, AbsentAlgorithm


def _word(name: object) -> str:
    return str(name).strip().lower().replace("_", "-")


def _class_named(role: str, name: Any, kinds: Mapping[str, Any]) -> Any:
    if isinstance(name, type) and getattr(name, "role", None) == role:
        return name
    if _word(name) not in kinds:
        raise unknown_name(role, name, kinds)
    return kinds[_word(name)]


def schedule_class(name: object) -> type[Schedule]:
    return _class_named("schedule", name, SCHEDULES)


def algorithm_class(name: object) -> type[Algorithm]:
    return _class_named("algorithm", name, ALGORITHMS)


def methods() -> dict[str, type[Method]]:
    """Everything that can race, by name: the swarm under each schedule, and each other algorithm."""
    return {**SCHEDULES, **{name: kind for name, kind in ALGORITHMS.items() if kind is not Bpso}}


def rules_of(kind: type[Method]) -> dict[str, Parameter]:
    """The parameters of a setting with this schedule or algorithm: its own, then the shared ones that it takes."""
    takes = (*COMMON_KEYS, *getattr(kind, "takes", Bpso.takes))
    return kind.rules() | {key: PARAMETERS[key] for key in (*SWARM_KEYS, *BUDGET_KEYS) if key in takes}


def all_rules() -> dict[str, Parameter]:
    """Every parameter that some setting takes. Where two methods share a name, the first one's rule stands."""
    found: dict[str, Parameter] = {}
    for key, rule in (pair for kind in methods().values() for pair in rules_of(kind).items()):
        found.setdefault(key, rule)
    return found


def method_class(values: Mapping[str, Any]) -> type[Method]:
    """What some options ask for."""
    if (algorithm := algorithm_class(values.get("algorithm", Bpso))) is not Bpso:
        return algorithm
    return schedule_class(values.get("schedule", implied_schedule(values)))


def implied_schedule(values: Mapping[str, Any]) -> str:
    """Where none is named, a w means Con, points mean Points and a formula means Formula."""
    implied = {"w": "con", "points": "points", "formula": "formula"}
    return next((name for key, name in implied.items() if key in values), "up")


def _does_not_apply(key: str, kind: type[Method]) -> InputError:
    takes = f", which takes {', '.join(kind.rules())}" if kind.rules() else ""
    return InputError(f"{key} does not apply to the {kind.role} {getattr(kind, 'name', '')}{takes}.")


def _as_method(value: Any) -> Method:
    if isinstance(value, str):
        value = ALGORITHMS.get(_word(value)) or schedule_class(value)
    if isinstance(value, type) and issubclass(value, Method):
        return value()
    if isinstance(value, Method):
        return value
    if isinstance(value, Real):
        return Con(value)  # type: ignore[arg-type]
    if callable(value):
        return Function(value)
    raise InputError(f"The schedule is {str(value)[:60]}, but must be a schedule, a number or a function of progress.")
