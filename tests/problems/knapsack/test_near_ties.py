from itertools import product

import numpy as np

from bpso import Instance
from bpso.problems.knapsack import proof


def near_tie(seed):
    """A selection that misses the capacity by one unit, which is below HiGHS's tolerance."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(10**8, 10**9, 10)
    return Instance(weights // 1000, [weights], [weights[:5].sum() - 1])


def optimum(instance):
    return max(instance.profit(bits) for bits in product((0, 1), repeat=instance.items) if instance.is_feasible(bits))


def test_a_small_instance_that_highs_leaves_open_is_enumerated(monkeypatch):
    instance, overloaded = near_tie(1), [True] * 5 + [False] * 5
    monkeypatch.setattr(proof, "_ask_highs", lambda profits, *_: (overloaded, int(profits[:5].sum()), 0.1))
    found = proof.prove_optimum(instance)
    assert found.proven and found.profit == optimum(instance) and instance.is_feasible(found.selection)
