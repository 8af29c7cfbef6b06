"""A study's runs in IOHprofiler's format."""

import json
from collections.abc import Iterator
from typing import Any

from bpso.problems.contract import Problem
from bpso.solving.curves import Traces
from bpso.studies.added.traces import added_traces, traced_names
from bpso.studies.study import Study
from bpso.support.text import safe_file_name, some
from bpso.support.version import __version__

_FIRST_FREE_ID = 101  # where the numbers of a published suite are in use


def ioh_omission(study: Study) -> str:
    """What the export leaves out and why; empty if nothing."""
    if not (names := [name for name, own in traced_names(study).items() if not all(own.values())]):
        return ""
    return (
        f"IOHprofiler's format leaves out the added results without traces ({some(names, 20)}): it dates every "
        "value by its evaluation. The CSV of runs holds them."
    )


def ioh_files(study: Study) -> Iterator[tuple[str, bytes]]:
    """A folder per setting, and a function per instance. A function of IOH's own keeps its suite, number and name."""
    if omission := ioh_omission(study):
        yield "LEFT-OUT.txt", f"{omission}\n".encode(errors="replace")
    folders = {name: f"{k}_{safe_file_name(name)}" for k, name in enumerate([*study.contenders(), *study.added()], 1)}
    references = study.references()
    first = _FIRST_FREE_ID if any(study.instance(name).in_ioh for name in references) else 1
    for number, name in enumerate(references, first):
        problem = study.instance(name)
        suite, function, title = problem.in_ioh or (problem.kind, number, name)
        stem = f"f{function}_{safe_file_name(name).replace('.', '_')}"
        traced = study.traces(name) | added_traces(study, name)
        nothing = _worst(problem, traced)
        for setting, traces in traced.items():
            selections = study.selections(problem, setting) or [[]] * len(traces.spent)  # added runs have none
            lines, runs = _runs(traces, selections, nothing)
            data = f"data_{stem}/IOHprofiler_f{function}_DIM{problem.items}.dat"
            index = {
                "version": "0.3.18",
                "suite": suite,
                "function_id": function,
                "function_name": title,
                "maximization": not problem.minimise,
                "algorithm": {"name": setting, "info": f"bpso {__version__}; {nothing} until feasible"},
                "attributes": ["evaluations", "raw_y"],
                "scenarios": [{"dimension": problem.items, "path": data, "runs": runs}],
            }
            yield f"{folders[setting]}/IOHprofiler_{stem}.json", json.dumps(index).encode()
            yield f"{folders[setting]}/{data}", "\n".join([*lines, ""]).encode()


def _worst(problem: Problem, traced: dict[str, Traces]) -> float:
    """What a run scores before its first value is known: 0, or the worst value of any run if that is worse."""
    firsts = [to[0].item() for traces in traced.values() for _, to in traces.improvements if len(to)]
    return (max if problem.minimise else min)([0, *firsts])


def _runs(traces: Traces, selections: list[list[int]], nothing: float) -> tuple[list[str], list[dict[str, Any]]]:
    """An improvement is dated at the end of its iteration, since a swarm is scored all at once."""
    lines, runs = [], []
    for (at, to), spent, selection in zip(traces.improvements, traces.spent, selections, strict=False):
        dates = ((at.astype(int) + 1) * traces.particles).clip(max=spent)
        points = [(1, nothing), *zip(dates.tolist(), to.tolist(), strict=True)]
        evaluations, best = points[-1]
        lines += ["evaluations raw_y", *(f"{e} {y}" for e, y in (dict(points) | {spent: best}).items())]
        runs.append({"instance": 1, "evals": spent, "best": {"evals": evaluations, "y": best, "x": selection}})
    return lines, runs
