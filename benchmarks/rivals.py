"""Each rival's CPU time on the default race, as a multiple of the numpy swarm's."""

import time
from functools import partial

import bpso
from benchmarks.engines import side_by_side

RIVALS = ("sticky", "tv-bpso", "ga", "ea", "umda")


def seconds(instance: bpso.Problem, method: str) -> float:
    began = time.process_time()
    bpso.solve(instance, method, runs=20, seed=1, engine="numpy", workers=1)
    return time.process_time() - began


def main(rounds: int = 3) -> None:
    instance = bpso.load_instance("uncorrelated-70x5-s1")
    times = side_by_side({name: partial(seconds, instance, name) for name in ("up", *RIVALS)}, rounds)
    for name, spent in times.items():
        print(f"{name:<8} {spent:5.1f} s  {spent / times['up']:.1f}×")


if __name__ == "__main__":
    main()
