"""Choosing features as a kind of problem: a table, a target and a model, all kept as plain data."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Sequence
from dataclasses import KW_ONLY, InitVar, dataclass, fields, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from bpso.problems.contract import Listing, Problem, Words
from bpso.problems.features import is_installed, require_extra
from bpso.problems.features.metrics import METRICS, Metric
from bpso.problems.features.models import MODELS
from bpso.problems.features.samples import SAMPLES, sample
from bpso.problems.features.subsets import MAX_FEATURES, PRICE, Subsets
from bpso.problems.picture import Picture, as_grid
from bpso.problems.reference import Proof
from bpso.support.errors import InputError, refused_as, unknown_name
from bpso.support.parameters import PARAMETERS, Choice, Number
from bpso.support.text import counted

RULES: dict[str, Any] = {
    "task": Choice("Task", "Whether the target holds classes or amounts.", ("classification", "regression")),
    "model": Choice("Model", "What predicts the target. Nearest neighbours is by far the fastest.", tuple(MODELS)),
    "scoring": Choice("Score", "How predictions are judged. Higher is always better.", tuple(METRICS)),
    "folds": Number("Folds", "Of the cross-validation that scores each subset.", 2, 20, whole=True),
    "held_back": Number("Share held back", "Of the rows. The search never sees them.", 0.1, 0.5, step=0.05),
    "seed": PARAMETERS["seed"],
    "max_features": MAX_FEATURES,
    "price": PRICE,
}
_MOST_KNOWN = 500_000  # scores remembered between races
_NOT_ALLOWED = -1e250  # per feature too many, and so far below any score that it cannot be taken for one


@dataclass(eq=False, repr=False)
class FeatureSelection(Problem):
    """Which columns of a table predict `target` best? Its value is the cross-validation score, less any price.

    `table` is a data frame or what `read_table` gives. `seed` decides the held-back rows and the folds.
    `ignore` names the columns to leave out; None leaves out ids, free text and constants.
    `categories` names columns whose numbers are only labels. `keep` names the features that every subset has.
    """

    table: InitVar[Any]
    target: str
    _: KW_ONLY
    task: str | None = None
    model: str = "knn"
    scoring: str | None = None
    folds: int = 5
    held_back: float = 0.25
    seed: int = 1
    ignore: Sequence[str] | None = None
    categories: Sequence[str] = ()
    keep: Sequence[str] = ()
    max_features: int | None = None
    price: float = 0.0
    name: str = ""

    kind = "features"
    thread_safe = expensive = True

    def __post_init__(self, table: Any) -> None:
        from bpso.problems.features import columns
        from bpso.problems.features.cases import Cases
        from bpso.problems.features.reading import DataTable

        self.data = table if isinstance(table, DataTable) else DataTable("table", columns.plain_frame(table))
        frame, self.name = self.data.frame, self.name or f"{self.kind}-{self.data.name}"
        for key, rule in RULES.items():
            if getattr(self, key) is not None or getattr(FeatureSelection, key) is not None:
                setattr(self, key, rule.checked(key, getattr(self, key)))
        self.target = columns.column_named(self.target, frame)
        self.keep, self.categories = self._columns(self.keep), self._columns(self.categories)
        useless = columns.useless_columns(frame.drop(columns=[self.target, *self.keep], errors="ignore"))
        self.ignore = self._columns(useless if self.ignore is None else self.ignore)
        self.features = [name for name in frame if name not in {self.target, *self.ignore}]
        self.task = self.task or columns.usual_task(frame[self.target])
        self.scoring = self.scoring or ("accuracy" if self.classifies else "r2")
        self.cases = Cases(self)
        self.notes = [*self.data.notes, *self.cases.notes(useless)]
        if self.target in self.keep or set(self.keep) & set(self.ignore):
            raise InputError("A column that is kept as a feature cannot also be the target or be left out.")
        self.subsets = Subsets(self.features, self.keep, self.max_features, self.price)
        self.items = self.subsets.items
        if not self.items or not self.subsets.room:
            raise InputError("There is nothing to choose: every feature is left out, or no more than the kept may be.")
        self.words = Words(f"cross-validation score{' less price' * bool(self.price)}", "feature")

    def _columns(self, names: Any) -> list[str]:
        from bpso.problems.features.columns import column_named

        given = {column_named(name, self.data.frame) for name in ([names] if isinstance(names, str) else names)}
        return [name for name in self.data.frame if name in given]

    @property
    def classifies(self) -> bool:
        return self.task == "classification"

    @property
    def metric(self) -> Metric:
        return METRICS[str(self.scoring)]

    @property
    def choices(self) -> dict[str, Any]:
        """The arguments that make this problem from its table."""
        return {one.name: getattr(self, one.name) for one in fields(self) if one.name != "name"}

    def scores(self, bits: np.ndarray) -> np.ndarray:
        folds, excess = self.cases.folds, self.subsets.excess(bits)
        if len(folds.known) > _MOST_KNOWN:
            folds.known = {}
        scores, allowed = _NOT_ALLOWED * excess, self.subsets.features(bits[excess == 0])
        scores[excess == 0] = self.subsets.priced(allowed, folds.cached_scores(allowed))
        return scores

    def values(self, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return scores, scores > _NOT_ALLOWED

    def repair(self, bits: np.ndarray) -> np.ndarray:
        return self.subsets.repair(bits)

    def check_runnable(self) -> None:
        require_extra()

    def seconds_per_evaluation(self) -> float:
        return self.cases.seconds_per_subset

    def why_infeasible(self) -> str:
        return "Every subset that they tried was empty or too large. Choose repair as the constraint handling."

    @property
    def size(self) -> str:
        return f"{counted(len(self.features), 'feature')}, {counted(len(self.cases.y), 'row')}"

    def baselines(self, proof: Proof | None) -> dict[str, float]:
        values, allowed = self.values(self.scores(np.ones((1, self.items), bool)))
        return {"All features": float(values[0])} if allowed[0] else {}

    def describe(self, selection: np.ndarray) -> list[Listing]:
        chosen = self.subsets.features(selection[None].astype(bool))[0]
        rows = [[name] for name, is_chosen in zip(self.features, chosen, strict=True) if is_chosen]
        return [Listing("The features of the best selection, whose score is biased upwards", ["Feature"], rows)]

    def picture(self, selection: np.ndarray) -> Picture:
        grid, free = as_grid(selection, "feature"), [name for name in self.features if name not in self.keep]
        return replace(grid, labels=free[: len(grid.bits)], legend=("Left out", "Chosen"))

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(json.dumps(self.to_dict() | {"name": ""}).encode()).hexdigest()

    def to_dict(self) -> dict[str, Any]:
        frame = self.data.frame
        table = [[name, column.astype(object).where(column.notna(), None).tolist()] for name, column in frame.items()]
        return {"kind": self.kind, "name": self.name, **self.choices, "table": table}

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> FeatureSelection:
        known = [one.name for one in fields(cls)]
        for key in values.keys() - {"kind", "format_version", "table", *known}:
            raise unknown_name("key", key, known)
        with refused_as("A feature selection problem needs a target, and a table of equally long columns."):
            return cls(dict(values["table"]), **{key: values[key] for key in known if key in values})

    @classmethod
    def named(cls, name: str) -> FeatureSelection | None:
        table = name.removeprefix(f"{cls.kind}-")
        return _of_sample(table) if table != name and table in SAMPLES else None

    @classmethod
    def names(cls) -> list[str]:
        return [f"{cls.kind}-{name}" for name in SAMPLES] if is_installed() else []

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FeatureSelection) and (other.name, other.fingerprint) == (self.name, self.fingerprint)

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __reduce__(self) -> tuple[Any, ...]:
        """It travels to a worker without its folds and its scores."""
        return FeatureSelection.from_dict, (self.to_dict(),)

    def __repr__(self) -> str:
        return f"FeatureSelection({self.name!r}, {self.size})"


@cache
def _of_sample(name: str) -> FeatureSelection:
    require_extra()
    return FeatureSelection(sample(name), "target")
