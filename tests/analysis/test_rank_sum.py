import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from bpso.analysis import rank_sum as module
from bpso.analysis.rank_sum import rank_sum


def p_of(a, b):
    return rank_sum(np.array(a, float), np.array(b, float))[0]


def test_ties_at_the_optimum_get_the_exact_p():
    assert p_of([0, 3], [0] * 30) == pytest.approx(0.125)  # twice the chance, 2 in 32, that the miss falls to the two
    assert p_of([0, 0, 0], [1, 1, 1]) == pytest.approx(0.1)
    assert p_of([0] * 100, [0] * 95 + [1, 2, 3, 4, 5]) == pytest.approx(2 * stats.hypergeom.pmf(5, 200, 5, 100))


@pytest.mark.parametrize(("runs", "misses"), [(100, (40, 55)), (100, (0, 100)), (20_000, (700, 800))])
def test_two_values_give_fishers_exact_test(runs, misses):
    a, b = (np.arange(runs) < count for count in misses)
    assert p_of(a, b) == pytest.approx(2 * stats.hypergeom.cdf(misses[0], 2 * runs, sum(misses), runs), rel=1e-8, abs=0)


@settings(max_examples=40)
@given(*[st.lists(st.integers(0, 5), min_size=2, max_size=6)] * 2)
def test_small_samples_agree_with_every_permutation(a, b):
    ranks = stats.rankdata(a + b)
    every = stats.permutation_test((ranks[: len(a)], ranks[len(a) :]), lambda x, _, axis: x.sum(axis), vectorized=True)
    assert p_of(a, b) == pytest.approx(every.pvalue) == p_of(b, a)
    assert rank_sum(np.array(a), np.array(b))[1] == np.mean([(x < y) + (x == y) / 2 for x in a for y in b])


@pytest.mark.parametrize(("runs", "successes"), [((60, 60), (0.5, 0.3)), ((6, 300), (0.5, 0.8)), ((50, 50), (0.2, 0))])
def test_past_the_budget_p_is_repeatable_and_near_the_exact_one(monkeypatch, runs, successes):
    generator = np.random.default_rng(3)
    a, b = (generator.integers(1, 40, n) * (generator.random(n) > s) for n, s in zip(runs, successes, strict=True))
    monkeypatch.setattr(module, "_MOST_ADDITIONS", 0)
    quick = p_of(a, b)
    assert p_of(a, b) == quick
    monkeypatch.setattr(module, "_MOST_ADDITIONS", 10**10)
    assert quick != p_of(a, b) == pytest.approx(quick, rel=0.1, abs=0.001)
