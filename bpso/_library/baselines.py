"""What a swarm should be held against."""

import numpy as np

from bpso._knapsack import Instance
from bpso._library.proof import Proof
from bpso._repair import Repair
from bpso._setting import Setting
from bpso.schedules import Con

RANDOM_SEARCH = "Random search"


def greedy(instance: Instance) -> np.ndarray:
    """The selection that takes the items in order of usefulness, each if it still fits."""
    return Repair(instance)(np.zeros((1, instance.items), bool))[0].astype(np.int8)


def random_search(setting: Setting) -> Setting:
    """A setting with the same budget and constraint handling whose every bit is a fresh coin toss: v stays 0."""
    return Setting(
        Con(0), c1=0, c2=0, particles=setting.particles, iterations=setting.iterations, constraints=setting.constraints
    )


def baseline_levels(instance: Instance, proof: Proof | None) -> dict[str, float]:
    """The profits of the baselines that give a single answer, by their labels."""
    levels = {"Greedy": instance.profit(greedy(instance))}
    if proof:
        levels[f"HiGHS in {proof.seconds:.2g} s" + ("" if proof.proven else ", not proven")] = proof.profit
    return levels
