import numpy as np
import pytest

from bpso.paper import rules
from bpso.paper.claims import agrees_with_published
from bpso.paper.rules import NOT_REPRODUCED, REPRODUCED, TOO_FEW

NOISE = np.array([-1.0, 1] * 50)  # its 95% interval is ±0.2


@pytest.mark.parametrize(
    ("runs", "verdict"),
    [(NOISE + 5, REPRODUCED), (NOISE + 6, NOT_REPRODUCED), (NOISE + 5.5, TOO_FEW), (np.full(3, 5.0), TOO_FEW)],
)
def test_the_rule_for_a_figure(runs, verdict):
    assert rules.near("A", "", 5, 0.5, runs).verdict == verdict


@pytest.mark.parametrize(("shifts", "verdict"), [((1, 2), REPRODUCED), ((1, -1), NOT_REPRODUCED), ((1, 0.1), TOO_FEW)])
def test_the_rule_for_an_order(shifts, verdict):
    assert rules.positive("C", "", [NOISE + shift for shift in shifts]).verdict == verdict


@pytest.mark.parametrize(
    ("ours", "runs", "verdict"), [(12, 100, REPRODUCED), (11, 100, NOT_REPRODUCED), (16, 99, TOO_FEW)]
)
def test_the_rule_for_a_count(ours, runs, verdict):
    assert rules.count("B", "", 16, np.tile(np.arange(30) < ours, (5, 1)).T, runs).verdict == verdict


def test_agreement_with_a_published_mean():
    assert agrees_with_published(4000 + 10 * NOISE, 4004) and not agrees_with_published(4000 + 10 * NOISE, 4005)


def test_reproduce_without_the_instances_says_how_to_get_them(cli, tmp_path):
    status, _, errors = cli("reproduce", "--out", tmp_path)
    assert status == 2 and "bpso instances fetch mknap2 kreher" in errors


def test_one_run_gives_the_whole_report_and_no_verdict(benchmarks, cli, no_chrome, tmp_path):
    pytest.importorskip("numba")
    status, out, _ = cli("reproduce", "--out", tmp_path, "--runs", 1)
    assert status == 0 and out.count(TOO_FEW) == 36 + 1 and "nan" not in out
    assert len((tmp_path / "tables" / "published-and-our-means.csv").read_text().splitlines()) == 1 + 280
    assert len(list((tmp_path / "figures").glob("convergence-*.csv"))) == 6 * 4
