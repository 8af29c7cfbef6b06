"""Feature selection beside other libraries, in CPU time on one core.

python -m benchmarks.selection speed           the fast path for nearest neighbours against cross_val_score
python -m benchmarks.selection rivals FOLDER   FOLDER has the UCI tables sonar.csv, german.csv and horse-colic.csv
"""

import contextlib
import logging
import random
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn import datasets
from sklearn.feature_selection import SequentialFeatureSelector
from sklearn.impute import SimpleImputer
from sklearn.model_selection import cross_val_score
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

from bpso.feature_selection import FeatureSelection, SwarmSelector, read_table
from bpso.problems.features.cross_validation import CrossValidation

EVALUATIONS, SPLITS, FOLDS, PARTICLES = 300, 3, 3, 20
_MISSING = -999  # the other selectors refuse NaN, even before an imputer


def _timed(work: Callable[[], Any]) -> tuple[Any, float]:
    began = time.process_time()
    return work(), time.process_time() - began


def speed() -> None:
    """Each side scores the same random subsets in turn, and the median of the ratios counts."""
    tables: list[tuple[Any, ...]] = [
        (name, *getattr(datasets, f"load_{name}")(return_X_y=True)) for name in ("wine", "breast_cancer", "digits")
    ]
    for rows, columns in ((600, 10), (600, 60), (600, 300), (5000, 8), (5000, 28), (20_000, 6), (10_000, 40)):
        tables.append(("generated", *datasets.make_classification(rows, columns, random_state=0)))
    print("table, rows, features, scaled, ms per subset, times as fast, largest difference in score, peak MB")
    for name, x, y in tables:
        for model in (KNeighborsClassifier(), make_pipeline(StandardScaler(), KNeighborsClassifier())):
            subsets = np.random.default_rng(0).permuted(np.indices((7, x.shape[1]))[1] % 2 == 0, axis=1)
            folds, batch, rows_found = CrossValidation(model, x, y, 5, None), 10 if len(x) < 2000 else 1, []
            folds.scores(subsets[:1])  # loads the compiled code
            tracemalloc.start()
            folds.scores(subsets[:1])
            peak = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            for subset in subsets[: 7 if len(x) < 2000 else 2]:
                ours, our_time = _timed(partial(folds.scores, np.tile(subset, (batch, 1))))
                theirs, their_time = _timed(partial(cross_val_score, model, x[:, subset], y))
                rows_found.append((1e3 * our_time / batch, their_time * batch / our_time, abs(ours[0] - theirs.mean())))
            (milliseconds, ratio, _), worst = np.median(rows_found, axis=0), np.max(rows_found, axis=0)[2]
            print(f"{name}, {len(x)}, {x.shape[1]}, {hasattr(model, 'steps')}, ", end="")
            print(f"{milliseconds:.2f}, {ratio:.1f}, {worst:.1g}, {peak:.1f}", flush=True)


class _Counter:
    """The model's own score, counted."""

    calls = 0

    def __call__(self, model: Any, x: Any, y: Any) -> float:
        self.calls += 1
        return model.score(x, y)


def _swarm(model: Any, x: Any, y: Any, cv: Any, seed: int, evaluations: int) -> tuple[np.ndarray, int]:
    selector = SwarmSelector(model, cv, None, evaluations, seed).fit(x, y)
    return selector.get_support(), selector.n_evaluations_


def _forward(model: Any, x: Any, y: Any, cv: Any, seed: int) -> tuple[np.ndarray, int]:
    """It has no budget, and stops when no further feature helps."""
    selector = SequentialFeatureSelector(model, tol=1e-9, cv=cv, scoring=(counter := _Counter())).fit(x, y)
    return selector.get_support(), counter.calls // len(cv)


