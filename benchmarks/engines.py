"""Nanoseconds per bit update for pyswarms and both engines, their scaling, and their peak memory.

Needs the published instances and Pisinger's files: set BPSO_INSTANCES.
"""

import contextlib
import logging
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import psutil
from threadpoolctl import threadpool_limits

import bpso

ENGINES = ("numpy", "compiled")


def pyswarms_ns(instance: bpso.Instance, iterations: int = 500) -> float:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):  # it writes a log file
        from pyswarms.discrete import BinaryPSO

        logging.disable(logging.INFO)
        profits, weights, n = instance.profits.astype(float), instance.weights.T.astype(float), instance.items

        def cost(x: np.ndarray) -> np.ndarray:
            return 1e100 * np.maximum(x @ weights - instance.capacities, 0).sum(axis=1) - x @ profits

        swarm = BinaryPSO(n, n, {"c1": 2, "c2": 2, "w": 0.9, "k": n, "p": 2}, velocity_clamp=(-6, 6))
        began = time.perf_counter()
        swarm.optimize(cost, iterations, verbose=False)
        return (time.perf_counter() - began) * 1e9 / (iterations * n * n)


def our_ns(instance: bpso.Instance, engine: str, runs: int = 20, workers: int = 1, **parameters: Any) -> float:
    result = bpso.solve(instance, 0.9, runs=runs, seed=1, engine=engine, workers=workers, **parameters)
    return result.seconds * 1e9 / (runs * result.runs[0].evaluations * instance.items)


def side_by_side(measures: Mapping[Any, Callable[[], float]], count: int = 5) -> dict[Any, float]:
    """The median of rounds in which each is measured once, so that the machine's noise hits all alike."""
    rounds = [{name: measure() for name, measure in measures.items()} for _ in range(count)]
    return {name: statistics.median(one[name] for one in rounds) for name in measures}


def against_pyswarms() -> None:
    print("ns per bit update, one core, traces on, w = 0.9, N = n\ninstance  pyswarms   numpy  compiled")
    ratios: dict[str, list[float]] = {engine: [] for engine in ENGINES}
    for name in ("weish01", "weish30", "sento1"):
        instance = bpso.load_instance(name)
        ours = {
            engine: partial(our_ns, instance, engine, iterations=T)
            for engine, T in zip(ENGINES, (500, 3000), strict=True)
        }
        ns = side_by_side({"pyswarms": partial(pyswarms_ns, instance), **ours})
        print(f"{name:<8} {ns['pyswarms']:9.0f} {ns['numpy']:7.1f} {ns['compiled']:9.2f}")
        for engine in ENGINES:
            ratios[engine].append(ns["pyswarms"] / ns[engine])
    for engine in ENGINES:
        print(f"{engine} against pyswarms, geometric mean: {statistics.geometric_mean(ratios[engine]):.0f}×")


def scaling(engine: str) -> None:
    length = 1 if engine == "numpy" else 8
    weish30, measure = bpso.load_instance("weish30"), partial(our_ns, engine=engine)
    pisinger = {1000: "knapPI_3_1000_1000_1", 10_000: "knapPI_1_10000_1000_1"}
    series: dict[str, dict[int, Callable[[], float]]] = {
        "workers": {k: partial(measure, weish30, runs=64, workers=k, iterations=150 * length) for k in (1, 2)},
        "n": {
            n: partial(measure, bpso.load_instance(name), runs=4, iterations=400_000 * length // n)
            for n, name in pisinger.items()
        },
        "m": {
            m: partial(
                measure, bpso.generate_instance(items=100, constraints=m), particles=100, iterations=100 * length
            )
            for m in (1, 5, 30, 100)
        },
        "runs": {r: partial(measure, weish30, runs=r, iterations=max(2000 // r, 20) * length) for r in (1, 10, 100)},
    }
    for what, measures in series.items():
        ns = side_by_side(measures, 21 if what == "workers" else 5)  # other programs disturb two cores more than one
        first, *_, last = ns.values()
        ratio = f"speed-up {first / last:.2f}×" if what == "workers" else f"last/first {last / first:.2f}×"
        print(
            f"{engine:<8} {what:<7} " + ", ".join(f"{key}: {value:.2f} ns" for key, value in ns.items()) + f"; {ratio}"
        )


def peak_megabytes(command: list[str]) -> float:
    process, peak = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL), 0
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            peak = max(peak, process.memory_info().rss)
        time.sleep(0.02)
    if process.returncode:
        raise RuntimeError(f"{command} failed")
    return peak / 1e6


def main() -> None:
    with threadpool_limits(1):
        against_pyswarms()
    print()
    for engine in ENGINES:
        scaling(engine)
    print()
    for engine in ENGINES:
        for name, runs in (("weish30", 1000), ("knapPI_1_10000_1000_1", 20)):
            command = [sys.executable, "-m", "bpso", "solve", name, "--runs", str(runs), "--engine", engine, "--json"]
            print(f"{engine:<8} peak memory, {runs} runs of {name}: {peak_megabytes(command):.0f} MB", flush=True)


if __name__ == "__main__":
    main()
