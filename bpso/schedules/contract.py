"""The schedule contract."""

from dataclasses import asdict, dataclass, fields
from typing import Any, ClassVar

import numpy as np

from bpso.support.errors import InputError
from bpso.support.parameters import PARAMETERS, checked


@dataclass(frozen=True)
class Context:
    """What a schedule may depend on. Under an S shape with slope a, c1, c2 and v_max come multiplied by a."""

    iterations: int
    items: int
    c1: float
    c2: float
    v_max: float
    seed: int

    @property
    def progress(self) -> np.ndarray:
        """t/T for t = 0 … T − 1."""
        return np.arange(self.iterations) / self.iterations

    def generator(self) -> np.random.Generator:
        """A stream of the run's own, apart from the one that moves its swarm."""
        return np.random.default_rng([self.seed, 1])


@dataclass(frozen=True)
class Schedule:
    """A frozen value that gives the inertia weight w for each iteration."""

    name: ClassVar[str]
    title: ClassVar[str]
    formula: ClassVar[str]  # LaTeX
    source: ClassVar[str]
    _is_random: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for field in fields(self):
            left_open = field.default is None and getattr(self, field.name) is None
            if field.name in PARAMETERS and not left_open:
                object.__setattr__(self, field.name, checked(field.name, getattr(self, field.name)))

    def weights(self, iterations: int, items: int = 100, seed: int = 0) -> np.ndarray:
        """w at t = 0 … iterations − 1, for a swarm with the default c1, c2 and v_max."""
        return self._table(Context(checked("iterations", iterations), items, 2.0, 2.0, 6.0, checked("seed", seed)))

    def _resolved(self, iterations: int, repairs: bool) -> "Schedule":
        """With nothing left open."""
        return self

    def _table(self, context: Context) -> np.ndarray:
        raise NotImplementedError

    def _where_bests_differ(self) -> float | None:
        """The weight for bits with p ≠ g, if they have their own."""
        return None

    def _success_gain(self) -> float:
        """w is the table's value plus this times the share of particles that just improved."""
        return 0.0

    def _to_dict(self) -> dict[str, Any]:
        return {"schedule": self.name, **asdict(self)}


@dataclass(frozen=True)
class Bounded(Schedule):
    w_min: float = 0.4
    w_max: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.w_min > self.w_max:
            raise InputError(f"w_min is {self.w_min}, but must be at most w_max, which is {self.w_max}.")

    def _between(self, share: np.ndarray) -> np.ndarray:
        return np.where(share >= 1, self.w_max, self.w_min + (self.w_max - self.w_min) * share)
