"""The sidebar of the Select page: a table, what to predict, and how to search."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from bpso.algorithms.setting import Setting, methods
from bpso.dashboard.server.limits import limits
from bpso.dashboard.session import state_of, visitor
from bpso.dashboard.widgets.controls import Controls, change
from bpso.dashboard.widgets.inputs import handing_to
from bpso.dashboard.widgets.settings import titles
from bpso.feature_selection.search import DEFAULT, EVALUATIONS, search_setting
from bpso.feature_selection.selection import RUNS
from bpso.problems.features import columns, reading
from bpso.problems.features.metrics import METRICS
from bpso.problems.features.models import MODELS
from bpso.problems.features.problem import RULES, FeatureSelection
from bpso.problems.features.reading import DataTable
from bpso.problems.features.samples import SAMPLES, sample
from bpso.support.parameters import Number

_Made = TypeVar("_Made")
_UPLOAD_HELP = (
    f"A row per case and a column per feature, with up to {reading.MAX_ROWS:,} rows, {reading.MAX_COLUMNS:,} columns "
    f"and {reading.MAX_CELLS:,} cells. Categories and missing values are fine."
)
_EVALUATIONS = Number("Evaluations", "How many subsets each run may try.", 20, 1_000_000, whole=True)
_RUNS = Number("Runs", "Independent searches. The best counts, and the others show how stable it is.", 1, 100, True)


@dataclass
class SelectPage:
    shown: int = 0  # the number of the result on screen
    made: dict[str, tuple[Any, Any]] = field(default_factory=dict)


def remembered(name: str, inputs: Any, make: Callable[[], _Made]) -> _Made:
    """Made again only when its inputs change."""
    made = state_of(SelectPage).made
    if name not in made or made[name][0] != inputs:
        made[name] = inputs, make()
    return made[name][1]


def _add_upload(file: Any) -> None:
    if file:
        change("select", {"table": visitor().selections.add_upload(file.name, file.getvalue())})


def table_control(controls: Controls) -> str:
    megabytes = min(limits().upload_megabytes, reading.MAX_BYTES // 10**6)
    add = handing_to(_add_upload, "select-upload")
    st.file_uploader("Your table (CSV or XLSX)", help=_UPLOAD_HELP, max_upload_size=megabytes, **add)
    tables = {label: label for label in reversed(visitor().selections.uploads)} | SAMPLES
    return controls.choice("table", next(iter(SAMPLES)), "Table", tables, "One that you have uploaded, or a sample.")


def _tag(*parts: object) -> str:
    """The controls of one table keep their values apart from another's."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:4]


def read_controls(controls: Controls, label: str) -> DataTable:
    if label in SAMPLES:
        return sample(label)
    (name, data), tag = visitor().selections.uploads[label], _tag(label)
    rows = {"auto": "Tell from the file", "yes": "A header", "no": "Data"}
    help = "Without a header, columns are named 1, 2, …"
    header = controls.choice(f"{tag}.header", "auto", "The first row is", rows, help)
    answers: dict[str, Any] = {"header": None if header == "auto" else header == "yes"}
    if data.startswith(b"PK"):
        answers["sheet"] = controls.text(f"{tag}.sheet", "Sheet", "the largest") or None
    marks = {"auto": rows["auto"], "point": "Point", "comma": "Comma"}
    mark = controls.choice(f"{tag}.decimal", "auto", reading.DECIMAL.label, marks, reading.DECIMAL.help)
    if mark != "auto":
        answers["decimal"] = mark
    return remembered("table", (label, answers), lambda: reading.read_table_bytes(data, name, **answers))


def problem_controls(controls: Controls, table: DataTable, first: Any, folded: Any) -> dict[str, Any]:
    """The choices that depend on the table. `first` and `folded` are the containers for them."""
    names = tuple(table.frame)
    tag = _tag(table.name, names)
    with first:
        target = controls.choice(f"{tag}.target", names[-1], "Target", names, "The column to predict.")
        model = controls.choice("model", FeatureSelection.model, RULES["model"].label, MODELS, RULES["model"].help)
    with folded:
        usual = columns.usual_task(table.frame[target])
        tasks = {task: task.capitalize() for task in RULES["task"].options}
        task = controls.choice(f"{_tag(tag, target)}.task", usual, RULES["task"].label, tasks, RULES["task"].help)
        others = tuple(name for name in names if name != target)
        useless = remembered("useless", table, lambda: columns.useless_columns(table.frame))
        lists = {
            key: controls.several(f"{_tag(tag, target)}.{key}", default, label, others, help)
            for key, default, label, help in (
                ("ignore", [n for n in useless if n != target], "Leave out", "Ids, and what is not known in advance."),
                ("keep", [], "Always keep", "Features that every subset has."),
                ("categories", [], "Numbers that are only labels", "Such as postcodes. Each value is a category."),
            )
        }
    with first:
        scores = {name: one.label for name, one in METRICS.items() if one.of_classes == (task == "classification")}
        rule = RULES["scoring"]
        scoring = controls.choice(f"{task}.scoring", next(iter(scores)), rule.label, scores, rule.help)
    return {"target": target, "model": model, "task": task, "scoring": scoring, **lists}


def search_controls(controls: Controls) -> tuple[Setting, int, dict[str, Any]]:
    """The setting, the runs, and the problem's other choices."""
    options = {"default": f"{DEFAULT.method.title}, set for small budgets"} | titles(methods())
    help = "A schedule of the swarm's inertia weight, or another algorithm."
    method = controls.choice("method", "default", "Search with", options, help)
    evaluations, runs = controls.number("evaluations", EVALUATIONS, _EVALUATIONS), controls.number("runs", RUNS, _RUNS)
    keys = ("max_features", "price", "folds", "held_back", "seed")
    choices = {key: controls.number(key, getattr(FeatureSelection, key), RULES[key]) for key in keys}
    return search_setting(None if method == "default" else method, evaluations), runs, choices
