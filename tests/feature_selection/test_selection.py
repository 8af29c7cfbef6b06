"""No leak and no flattery."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest
from sklearn.model_selection import cross_val_score

import bpso
from bpso.feature_selection import FeatureSelection, read_table, report, select_features
from bpso.feature_selection.held_back import Difference, difference, score_of
from bpso.problems.features.metrics import METRICS
from bpso.problems.features.models import MODELS
from bpso.problems.features.samples import noise
from bpso.problems.registry import problem_from_dict
from bpso.reports.table import to_csv

WINE = read_table("wine")


@pytest.fixture(scope="module")
def found():
    return select_features(FeatureSelection(WINE, "target", max_features=5, seed=3), "ga", evaluations=80, runs=2)


@pytest.mark.slow
def test_on_pure_noise_the_held_back_score_stays_at_chance():
    tables = [pd.DataFrame(x).assign(y=y) for x, y in (noise(seed, 120) for seed in range(10))]
    found = [select_features(FeatureSelection(table, "y"), evaluations=400, runs=1) for table in tables]
    assert np.mean([one.cv_score for one in found]) > 0.64  # which is why it is labelled as biased
    assert np.mean([one.held_back.chosen.value for one in found]) == pytest.approx(0.5, abs=0.07)  # 2.4 standard errors
    assert sum("do not rely on these features" in one.verdict for one in found) >= 9


def test_the_held_back_rows_have_no_part_in_the_search(found):
    spoilt = WINE.frame.copy()
    spoilt.iloc[found.problem.cases.held_back, :-1] = 1e6
    problem = FeatureSelection(spoilt, "target", max_features=5, seed=3, ignore=[])
    again = select_features(problem, "ga", evaluations=80, runs=2)
    assert (again.features, again.scores_by_size) == (found.features, found.scores_by_size)
    assert again.held_back.chosen.value < 0.5 < found.held_back.chosen.value


def test_the_scores_are_scikit_learns(found):
    cases = found.problem.cases
    x, y, rows, unseen = cases.x[found.features], cases.y, cases.searched, cases.held_back
    assert sorted([*rows, *unseen]) == list(range(178)) and len(unseen) == 45
    assert found.cv_score == cross_val_score(cases.estimator(), x.iloc[rows], y[rows], cv=cases.splits(rows)).mean()
    assert found.held_back.chosen.value == cases.estimator().fit(x.iloc[rows], y[rows]).score(x.iloc[unseen], y[unseen])
    assert found.held_back.baseline.value == np.mean(y[unseen] == 1)


def test_a_perfect_score_is_not_certain_and_four_lucky_rows_are_no_clear_gain():
    truth, accuracy = np.arange(40) % 2, METRICS["accuracy"]
    assert score_of(accuracy, truth, truth).low == pytest.approx(40 / (40 + 1.96**2), abs=1e-4)
    assert score_of(METRICS["f1_macro"], truth, truth).low < 0.92
    for wrong in (4, 8):
        gain = difference(accuracy, truth, truth, np.where(np.arange(40) < wrong, 1 - truth, truth))
        assert gain.p == pytest.approx(binomtest(0, wrong).pvalue, abs=0.02) and gain.is_clear == (wrong == 8)


@pytest.mark.parametrize(
    ("gain", "p", "words"),
    [
        (0.2, 0.01, "clearly better with"),
        (0.02, 0.6, "no better than keeping everything"),
        (0, 1, "no better than keeping everything"),
        (-0.2, 0.01, "clearly worse"),
    ],
)
def test_the_verdict_follows_the_test(found, gain, p, words):
    assert words in replace(found, held_back=replace(found.held_back, over_all_features=Difference(gain, p))).verdict


def test_the_python_lines_repeat_it_and_the_reduced_table_has_every_row(found, tmp_path):
    exec(report.python_lines(found), names := {})
    assert names["found"].to_dict() == found.to_dict()
    (path := tmp_path / "reduced.csv").write_bytes(to_csv(report.reduced_table(found)))
    assert read_table(path).frame.equals(WINE.frame[[*found.features, "target"]])


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("target", "scoring"), [("sex", "roc_auc"), ("target", "r2")])
def test_every_model_predicts(model, target, scoring):
    frame = read_table("diabetes").frame[["bmi", "s3", "s5", "sex", "target"]]
    problem = FeatureSelection(frame, target, model=model, scoring=scoring, folds=2, keep=["bmi", "s3", "s5"])
    held = select_features(problem).held_back
    assert held.chosen.low < held.chosen.value < held.chosen.high and held.chosen.value > held.baseline.value - 0.3


def test_it_is_a_problem_like_any_other_and_travels_as_plain_data():
    frame = WINE.frame.assign(
        ash=np.where(WINE.frame.ash > 2.3, "much", None), hue=WINE.frame.hue.where(lambda h: h < 1)
    )
    problem = FeatureSelection(frame, "target", keep=["hue"], max_features=9, price=0.01, folds=2)
    bpso.check(problem)
    bits = np.eye(problem.items, dtype=bool)[:4]
    for copy in (problem_from_dict(json.loads(json.dumps(problem.to_dict()))), pickle.loads(pickle.dumps(problem))):
        assert copy.fingerprint == problem.fingerprint and (copy.scores(bits) == problem.scores(bits)).all()
    assert problem.describe(bits[2])[0].rows == [["ash"], ["hue"]]
    assert problem.fingerprint != FeatureSelection(frame, "target", keep=["hue"], max_features=9, folds=2).fingerprint
