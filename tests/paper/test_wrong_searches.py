"""The verdicts can fail: a search that is not the paper's does not pass for it."""

import pytest

import bpso
from bpso.paper.claims import constant_weight_finding
from bpso.paper.plan import constant
from bpso.paper.rules import NOT_REPRODUCED, REPRODUCED
from bpso.studies import Plan, run_study

INSTANCES = ["weish03", "weish11"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("w", "change", "verdict"),
    [
        (0.8, {}, REPRODUCED),
        (0.8, {"c2": 1.5}, NOT_REPRODUCED),
        (1.0, {}, REPRODUCED),
        (1.0, {"v_max": 4}, NOT_REPRODUCED),
        (1.0, {"v_max": 10}, NOT_REPRODUCED),
    ],
)
def test_only_the_papers_search_reproduces_its_means(benchmarks, tmp_path, w, change, verdict):
    pytest.importorskip("numba")
    plan = Plan(INSTANCES, {constant(w): bpso.Setting(w, **change)}, runs=100, seed=1)
    outcomes = run_study(plan, tmp_path / "study.sqlite", workers=1).outcomes()
    assert constant_weight_finding(outcomes, w, INSTANCES).verdict == verdict
