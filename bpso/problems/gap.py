"""Δ%, and the summary of a set of profits."""

from decimal import Decimal
from typing import Any

import numpy as np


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