def _genetic(model: Any, x: Any, y: Any, cv: Any, seed: int) -> tuple[np.ndarray, int]:
    """It ends with the generation in which it has scored enough different subsets."""
    from sklearn_genetic import GAFeatureSelectionCV
    from sklearn_genetic.callbacks.base import BaseCallback

    class Budget(BaseCallback):
        def on_step(self, *_: Any, **__: Any) -> bool:
            return counter.calls >= EVALUATIONS * len(cv)

    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002 (the library's only seed)
    counter = _Counter()
    search = GAFeatureSelectionCV(model, cv, counter, PARTICLES, EVALUATIONS // 10, verbose=False, refit=False)
    with contextlib.redirect_stdout(None):
        search.fit(x, y, callbacks=Budget())
    return np.array(search.best_features_, bool), counter.calls // len(cv)


def _pyswarms(model: Any, x: Any, y: Any, cv: Any, seed: int) -> tuple[np.ndarray, int]:
    from pyswarms.discrete import BinaryPSO

    def cost(swarm: np.ndarray) -> np.ndarray:
        return np.array([-cross_val_score(model, x[:, s], y, cv=cv).mean() if s.any() else 1e9 for s in swarm > 0])

    np.random.seed(seed)  # noqa: NPY002 (the library's only seed)
    options = {"c1": 2, "c2": 2, "w": 0.9, "k": PARTICLES, "p": 2}
    swarm = BinaryPSO(PARTICLES, x.shape[1], options, velocity_clamp=(-6, 6))
    return swarm.optimize(cost, EVALUATIONS // PARTICLES, verbose=False)[1] > 0, EVALUATIONS


SEARCHES: dict[str, Callable[..., tuple[np.ndarray, int]]] = {
    "all features": lambda model, x, *_: (np.ones(x.shape[1], bool), 0),
    "SwarmSelector": partial(_swarm, evaluations=EVALUATIONS),
    "forward": _forward,
    "sklearn-genetic-opt": _genetic,
    "pyswarms": _pyswarms,
    "SwarmSelector, 2000": partial(_swarm, evaluations=2000),
}


def _problems(folder: Path, seed: int) -> Iterator[FeatureSelection]:
    for name in ("wine", "breast-cancer", "diabetes"):
        yield FeatureSelection(read_table(name), "target", folds=FOLDS, seed=seed)
    for name, target in (("sonar", "61"), ("german", "21"), ("horse-colic", "24")):
        yield FeatureSelection(read_table(folder / f"{name}.csv", header=False), target, folds=FOLDS, seed=seed)


def _compare(problem: FeatureSelection) -> Iterator[dict[str, Any]]:
    """The other libraries take arrays with a bit per column, so here all get categories as numbers."""
    cases = problem.cases
    x = cases.x.apply(lambda c: c if c.dtype == float else pd.factorize(c, sort=True)[0]).to_numpy(float)
    steps = [SimpleImputer(missing_values=_MISSING, strategy="median")] * bool(np.isnan(x).any())
    x = np.nan_to_num(x, nan=_MISSING)
    model = make_pipeline(
        *steps, StandardScaler(), (KNeighborsClassifier if problem.classifies else KNeighborsRegressor)()
    )
    seen, y, cv = x[cases.searched], cases.y[cases.searched], cases.splits(cases.searched)
    SwarmSelector(model, cv, evaluations=1).fit(seen, y)  # loads the compiled code
    for name, search in SEARCHES.items():
        (chosen, scored), seconds = _timed(partial(search, model, seen, y, cv, problem.seed))
        yield {
            "table": problem.data.name,
            "search": name,
            "subsets": scored,
            "seconds": seconds,
            "features": chosen.sum(),
            "cv": cross_val_score(model, seen[:, chosen], y, cv=cv).mean(),
            "held back": model.fit(seen[:, chosen], y).score(x[cases.held_back][:, chosen], cases.y[cases.held_back]),
        }


def rivals(folder: Path) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as elsewhere, contextlib.chdir(elsewhere):  # pyswarms writes a log file
        import pyswarms  # noqa: F401 (no import is timed)
        import sklearn_genetic  # noqa: F401

        logging.disable(logging.INFO)
        for seed in range(1, SPLITS + 1):
            for row in (row for problem in _problems(folder, seed) for row in _compare(problem)):
                print(seed, *row.values(), sep=", ", file=sys.stderr, flush=True)
                rows.append(row)
    print(pd.DataFrame(rows).groupby(["table", "search"], sort=False).mean().round(3).to_string())


if __name__ == "__main__":
    with threadpool_limits(1):
        rivals(Path(sys.argv[2]).resolve()) if sys.argv[1:2] == ["rivals"] else speed()
