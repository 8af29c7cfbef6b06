"""The report of a study, and its runs in other tools' formats."""

import json
from collections.abc import Iterator

from bpso.analysis.comparisons import overall_verdict, ranking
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
from bpso.support.text import safe_file_name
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


def settings_table(study: Study) -> Table:
    rows = [
        [
            name,
            described(contender.setting).replace(" None", " default")[:400],
            contender.runs,
            str(contender.seed),
            contender.engine,
        ]
        for name, contender in study.contenders().items()
    ]
    made_with = "; then ".join(", ".join(f"{key} {value}" for key, value in own.items()) for own in study.versions())
    return Table("Settings", ["Name", "Parameters", "Runs", "Seed", "Engine"], rows, note=f"Made with {made_with}.")


def study_document(study: Study) -> Document:
    outcomes = study.outcomes()
    if not outcomes.samples:
        raise InputError(f"{study.path.name} has no finished runs yet.")
    counts = "{:,} of {:,} planned runs are finished.".format(*study.counts())
    document = Document(f"Study: {study.path.stem}", [overall_verdict(outcomes), counts, *outcomes.caveats()])
    document.parts += [summary_table(outcomes), paper_table(outcomes)]
    if ranks := ranking(outcomes):
        document.parts.append(comparison.critical_difference(outcomes, ranks))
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


def ioh_files(study: Study) -> Iterator[tuple[str, bytes]]:
    """IOHprofiler's format: a folder per setting, and a function per instance. Until a run is feasible it scores 0.

    An improvement is dated at the end of its iteration, since a swarm is scored all at once.
    """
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
