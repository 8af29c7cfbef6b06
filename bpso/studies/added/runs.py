"""Which rows are runs. A summary is none, and the rows of a trace are one."""

from dataclasses import replace
from itertools import pairwise

from bpso.studies.added.columns import EXTREME, SUMMARY, words
from bpso.studies.added.records import Row, question
from bpso.support.text import counted, some

_EACH_A_RUN = {"runs": "Every row is a run of its own"}


def runs_among(rows: list[Row], answer: str | None, notes: list[str]) -> list[list[Row]]:
    """The rows of each run."""
    groups: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        groups.setdefault((row.instance.casefold(), row.name), []).append(row)
    names, traces, left_out = {words(name) for _, name in groups}, list[list[Row]](), list[Row]()
    for (_, name), group in groups.items():
        if _names_a_summary(name, names):
            left_out += group
        elif answer == "runs":
            traces += [[row] for row in group]
        else:
            if any(row.step == 0 for row in group):
                group = [replace(row, counts_from_zero=True) for row in group]
            numbered, others = ([row for row in group if _is_numbered(row) == is_so] for is_so in (True, False))
            if numbered and others and answer is None:
                raise question(
                    f"{others[0].place}: this row has no run number, unlike the other rows of {name}.",
                    "rows",
                    {"numbered": "Rows without a number are summaries, and are left out"} | _EACH_A_RUN,
                )
            left_out += others if numbered else []
            traces += _traces(numbered or others, answer)
    if left_out:
        labels = some(f"{row.name} {row.run or row.seed}".strip() for row in left_out)
        notes.append(f"Left out as summaries: {counted(len(left_out), 'row')} ({labels}), from {left_out[0].place}.")
    if long := [trace for trace in traces if len(trace) > 1]:
        notes.append(
            f"{counted(sum(map(len, long)), 'row')} trace {counted(len(long), 'run')} step by step, "
            f"from {long[0][0].place}. The best value of each run counts."
        )
        tracing = {trace[0].name for trace in long}
        if lone := [trace[0] for trace in traces if len(trace) == 1 and trace[0].name in tracing]:
            notes.append(
                f"Only one row stands for {counted(len(lone), 'run')}. Is its number right at {lone[0].place}?"
            )
    return traces


def _is_numbered(row: Row) -> bool:
    return any(character.isdigit() for character in row.run or row.seed)


def _names_a_summary(name: str, names: set[str]) -> bool:
    """Such as "GA (mean)" beside "GA"."""
    start, _, last = words(name).rpartition(" ")
    return start in names and bool(SUMMARY.fullmatch(last) or (EXTREME.fullmatch(last) and name.endswith(")")))


def _traces(rows: list[Row], answer: str | None) -> list[list[Row]]:
    """The rows of each run, for one name on one instance."""
    if not all(row.run or row.seed for row in rows):
        return _unnumbered_traces(rows, answer)
    by_run: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        by_run.setdefault((row.run, row.seed), []).append(row)
    for trace in by_run.values():
        steps = {row.step for row in trace}
        if len(trace) > 1 and answer != "trace" and (None in steps or len(steps) < len(trace)):
            first, second = trace[:2]
            which = f"run {first.run}" if first.run else f"the seed {first.seed}"
            raise question(
                f"{second.place}: {which} of {first.name} on {first.instance} has {len(trace)} rows, the first at "
                f"{first.place}. If they come from different settings, give each a name of its own.",
                "rows",
                _EACH_A_RUN | {"trace": "Rows with the same number are one run, whose best value counts"},
            )
    return list(by_run.values())


def _unnumbered_traces(rows: list[Row], answer: str | None) -> list[list[Row]]:
    """A new run starts wherever the count of iterations stops rising."""
    traces = [rows[:1]]
    for before, row in pairwise(rows):
        if before.step is None or row.step is None or row.step <= before.step:
            traces.append([])
        traces[-1].append(row)
    if answer == "trace":
        return traces
    if all(len(trace) > 1 for trace in traces) or len(rows) >= 4 * len(traces):
        raise question(
            f"{rows[0].place}: the rows of {rows[0].name} on {rows[0].instance} count iterations or evaluations "
            "upwards, so they look like a trace and not like a row per run.",
            "rows",
            {"trace": f"They trace {counted(len(traces), 'run')}, and the best value of each counts"} | _EACH_A_RUN,
        )
    return [[row] for row in rows]
