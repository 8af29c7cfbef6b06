"""Plain records of what happened."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np

from bpso.knapsack import Instance
from bpso.objective import Problem
from bpso.setting import Setting

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Result", "Run"]


@dataclass(frozen=True, eq=False)
class Run:
    """One setting on one instance with one seed. A run that found nothing feasible has no profit and no selection."""

    seed: int
    selection: np.ndarray | None
    evaluations: int
    improved_at: np.ndarray  # the iterations (from 0) at which the best feasible profit rose
    improved_to: np.ndarray  # the profit that it rose to
    diversity: np.ndarray  # per iteration, the mean Hamming distance between two particles
    inertia: np.ndarray  # per iteration, the w used (the mean over bits, where they have their own)

    @property
    def feasible(self) -> bool:
        return self.selection is not None

    @property
    def profit(self) -> int | float | None:
        return self.improved_to[-1].item() if self.feasible else None

    @property
    def best(self) -> np.ndarray:
        """Per iteration, the best profit so far; NaN until a feasible selection is found."""
        return best_at(self.improved_at, self.improved_to, np.arange(len(self.diversity)))


@dataclass(frozen=True, eq=False)
class Result:
    """The runs of one setting on one instance. `seconds` is the search alone."""

    instance: Problem
    setting: Setting
    engine: str
    seconds: float
    runs: tuple[Run, ...]

    @property
    def iterations(self) -> int:
        """The iterations done, which are fewer than the setting's if the search was stopped."""
        return len(self.runs[0].diversity)

    @property
    def best_run(self) -> Run | None:
        return max((run for run in self.runs if run.feasible), key=lambda run: run.improved_to[-1], default=None)

    @property
    def warnings(self) -> list[str]:
        """What a reader of these numbers must know."""
        found = [warning] if (warning := self._infeasible_warning()) else []
        if self._beats_optimum() and self.best_run:
            found.append(
                f"A run reached {self.best_run.profit}, above the stated optimum of {self.instance.optimum}: "
                "the stated optimum is wrong, so no Δ% is given against it."
            )
        return found

    def summary(self) -> dict[str, Any]:
        """Mean, deviation and best are over the feasible runs. An infeasible run counts as Δ% = 100."""
        return summarise([run.profit for run in self.runs], self._optimum())

    def to_frame(self) -> pd.DataFrame:
        """A row per run."""
        import pandas as pd

        optimum = self._optimum()
        return pd.DataFrame(
            {
                "run": range(len(self.runs)),
                "seed": [run.seed for run in self.runs],
                "profit": exact_column([run.profit for run in self.runs]),
                "feasible": [run.feasible for run in self.runs],
                "gap_percent": np.array([gap_percent(run.profit, optimum) for run in self.runs], dtype=float),
                "evaluations": [run.evaluations for run in self.runs],
            }
        )

    def to_dict(self, trace: bool = False) -> dict[str, Any]:
        """What `bpso solve --json` prints: plain values, with None for what is unknown."""
        problem = self.instance
        return {
            "instance": {key: getattr(problem, key) for key in ("name", "items", "constraints", "optimum")},
            "setting": self.setting.to_dict(),
            "engine": self.engine,
            "seconds": self.seconds,
            "runs": [_run_to_dict(run, trace) for run in self.runs],
            "summary": self.summary(),
            "warnings": self.warnings,
        }

    def _beats_optimum(self) -> bool:
        return beats(self.best_run.profit if self.best_run else None, self.instance.optimum)

    def _optimum(self) -> float | None:
        return None if self._beats_optimum() else self.instance.optimum

    def _infeasible_warning(self) -> str:
        if not (failed := sum(not run.feasible for run in self.runs)):
            return ""
        fact = f"{failed} of {len(self.runs)} runs found no feasible selection."
        if not isinstance(self.instance, Instance):
            return f"{fact} The function gave -inf for every selection that they tried."
        return (
            f"{fact} The capacity holds {self.instance.tightness:.1%} of the total weight. A swarm starts with half "
            "of the items, and the penalty did not make it shed enough. Set the constraint handling to repair."
        )

    def __repr__(self) -> str:
        return f"Result({self.instance.name!r}, {len(self.runs)} runs, {self.summary()})"


def best_at(improved_at: np.ndarray, improved_to: np.ndarray, iterations: np.ndarray) -> np.ndarray:
    return np.concatenate([[np.nan], improved_to])[np.searchsorted(improved_at, iterations, side="right")]


def _tolerance(profit: float, optimum: float) -> float:
    """Files state a long decimal optimum rounded (481.0694 for 481.069368), so it counts to its last decimal."""
    if isinstance(profit, int) and isinstance(optimum, int):
        return 0
    decimals = -int(Decimal(str(optimum)).as_tuple().exponent)
    rounding = min(0.5 * 10.0**-decimals, 5e-7 * abs(optimum)) if decimals >= 3 else 0
    return max(rounding, 4e-16 * abs(optimum))


def beats(profit: float | None, optimum: float | None) -> bool:
    return profit is not None and optimum is not None and profit - optimum > _tolerance(profit, optimum)


def gap_percent(profit: float | None, optimum: float | None) -> float | None:
    """Δ% = 100·(f* − f)/f* (Eq. 22). No profit counts as the empty knapsack, so failing never improves a mean."""
    if optimum is None:
        return None
    if profit is None:
        return 100.0
    if optimum == 0 or abs(optimum - profit) <= _tolerance(profit, optimum):
        return 0.0
    return 100 * (optimum - profit) / abs(optimum)


def summarise(profits: list[Any], optimum: float | None) -> dict[str, Any]:
    feasible = [profit for profit in profits if profit is not None]
    best = max(feasible, default=None)
    below_best = np.array([profit - best for profit in feasible], dtype=float)  # small, so nothing cancels
    gaps = np.array([gap_percent(profit, optimum) for profit in profits], dtype=float)
    reached = sum(
        not beats(optimum, profit) if optimum == 0 else gap_percent(profit, optimum) == 0 for profit in feasible
    )
    return {
        "runs": len(profits),
        "mean_profit": float(best + below_best.mean()) if best is not None else None,
        "std_profit": float(below_best.std(ddof=1)) if len(feasible) > 1 else None,
        "best_profit": best,
        "mean_gap_percent": None if optimum is None else float(gaps.mean()),
        "success_rate": None if optimum is None else reached / len(profits),
        "infeasible_runs": len(profits) - len(feasible),
    }


def exact_column(values: list[Any]) -> Any:
    """Profits as a pandas column in which a missing one does not turn large whole numbers into floats."""
    import pandas as pd

    if all(isinstance(value, int) for value in values):
        return np.array(values, dtype=np.int64)
    if all(value is None or (isinstance(value, int)) for value in values):
        return pd.array(values, dtype="Int64")
    return np.array(values, dtype=float)


def _run_to_dict(run: Run, trace: bool) -> dict[str, Any]:
    plain = {
        "seed": run.seed,
        "profit": run.profit,
        "feasible": run.feasible,
        "selection": None if run.selection is None else run.selection.tolist(),
        "evaluations": run.evaluations,
    }
    if trace:
        levels = [None, *run.improved_to.tolist()]
        reached = np.searchsorted(run.improved_at, np.arange(len(run.diversity)), side="right")
        plain |= {
            "best": [levels[k] for k in reached.tolist()],
            "diversity": run.diversity.tolist(),
            "inertia": run.inertia.tolist(),
        }
    return plain
