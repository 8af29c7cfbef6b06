"""A rule of your own with a weight per bit, raced against Up and Learnt in a study.

python examples/own_rule.py
"""

import numpy as np

import bpso
from bpso.schedules import Swarm
from bpso.studies import Plan, run_study


def disputed(swarm: Swarm) -> np.ndarray:
    """Keep a bit loose while the personal bests have lately disagreed on it, and let the others settle."""
    disagreement = (swarm.p != swarm.g).mean(axis=0)
    swarm.memory["dispute"] = dispute = 0.98 * swarm.memory.get("dispute", 0.5) + 0.02 * disagreement
    return 0.99 - 0.3 * dispute


rule = bpso.register(bpso.Rule(disputed, version="1"))  # with --plugin, this offers it on the dashboard too

if __name__ == "__main__":
    schedules = {"Up": "up", "Learnt": "learnt", "Disputed": rule}
    settings = {name: bpso.Setting(one, particles=30, iterations=300) for name, one in schedules.items()}
    study = run_study(Plan(["uncorrelated-60x5-s1", "uncorrelated-70x5-s1"], settings, runs=10, seed=1), "rule.sqlite")

    runs = study.to_frame()
    print(runs.pivot_table("gap_percent", "instance", "setting").round(2))

    instance = bpso.load_instance("uncorrelated-70x5-s1")
    results = {name: bpso.solve(instance, one, runs=10, seed=k) for k, (name, one) in enumerate(settings.items())}
    bpso.figures.convergence(results, log=True).write_html("rule.html")
    print("The figure is in rule.html. For a full report: bpso study report rule.sqlite --out report")
