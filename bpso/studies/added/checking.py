"""Holds runs against the study: its instances, the profits that they allow, and the names in use."""

import re
import unicodedata

from bpso.problems.reference import Reference, beats
from bpso.studies.added.records import Answers, Row, question
from bpso.studies.study import Study
from bpso.support.errors import InputError, unknown_name
from bpso.support.text import counted


def check_runs(runs: list[list[Row]], study: Study, answers: Answers, notes: list[str], noun: str) -> None:
    """Gives each row the study's own spelling of its instance, and applies the user's answers."""
    if not runs:
        raise InputError(" ".join(["No row is a run.", *notes]))
    rows, references = [row for run in runs for row in run], study.references()
    _settle_instances(rows, references)
    _settle_names(rows, study, answers)
    if answers.negative == "negated" and (mixed := next((row for row in rows if (row.profit or 0) > 0), None)):
        raise InputError(
            f"{mixed.place}: {mixed.written} is positive, so not all {noun}s were negated. Correct the file."
        )
    possible = {name: study.instance(name).possible_values for name in {row.instance for row in rows}}
    changed = []
    for run in runs:
        ends_well = any((row.profit or 0) > 0 for row in run)
        for row in run:
            if (profit := _settled_profit(row, *possible[row.instance], ends_well, answers, noun)) != row.profit:
                changed.append(row)
            row.profit = profit
            _check_attainable(row, references[row.instance])
    if changed:
        notes.append(
            f"{counted(len(changed), noun)} changed in reading: {changed[0].written} counts as "
            f"{'infeasible' if changed[0].profit is None else changed[0].profit} ({changed[0].place})."
        )


def _settle_instances(rows: list[Row], references: dict[str, Reference]) -> None:
    known = {unicodedata.normalize("NFC", name).casefold(): name for name in references}
    for row in rows:
        instance = row.instance if row.instance in references else known.get(row.instance.casefold())
        if instance is None:
            raise InputError(f"{row.instance_place}: {unknown_name('instance', row.instance, known)}")
        row.instance = instance


def _settle_names(rows: list[Row], study: Study, answers: Answers) -> None:
    def folded(name: str) -> str:
        return re.sub(r"[\s_]|-(?=[^\W\d])|\.$", "", unicodedata.normalize("NFKC", name).casefold())

    own, added, prefix = study.finished(), study.added(), " ".join(answers.prefix.split())
    first_spelling = {folded(name): name for name in reversed([*own, *added])}
    for row in rows:
        row.name = f"{prefix} {row.name}" if prefix else row.name
        twin = first_spelling.setdefault(folded(row.name), row.name)
        if twin != row.name and row.name not in added and row.name not in own and answers.similar_names != "different":
            if answers.similar_names is None:
                same = {} if twin in own else {"same": f"They are one algorithm, named {twin}"}
                raise question(
                    f"{row.place}: the name {row.name!r} differs from {twin!r} only in its capitals, spaces or stops.",
                    "similar_names",
                    same | {"different": "They are two algorithms"},
                )
            row.name = twin


def _settled_profit(
    row: Row, lowest: float, is_whole: bool, ends_well: bool, answers: Answers, noun: str
) -> float | None:
    if row.profit is None or (ends_well and row.profit < lowest):  # a penalised score, early in a trace
        return None
    profit = _as_whole(row, row.profit, answers, noun) if is_whole else row.profit
    if profit >= (0 if answers.negative else lowest):  # an answer also holds where a negative one is possible
        return profit
    if answers.negative is None:
        raise question(
            f"{row.place}: no selection of {row.instance} earns as little as {row.written}.",
            "negative",
            {
                "negated": f"The {noun}s were negated for a minimiser",
                "infeasible": f"A negative {noun} is a failed run",
            },
        )
    return -profit if answers.negative == "negated" else None


def _as_whole(row: Row, profit: float, answers: Answers, noun: str) -> float:
    """For an instance whose values are all whole numbers."""
    cause = f"{row.place}: every {noun} of {row.instance} is a whole number"
    if answers.decimal is None and abs(profit) < 1000 and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", row.written):
        raise question(
            f"{cause}, so {row.written} may mean {row.written.replace('.', '')}.",
            "decimal",
            {"comma": "The point separates thousands", "point": "It is a decimal point"},
        )
    if abs(profit - round(profit)) <= 1e-6 or answers.fractions == "round":  # a solver's own rounding errors
        return round(profit)
    if answers.fractions is None:
        raise question(
            f"{cause}, so no run can earn {row.written}. It may be a mean, a gap or a penalised score.",
            "fractions",
            {"keep": f"Keep such {noun}s as they are", "round": "Round them"},
        )
    return profit


def _check_attainable(row: Row, reference: Reference) -> None:
    limit, what = (reference.value, "optimum") if reference.is_optimum else (reference.upper_bound, "upper bound")
    if beats(row.profit, limit, reference.minimise):
        side = "below" if reference.minimise else "above"
        raise InputError(
            f"{row.place}: {row.profit} is {side} the {what} of {row.instance}, {limit}. "
            "If the run broke a constraint, write infeasible."
        )
    if row.profit is not None and abs(row.profit) >= 2**63:
        raise InputError(f"{row.place}: a {reference.noun} must be below 9e18.")
