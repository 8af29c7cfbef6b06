"""What a swarm should be held against."""

import numpy as np

from bpso.problems.knapsack.instance import Instance
from bpso.problems.knapsack.proof import Proof
from bpso.problems.knapsack.repair import Repair


def greedy(instance: Instance) -> np.ndarray:
    """The selection that takes the items in order of usefulness, each if it still fits."""
    return Repair(instance)(np.zeros((1, instance.items), bool))[0].astype(np.int8)


def baseline_levels(instance: Instance, proof: Proof | None) -> dict[str, float]:
    """The profits of the baselines that give a single answer, by their labels."""
    levels = {"Greedy": instance.profit(greedy(instance))}
    if proof:
        method = proof.method[0].upper() + proof.method[1:]
        levels[f"{method} in {proof.seconds:.2g} s" + ("" if proof.proven else ", not proven")] = proof.profit
    return levels
