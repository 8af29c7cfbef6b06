"""The schedule contract."""

from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

import numpy as np

from bpso.support.errors import InputError
from bpso.support.method import Absent, Method, not_loaded
from bpso.support.parameters import checked

LARGEST_WEIGHT = 1e30  # any more would be infinite among velocities of 32 bits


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


class Swarm(Protocol):
    """A read-only view of one run's swarm, once it has been scored and before it moves."""

    x: np.ndarray  # the positions, as zeros and ones: particles × bits
    v: np.ndarray  # the velocities
    p: np.ndarray  # the personal bests
    g: np.ndarray  # the global best: bits
    guide: np.ndarray  # what each particle follows: g, or the best of its neighbours
    scores: np.ndarray  # of x; higher is better
    improved: np.ndarray  # per particle, whether its best has just improved
    t: int
    progress: float  # t/T
    diversity: Any  # the mean Hamming distance between two particles
    stall: Any  # the iterations since g improved
    context: Context
    memory: dict[str, Any]  # the run's own, empty at first


@dataclass(frozen=True)
class Schedule(Method):
    """Gives the inertia weight w: `table` plans it, and `adapt` may change it by what the swarm does."""

    role = "schedule"
    formula: ClassVar[str] = ""  # LaTeX
    random: ClassVar[bool] = False  # whether the table depends on the run's seed

    def table(self, context: Context) -> np.ndarray:
        """w at t = 0 … T − 1."""
        raise InputError(f"The schedule {self.name} needs a method table(context) that gives w for each iteration.")

    def adapt(self, w: Any, swarm: Swarm) -> Any:
        """From the planned w to the one used: a number, or an array per bit, or particles × bits."""
        return w

    def weights(self, iterations: int, items: int = 100, seed: int = 0) -> np.ndarray:
        """The table for a swarm with the default c1, c2 and v_max. A subclass may override this in place of `table`."""
        return self.table(Context(checked("iterations", iterations), items, 2.0, 2.0, 6.0, checked("seed", seed)))

    def resolved(self, iterations: int, repairs: bool) -> "Schedule":
        """With nothing left open."""
        return self

    def mean_weight(self, planned: np.ndarray, used: np.ndarray, swarm: Swarm) -> np.ndarray:
        """What the trace shows of each run's adapted w."""
        return used.mean(axis=(1, 2))

    @property
    def adapts(self) -> bool:
        return type(self).adapt is not Schedule.adapt

    @property
    def has_plan(self) -> bool:
        """False where w comes from the swarm alone, so that the table means nothing."""
        return True

    def seed_parts(self) -> dict[str, Any]:
        """A user's subclass that keeps a built-in schedule's code also keeps the seeds that version 1.0 gave it."""
        kinds = [kind for kind in type(self).__mro__ if issubclass(kind, Schedule)]
        own = [kind for kind in kinds if kind.is_own()]
        inherits = any(vars(kind).get("given_name") for kind in kinds if kind not in own)
        has_code = any({"table", "adapt", "weights"} & vars(kind).keys() for kind in own)
        if not own or not inherits or has_code or self.version != "1":
            return self.to_dict()
        name = next((kind.given_name for kind in kinds if vars(kind).get("given_name")), self.name)
        return {key: value for key, value in self.to_dict().items() if key != "version"} | {self.role: name}

    def planned(self, context: Context) -> np.ndarray:
        """The table as a run gets it, checked."""
        overridden = type(self).weights is not Schedule.weights
        given = self.weights(context.iterations, context.items, context.seed) if overridden else self.table(context)
        return self.checked_weights(given, (context.iterations,), "one per iteration")

    def checked_weights(self, given: Any, shape: tuple[int, ...], expected: str) -> np.ndarray:
        """`given` as floats, if it spreads to `shape`."""
        w = np.asarray(None)
        try:
            w = np.asarray(given)
            fits = w.dtype.kind in "iuf" and (w.shape in ((), shape) or np.broadcast_shapes(w.shape, shape) == shape)
        except InputError:
            raise
        except ValueError:
            fits = False
        if not fits:
            found = f"an array of shape {w.shape}" if w.dtype.kind in "iuf" else repr(given)[:60]
            raise InputError(
                f"The schedule {self.name} gave {found}, but must give a number w, or {expected}: {shape}."
            )
        if not np.abs(w).max() < LARGEST_WEIGHT:
            raise InputError(
                f"The schedule {self.name} gave a w that is NaN or infinite, but must give finite numbers."
            )
        return w.astype(float, copy=False)


def vectorised(adapt: Any) -> Any:
    """Marks an `adapt` that takes many runs at once, along a first axis of w and of the swarm's arrays."""
    adapt.is_vectorised = True
    return adapt


class AbsentSchedule(Absent, Schedule):
    def table(self, context: Context) -> np.ndarray:
        raise not_loaded(self.role, self.name, self.version)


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
