"""The summary of the values that some runs reached."""

from typing import Any

import numpy as np

from bpso.problems.reference import Reference


def summarise(values: list[Any], reference: Reference) -> dict[str, Any]:
    """None is a run that found nothing feasible. Whatever a problem calls its value, the keys say profit."""
    feasible = [value for value in values if value is not None]
    best = (min if reference.minimise else max)(feasible, default=None)
    from_best = np.array([value - best for value in feasible], dtype=float)  # small, so nothing cancels
    gaps, is_known = np.array([reference.gap(value) for value in values]), reference.value is not None
    return {
        "runs": len(values),
        "mean_profit": float(best + from_best.mean()) if best is not None else None,
        "std_profit": float(from_best.std(ddof=1)) if len(feasible) > 1 else None,
        "best_profit": best,
        "mean_gap_percent": float(gaps.mean()) if is_known else None,
        "success_rate": float((gaps == 0).mean()) if is_known else None,
        "infeasible_runs": len(values) - len(feasible),
    }
