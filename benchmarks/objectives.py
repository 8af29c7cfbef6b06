"""How much faster eight workers score an objective that sleeps 20 ms, and how many calls a cache saves."""

import time
from functools import partial

import numpy as np

import bpso
from benchmarks.engines import side_by_side


def sleeper(bits: np.ndarray) -> float:
    time.sleep(0.02)
    return float(bits @ np.sin(np.arange(len(bits))))


def main() -> None:
    found = set()

    def seconds(workers: int, parallel: str) -> float:
        result = bpso.solve(bpso.Objective(sleeper, 30, parallel=parallel), evaluations=200, seed=1, workers=workers)
        found.add((result.runs[0].best.tobytes(), result.runs[0].diversity.tobytes()))
        return result.seconds

    cases = {"one": (1, "threads"), "threads": (8, "threads"), "processes": (8, "processes")}
    took = side_by_side({name: partial(seconds, *case) for name, case in cases.items()}, count=3)
    for name in ("threads", "processes"):
        print(f"8 {name}: {took['one'] / took[name]:.2f} times as fast as one (20 particles allow at most 6.67)")
    print("The same run in all cases:", len(found) == 1)
    cached = bpso.Objective(lambda bits: bits @ np.sin(np.arange(30)), 30, cache=True)
    for schedule in ("up", "scaled", 1.0):
        print(f"Calls for 2,000 evaluations, {schedule}:", bpso.solve(cached, schedule, evaluations=2000, seed=1).calls)


if __name__ == "__main__":
    main()
