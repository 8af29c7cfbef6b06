"""The evaluations that it takes to reach the value at which runs stop."""

from collections.abc import Mapping

import numpy as np

from bpso.analysis.rank_sum import rank_sum
from bpso.analysis.significance import ALPHA, holm
from bpso.reports.table import Table
from bpso.solving.effort import Effort
from bpso.support.text import shown_number, some

_NOTE = (
    "Expected evaluations (ERT): those of all runs, divided by the runs that reached the value. "
    "It is empty where none did. The final values of runs that reached it differ only by how far they overshot."
)


def effort_tables(efforts: Mapping[str, Mapping[str, Effort]]) -> list[Table]:
    """From the efforts by instance and setting. There is no table where no setting stops at a value."""
    rows = [
        [instance, name, one.stop_at, len(one.spent), int(one.reached.sum()), one.expected]
        for instance, row in efforts.items()
        for name, one in row.items()
    ]
    columns = ["Instance", "Setting", "Stop at", "Runs", "Reached it", "Expected evaluations"]
    return [Table("Evaluations to reach the value", columns, rows, {2: ",.12g", 5: ",.0f"}, _NOTE)] if rows else []


def effort_verdict(row: Mapping[str, Effort]) -> str:
    """On one instance. Empty unless the settings stop at the same value."""
    if len({one.stop_at for one in row.values()}) != 1:
        return ""
    value = shown_number(next(iter(row.values())).stop_at)
    expected = {name: one.expected for name, one in row.items() if one.expected is not None}
    if not expected:
        return f"No run reached {value}."
    best = min(expected, key=expected.__getitem__)
    sentence = f"{best} reaches {value} in {expected[best]:,.0f} expected evaluations"
    if len(row) < 2 or min(len(one.spent) for one in row.values()) < 2:
        return f"{sentence}."
    times = {name: np.where(one.reached, one.spent, 1e300) for name, one in row.items()}  # a failed run comes last
    tests = {name: rank_sum(times[best], own) for name, own in times.items() if name != best}
    corrected = holm([p for p, _ in tests.values()])
    slower = [name for (name, (_, a)), p in zip(tests.items(), corrected, strict=True) if p < ALPHA and a > 0.5]
    others = [name for name in tests if name not in slower]
    parts = [f"significantly sooner than {some(slower)}"] * bool(slower)
    parts += [f"not clearly sooner than {some(others)}"] * bool(others)
    return f"{sentence}: {', but '.join(parts)} (rank-sum tests at 5%, with Holm's correction)."
