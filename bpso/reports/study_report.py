"""The report of a study, and its runs in other tools' formats."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from bpso.analysis.comparisons import ranking
from bpso.analysis.coverage import blocks, headline
from bpso.figures import comparison, over_time
from bpso.figures.chart import Chart
from bpso.figures.theme import looks
from bpso.reports.document import Document
from bpso.reports.race_report import described
from bpso.reports.result_tables import baseline_table, duel_tables, paper_table, summary_table
from bpso.reports.table import Table, csv_bytes
from bpso.solving.outcomes import Outcomes
from bpso.studies.study import RUN_COLUMNS, Study
from bpso.support.errors import InputError
from bpso.support.text import safe_file_name, some
from bpso.support.version import __version__

_CHARTED = 6  # instances with charts of their own
MOST_TRACED_RUNS = 1000


def instance_charts(
    study: Study, outcomes: Outcomes, instance: str, view: over_time.View, target: float
) -> list[Chart]:
    """Convergence, diversity, boxplots and runs on target, for the settings of `outcomes`."""
    traces, look = study.traces(instance, outcomes.settings, MOST_TRACED_RUNS), looks(outcomes.schedules)
    reference = outcomes.reference(instance)
    charts = [
        over_time.convergence(traces, look, reference, view, outcomes.levels.get(instance, {})),
        over_time.diversity(traces, look, study.sizes()[instance], view),
        comparison.boxplots(outcomes.only([instance], list(outcomes.schedules))),
        over_time.on_target(traces, look, reference, target),
    ]
    for chart in charts:
        chart.title += f" on {instance}"
    return charts


def runs_each(counts: Iterable[int]) -> str:
    """The runs per instance, as one number or as a range."""
    low, high = min(counts := list(counts)), max(counts)
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def settings_table(study: Study) -> Table:
    """It counts the runs that are finished, since the means are of those."""
    rows: list[list[Any]] = []
    finished = study.finished()
    for name, contender in study.contenders().items():
        counts = [runs for runs in finished[name].values() if runs]
        parameters = described(contender.setting).replace(" None", " default")[:400]
        rows.append([name, parameters, len(counts), runs_each(counts or [0]), str(contender.seed), contender.engine])
    for name, added in study.added().items():
        source = f"Added from {some(added.files) or 'a file'}"
        rows.append([name, source, len(added.profits), runs_each(map(len, added.profits.values())), None, None])
    made_with = "; then ".join(", ".join(f"{key} {value}" for key, value in own.items()) for own in study.versions())
    columns = ["Name", "Parameters", "Instances", "Runs on each", "Seed", "Engine"]
    return Table("Settings", columns, rows, note=f"Made with {made_with}.")


def summary_parts(outcomes: Outcomes) -> list[Table | Chart]:
    """The summary and the ranks, once for each set of instances that the settings cover."""
    parts: list[Table | Chart] = []
    for block in blocks(outcomes):
        parts.append(summary_table(block.outcomes, block.titled("Summary")))
        if ranks := ranking(block.outcomes):
            chart = comparison.critical_difference(block.outcomes, ranks)
            chart.title = block.titled(chart.title)
            parts.append(chart)
    return parts


def progress_sentence(study: Study) -> str:
    more = sum(len(profits) for added in study.added().values() for profits in added.profits.values())
    return "{:,} of {:,} planned runs are finished".format(*study.counts()) + (
        f", and {more:,} more came from files." if more else "."
    )


def study_document(study: Study) -> Document:
    outcomes = study.outcomes()
    if not outcomes.samples:
        raise InputError(f"{study.path.name} has no finished runs yet.")
    document = Document(
        f"Study: {study.path.stem}", [*headline(outcomes), progress_sentence(study), *outcomes.caveats()]
    )
    document.parts += [*summary_parts(outcomes), paper_table(outcomes)]
    if len(outcomes.settings) > 1:
        document.parts += duel_tables(outcomes, outcomes.settings[0])
    if any(outcomes.levels.values()):
        document.parts.append(baseline_table(outcomes))
    instances = list(outcomes.samples)
    if len(instances) > _CHARTED:
        instances = [instances[k * (len(instances) - 1) // (_CHARTED - 1)] for k in range(_CHARTED)]
        document.parts.append(
            f"Charts follow for {_CHARTED} evenly spaced instances. The Studies page draws any other."
        )
    for instance in instances:
        document.parts += instance_charts(study, outcomes, instance, over_time.View(), target=0.5)
    document.parts.append(settings_table(study))
    return document


def report_files(study: Study, document: Document) -> tuple[dict[str, bytes], str]:
    files, missing = document.files()
    return files | {"runs.csv": runs_csv(study)}, missing


def runs_csv(study: Study) -> bytes:
    return csv_bytes(RUN_COLUMNS, study.rows())


def ioh_omission(study: Study) -> str:
    """What the IOHprofiler export leaves out and why; empty if nothing."""
    if not (names := study.added()):
        return ""
    return (
        f"IOHprofiler's format leaves out the added results ({some(names, 20)}): it dates every profit by its "
        "evaluation, and they have final profits only. The CSV of runs holds them."
    )


def ioh_files(study: Study) -> Iterator[tuple[str, bytes]]:
    """IOHprofiler's format: a folder per setting, and a function per instance. Until a run is feasible it scores 0.

    An improvement is dated at the end of its iteration, since a swarm is scored all at once.
    """
    if omission := ioh_omission(study):
        yield "LEFT-OUT.txt", f"{omission}\n".encode(errors="replace")
    folders = {name: f"{k}_{safe_file_name(name)}" for k, name in enumerate(study.contenders(), 1)}
    for function, name in enumerate(study.sizes(), 1):
        instance, stem = study.instance(name), f"f{function}_{safe_file_name(name).replace('.', '_')}"
        for setting, traces in study.traces(name).items():
            lines, runs, budget = [], [], traces.particles * traces.planned_iterations
            for (at, to), selection in zip(traces.improvements, study.selections(instance, setting), strict=False):
                points = [(1, 0), *zip(((at.astype(int) + 1) * traces.particles).tolist(), to.tolist(), strict=True)]
                evaluations, best = points[-1]
                lines += ["evaluations raw_y", *(f"{e} {y}" for e, y in (dict(points) | {budget: best}).items())]
                runs.append({"instance": 1, "evals": budget, "best": {"evals": evaluations, "y": best, "x": selection}})
            data = f"data_{stem}/IOHprofiler_f{function}_DIM{instance.items}.dat"
            index = {
                "version": "0.3.18",
                "suite": "knapsack",
                "function_id": function,
                "function_name": name,
                "maximization": True,
                "algorithm": {"name": setting, "info": f"bpso {__version__}"},
                "attributes": ["evaluations", "raw_y"],
                "scenarios": [{"dimension": instance.items, "path": data, "runs": runs}],
            }
            yield f"{folders[setting]}/IOHprofiler_{stem}.json", json.dumps(index).encode()
            yield f"{folders[setting]}/{data}", "\n".join([*lines, ""]).encode()
