"""The time of a run with repair against one with the penalty, on both engines. Set BPSO_INSTANCES."""

import statistics
import sys
import time
from functools import partial
from typing import Any

import bpso
from benchmarks.engines import ENGINES, side_by_side

PUBLISHED = ("weish18", "weing7", "sento1", "mknapcb1-1")
SIZES = ((1000, 1000), (10_000, 1), (10_000, 30), (100, 1000))


def core_seconds(instance: bpso.Instance, **options: Any) -> float:
    solver = bpso.Solver(instance, seed=1, workers=1, **options)
    began = time.thread_time()
    solver.step(solver.setting.iterations)
    return time.thread_time() - began


def ratio(instance: bpso.Instance, **options: Any) -> float:
    ways = {way: partial(core_seconds, instance, constraints=way, **options) for way in ("penalty", "repair")}
    took = side_by_side(ways, count=3)
    print(f"{options['engine']:9}{instance.name:28}{took['repair'] / took['penalty']:5.1f}×", flush=True)
    return took["repair"] / took["penalty"]


def main(engines: list[str]) -> None:
    for engine in engines:
        options = {"runs": 20, "iterations": 60} if engine == "numpy" else {"runs": 2}
        ratios = [ratio(bpso.load_instance(name), engine=engine, **options) for name in PUBLISHED]
        print(f"{engine:9}{'geometric mean':28}{statistics.geometric_mean(ratios):5.1f}×")
        for items, constraints in SIZES:
            instance = bpso.generate_instance("uncorrelated", items, constraints)
            ratio(instance, engine=engine, iterations=3 if engine == "numpy" else 10)


if __name__ == "__main__":
    main(sys.argv[1:] or list(ENGINES))
