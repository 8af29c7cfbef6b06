"""What schedules that watch the swarm cost, in CPU time on one core. Needs the published instances."""

import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

import bpso


def seconds(instance: bpso.Instance, schedule: Any, engine: str, **options: Any) -> float:
    solver = bpso.Solver(instance, schedule, seed=1, engine=engine, workers=1, **options)
    began = time.process_time()
    solver.finish()
    return time.process_time() - began


def least(measures: Mapping[str, Callable[[], float]], rounds: int) -> dict[str, float]:
    """Each is measured once per round. Other programs can only add time, so the least counts."""
    times = np.array([[measure() for measure in measures.values()] for _ in range(rounds)])
    return dict(zip(measures, times.min(axis=0).tolist(), strict=True))


def main() -> None:
    for name in ("weing1", "weish01", "weish18", "sento1", "weing7"):
        measure = partial(seconds, bpso.load_instance(name), engine="compiled")
        took = least({one: partial(measure, one) for one in ("up", "learnt")}, 25)
        print(f"{name:<8} compiled, learnt against Up: {took['learnt'] / took['up']:.2f}×")

    instance = bpso.load_instance("weish18")
    per_bit = np.full(instance.items, 0.9)
    schedules = {
        "Con": 0.9,
        "a rule that gives a number": bpso.Rule(lambda swarm: 0.9),
        "a rule that gives a w per bit": bpso.Rule(lambda swarm: per_bit),
        "learnt": "learnt",
    }
    measure = partial(seconds, instance, engine="numpy", runs=10, iterations=100)
    took = least({label: partial(measure, one) for label, one in schedules.items()}, 15)
    for label in list(schedules)[1:]:
        print(f"weish18  numpy, {label} against Con: {took[label] / took['Con']:.2f}×")


if __name__ == "__main__":
    main()
