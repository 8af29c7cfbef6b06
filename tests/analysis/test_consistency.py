"""What one part of a report says, no other part denies."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from bpso.analysis import comparisons, verdicts
from bpso.analysis.significance import friedman
from bpso.figures.comparison import critical_difference
from bpso.reports.result_tables import duel_tables
from tests.analysis.test_statistics import outcomes


def study(rows):
    """Each row has an instance's shortfall per setting."""
    return outcomes(
        **{
            f"i{k}": {
                name: [90 - short + noise for noise in (0, 0.1, 0.2)] for name, short in zip("abcd", row, strict=False)
            }
            for k, row in enumerate(rows)
        }
    )


def drawn_apart(found):
    """The pairs of settings that no bar of the diagram joins."""
    ranks = comparisons.ranking(found)
    bars = [t["x"] for t in critical_difference(found, ranks).traces if t["name"].startswith("No clear")]
    place = dict(zip(found.settings, ranks.mean_ranks, strict=True))
    return {
        one + other
        for one, other in combinations(place, 2)
        if not any(low <= min(place[one], place[other]) and max(place[one], place[other]) <= high for low, high in bars)
    }


@pytest.mark.parametrize(
    ("rows", "words", "apart"),
    [
        ([[1, 2]] * 5, "no clear difference (the sign test, p = 0.062): that takes six instances", set()),
        ([[1, 2]] * 6, "the settings differ", {"ab"}),
        ([[1, 2]] * 6 + [[1, 1]] * 20, "the settings differ", {"ab"}),
        ([[1, 2, 3]] * 4, "puts a ahead of c", {"ac"}),
        ([[1, 2, 3]] * 3, "p = 0.0498", {"ac"}),
        ([[1, 2, 2]] * 4, "cannot tell any two apart", set()),
        ([[1, 2, 3, 4], [1, 3, 2, 4], [1, 2, 3, 4], [2, 3, 1, 4], [3, 2, 4, 1], [1, 3, 2, 4]], "no clear", set()),
    ],
)
def test_the_headline_and_the_diagram_agree(rows, words, apart):
    assert words in verdicts.overall_verdict(study(rows))
    assert drawn_apart(study(rows)) == apart


def test_the_critical_difference_of_two_settings_is_the_sign_tests():
    for decided in (1, 5, 6, 9, 12, 17):
        for wins in range(decided + 1):
            found = friedman(np.array([[1, 2]] * wins + [[2, 1]] * (decided - wins) + [[1, 1]] * 3))
            assert found.tells_apart(0, 1) == (found.p < 0.05)


def test_a_shared_lead_is_called_shared():
    assert "a and b share the best mean rank" in verdicts.overall_verdict(study([[1, 2], [2, 1]]))
    row = outcomes(one={"a": [100] * 6, "b": [100] * 6, "c": [90, 91] * 3}).samples["one"]
    assert verdicts.verdict(row).startswith("a and b share the best mean, and a beats c;")


def test_the_headline_says_when_rank_and_mean_pick_different_settings():
    assert "though b has the lowest mean Δ%" in verdicts.overall_verdict(study([[1, 2], [1, 2], [30, 2]]))


@pytest.mark.parametrize(("runs", "outcome", "winner"), [(3, "tie", None), (4, "win", "a")])
def test_both_tests_agree_on_constant_samples(runs, outcome, winner):
    found = outcomes(one={"a": [100] * runs, "b": [99] * runs})
    assert comparisons.duels(found, "a")[0].outcome == outcome
    assert comparisons.standing_on(found.samples["one"]).winner == winner


def test_a_loss_of_the_bold_setting_is_explained():
    plain = {"a": [99, 98] * 20, "b": [90, 91] * 20}
    found = outcomes(plain=plain, odd={"a": [99, 98] * 20, "b": [100, 100, 100, 50] * 10})
    duels = comparisons.duels(found, "a")
    assert (duels[1].outcome, comparisons.standing_on(found.samples["odd"]).winner) == ("loss", "a")
    assert "On odd the t-tests" in duel_tables(found, "a")[0].note
    assert verdicts.disagreement(found, "a", duels[:1]) == ""


def test_a_sweeps_star_marks_the_lowest_mean_when_runs_are_uneven():
    found = outcomes(one={"a": [100, 100, 0, 0], "b": [90, 91]}, two={"a": [100, 100], "b": [90, 91]})
    standing = comparisons.pooled_standing(found)
    assert (standing.best, standing.beaten) == ("b", [])


def test_a_study_that_was_stopped_early_is_not_told_to_add_a_contender():
    alone = study([[1]])
    assert "Add a second" in verdicts.overall_verdict(alone)
    assert "needs two settings with runs" in verdicts.overall_verdict(replace(alone, schedules={"a": "", "b": ""}))
