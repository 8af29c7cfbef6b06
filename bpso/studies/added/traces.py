"""A run's best value against its evaluations: from its rows, into the store, and back as curves."""

import json
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from bpso.solving.curves import Traces, thinned
from bpso.studies.added.records import Row
from bpso.studies.store import reading
from bpso.studies.study import Study
from bpso.support.errors import InputError
from bpso.support.parameters import Number
from bpso.support.text import some

PER_STEP = Number(
    "Evaluations per step", "For a trace that counts iterations or generations: what one costs.", 1, 10**9, whole=True
)
_MOST_EVALUATIONS = 10**15
_POINTS = 600


def whole_runs(runs: list[list[Row]], minimised: Collection[str], per_step: int | None, notes: list[str]) -> list[Row]:
    """The best row of each run. It carries the run's trace, if the rows say at which evaluation they stand."""
    per_step = None if per_step is None else PER_STEP.checked("The evaluations per step", per_step)
    tracing = {rows[0].name for rows in runs if len(rows) > 1 or rows[0].is_logged}
    found = []
    for rows in runs:
        sign = -1 if rows[0].instance in minimised else 1
        best = max(rows, key=lambda row: (row.profit is not None, sign * (row.profit or 0)))
        found.append(replace(best, trace=_packed(rows, sign, per_step)) if best.name in tracing else best)
    if undated := [run.name for run in found if run.name in tracing and run.trace is None]:
        notes.append(
            f"No curve is drawn for {some(undated)}, since curves are compared by evaluations. Give every row its "
            "count in a column named evaluations, or give the evaluations per step (--evaluations-per-step)."
        )
    return found


def _packed(rows: list[Row], sign: int, per_step: int | None) -> str | None:
    """As JSON: the evaluations that the run spent, and those and the value at each improvement."""
    cost = 1 if rows[0].counts_evaluations else per_step
    if cost is None or any(row.step is None for row in rows):
        return None
    for row in rows:
        if not 0 <= (row.step or 0) * cost <= _MOST_EVALUATIONS or (row.step or 0) % 1:
            raise InputError(f"{row.place}: this row is at step {row.step:g}, but steps are whole numbers from 0.")
    # Where generations are counted from 0, the first population has been paid for at 0.
    first = int(not rows[0].counts_evaluations and rows[0].counts_from_zero)
    dated = sorted(((max(int(row.step or 0) + first, 1) * cost, row.profit) for row in rows), key=lambda pair: pair[0])
    improvements: dict[int, float] = {}
    for evaluations, value in dated:
        if value is not None and (not improvements or sign * value > sign * next(reversed(improvements.values()))):
            improvements[evaluations] = value
    return json.dumps({"spent": dated[-1][0], "at": list(improvements), "to": list(improvements.values())})


def traced_names(study: Study) -> dict[str, dict[str, bool]]:
    """By added name and instance: whether every run has a trace. Curves of some runs only would mislead."""
    found: dict[str, dict[str, bool]] = {}
    query = (
        "SELECT o.name, i.name, count(trace) = count(*) FROM outside o JOIN instances i ON i.id = o.instance "
        "GROUP BY o.name, i.id ORDER BY min(o.rowid)"
    )
    with reading(study.path) as database:
        for name, instance, is_whole in database.execute(query):
            found.setdefault(name, {})[instance] = bool(is_whole)
    return found


def added_traces(
    study: Study, instance: str, names: Collection[str] | None = None, most: int = -1
) -> dict[str, Traces]:
    """As `Study.traces`, for added results. An iteration is one evaluation, and there is no diversity and no w."""
    wanted = [
        name for name, own in traced_names(study).items() if own.get(instance) and (names is None or name in names)
    ]
    query = (
        "SELECT trace FROM outside o JOIN instances i ON i.id = o.instance WHERE i.name = ? AND o.name = ? "
        "ORDER BY o.rowid LIMIT ?"
    )
    found = {}
    with reading(study.path) as database:
        for name in wanted:
            runs = [json.loads(text) for (text,) in database.execute(query, [instance, name, most])]
            improvements = [(np.array(run["at"], np.int64) - 1, np.array(run["to"])) for run in runs]
            spent = [int(run["spent"]) for run in runs]
            kept = thinned(max(spent), _POINTS)
            unknown = np.broadcast_to(np.nan, (len(runs), len(kept)))
            found[name] = Traces(1, max(spent), kept, improvements, unknown, unknown, spent)
    return found
