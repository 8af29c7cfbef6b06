from dataclasses import replace

import pytest

import bpso
from bpso.problems.reference import Reference
from bpso.studies import Plan, run_study
from tests.helpers import AWKWARD_NAMES, finished_race

INSTANCE = bpso.load_instance("uncorrelated-30x5-s1")


@pytest.fixture(scope="package")
def race():
    return replace(
        finished_race(INSTANCE, AWKWARD_NAMES), known=Reference(INSTANCE.optimum, True), levels={"Greedy": 9}
    )


@pytest.fixture(scope="package")
def study(tmp_path_factory):
    settings = {name: bpso.Setting(w, iterations=30) for name, w in zip(AWKWARD_NAMES, (0.5, 0.7, 0.9), strict=False)}
    plan = Plan([INSTANCE, "uncorrelated-12x1-s1"], settings, runs=5, engine="numpy")
    return run_study(plan, tmp_path_factory.mktemp("study") / "study.sqlite")
