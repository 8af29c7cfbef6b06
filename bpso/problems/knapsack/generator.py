"""Seeded instances after Pisinger's classes and Chu and Beasley's recipe."""

import numpy as np

from bpso.problems.knapsack.instance import MAX_CONSTRAINTS, MAX_ITEMS, Instance, check_size
from bpso.support.parameters import Choice, checked, in_range

KINDS = {
    "uncorrelated": "Profits are independent of the weights (Pisinger)",
    "weak": "Profits lie within 100 of the mean weight (Pisinger)",
    "strong": "Profits are the mean weight plus 100 (Pisinger)",
    "chu-beasley": "Profits are the mean weight plus up to 500 (Chu and Beasley)",
}
_RANGE = 1000


def generate_instance(
    kind: str = "uncorrelated", items: int = 50, constraints: int = 1, *, tightness: float = 0.5, seed: int = 1
) -> Instance:
    """Weights are uniform from 1 to 1000, and each capacity is `tightness` times its row's total.

    `kind` is "uncorrelated", "weak", "strong" or "chu-beasley".
    """
    kind = Choice("", "", tuple(KINDS)).checked("kind", kind)
    items = in_range("items", items, 1, MAX_ITEMS, whole=True)
    constraints = in_range("constraints", constraints, 1, MAX_CONSTRAINTS, whole=True)
    tightness, seed = in_range("tightness", tightness, 0, 1), checked("seed", seed)
    check_size(items, constraints)
    generator = np.random.default_rng([seed, items, constraints])
    weights = generator.integers(1, _RANGE + 1, (constraints, items))
    mean, chance = weights.mean(axis=0), generator.random(items)
    profits = {
        "uncorrelated": 0.5 + _RANGE * chance,
        "weak": mean + _RANGE / 10 * (2 * chance - 1),
        "strong": mean + _RANGE / 10,
        "chu-beasley": mean + _RANGE / 2 * chance,
    }[kind]
    name = f"{kind}-{items}x{constraints}" + f"-t{tightness:g}" * (tightness != 0.5) + f"-s{seed}"
    return Instance(np.rint(profits).clip(1), weights, np.floor(tightness * weights.sum(axis=1)), name=name)
