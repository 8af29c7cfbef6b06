"""Holds runs against the study: its instances, the profits that they allow, and the names in use."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from bpso.problems.knapsack.instance import Instance
from bpso.problems.reference import Reference, beats
from bpso.studies.added.records import Answers, Row, question
from bpso.studies.study import Study
from bpso.support.errors import InputError, unknown_name
from bpso.support.text import counted


def checked_runs(traces: list[list[Row]], study: Study, answers: Answers, notes: list[str]) -> list[list[Row]]:
    """The rows of each run, with the study's own spelling of each instance and with the user's answers applied."""
    if not traces:
        raise InputError(" ".join(["No row is a run.", *notes]))
    references, prefix = study.references(), " ".join(answers.prefix.split())
    runs = [replace(row, name=f"{prefix} {row.name}") if prefix else row for trace in traces for row in trace]
    ends_well = [is_so for trace in traces for is_so in [any((row.profit or 0) > 0 for row in trace)] * len(trace)]
    runs = list(_with_names_settled(list(_on_known_instances(runs, references)), study, answers.similar_names))
    problems = [study.instance(name) for name in {run.instance for run in runs}]
    profits = {problem.name: problem.profits for problem in problems if isinstance(problem, Instance)}
    lowest = {name: np.minimum(own, 0).sum() for name, own in profits.items()}
    whole = {name: bool(np.all(own % 1 == 0)) for name, own in profits.items()}
    checked = []
    if answers.negative == "negated" and (mixed := next((run for run in runs if (run.profit or 0) > 0), None)):
        raise InputError(
            f"{mixed.place}: {mixed.written} is positive, so not all profits were negated. Correct the file."
        )
    for run, is_feasible_later in zip(runs, ends_well, strict=True):
        if is_feasible_later and run.profit is not None and run.profit < lowest.get(run.instance, -np.inf):
            run = replace(run, profit=None)  # a penalised score, early in a trace
        if run.profit is not None and whole.get(run.instance):
            run = _as_whole(run, run.profit, answers)
        if run.profit is not None and run.profit < lowest.get(run.instance, -np.inf):
            run = _without_sign(run, run.profit, answers.negative)
        _check_attainable(run, references[run.instance])
        checked.append(run)
    if changed := [(old, new) for old, new in zip(runs, checked, strict=True) if old.profit != new.profit]:
        old, new = changed[0]
        notes.append(
            f"{counted(len(changed), 'profit')} changed in reading: {old.written} counts as "
            f"{'infeasible' if new.profit is None else new.profit} ({old.place})."
        )
    rows = iter(checked)
    return [list(islice(rows, len(trace))) for trace in traces]


def _on_known_instances(runs: list[Row], references: dict[str, Reference]) -> Iterator[Row]:
    known = {unicodedata.normalize("NFC", name).casefold(): name for name in references}
    for run in runs:
        instance = run.instance if run.instance in references else known.get(run.instance.casefold())
        if instance is None:
            raise InputError(f"{run.instance_place}: {unknown_name('instance', run.instance, known)}")
        yield replace(run, instance=instance)


def _with_names_settled(runs: list[Row], study: Study, answer: str | None) -> Iterator[Row]:
    def folded(name: str) -> str:
        return re.sub(r"[\s_]|-(?=[^\W\d])|\.$", "", unicodedata.normalize("NFKC", name).casefold())

    own, added = study.finished(), study.added()
    first_spelling = {folded(name): name for name in reversed([*own, *added])}
    for run in runs:
        twin = first_spelling.setdefault(folded(run.name), run.name)
        if twin != run.name and run.name not in added and run.name not in own and answer != "different":
            if answer is None:
                same = {} if twin in own else {"same": f"They are one algorithm, named {twin}"}
                raise question(
                    f"{run.place}: the name {run.name!r} differs from {twin!r} only in its capitals, spaces or stops.",
                    "similar_names",
                    same | {"different": "They are two algorithms"},
                )
            run = replace(run, name=twin)
        yield run


def _as_whole(run: Row, profit: float, answers: Answers) -> Row:
    """For an instance whose profits are all whole numbers."""
    cause = f"{run.place}: every profit of {run.instance} is a whole number"
    if answers.decimal is None and abs(profit) < 1000 and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", run.written):
        raise question(
            f"{cause}, so {run.written} may mean {run.written.replace('.', '')}.",
            "decimal",
            {"comma": "The point separates thousands", "point": "It is a decimal point"},
        )
    if abs(profit - round(profit)) <= 1e-6 or answers.fractions == "round":  # a solver's own rounding errors
        return replace(run, profit=round(profit))
    if answers.fractions is None:
        raise question(
            f"{cause}, so no run can earn {run.written}. It may be a mean, a gap or a penalised score.",
            "fractions",
            {"keep": "Keep such profits as they are", "round": "Round them"},
        )
    return run


def _without_sign(run: Row, profit: float, answer: str | None) -> Row:
    if answer is None:
        raise question(
            f"{run.place}: no selection of {run.instance} earns as little as {run.written}.",
            "negative",
            {"negated": "The profits were negated for a minimiser", "infeasible": "A negative profit is a failed run"},
        )
    return replace(run, profit=-profit if answer == "negated" else None)


def _check_attainable(run: Row, reference: Reference) -> None:
    limit, what = (reference.value, "optimum") if reference.is_optimum else (reference.upper_bound, "upper bound")
    if beats(run.profit, limit, reference.minimise):
        side = "below" if reference.minimise else "above"
        raise InputError(
            f"{run.place}: {run.profit} is {side} the {what} of {run.instance}, {limit}. "
            "If the run broke a constraint, write infeasible."
        )
    if run.profit is not None and abs(run.profit) >= 2**63:
        raise InputError(f"{run.place}: a profit must be below 9e18.")
