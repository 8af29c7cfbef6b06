"""A study's estimated time against the time that its runs then take, on one core of an idle machine.

Usage: python -m benchmarks.estimates
"""

import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import bpso
from bpso.studies import Plan, run_study
from bpso.studies.estimates import estimated_seconds


def _knapsack(items: int, constraints: int) -> bpso.Instance:
    """With a stated optimum, so that none is proven."""
    instance = bpso.generate_instance("uncorrelated", items, constraints)
    return instance.replace(optimum=int(instance.profits.sum()))


def cases() -> list[tuple[Any, str, int, dict[str, Any]]]:
    usual, dense, long = _knapsack(70, 5), _knapsack(1000, 1000), _knapsack(10_000, 1)
    own = bpso.Objective(lambda bits: float(sum(k * k for k in range(2000)) % 7 + bits.sum()), 30, name="own")
    return [
        (usual, "compiled", 20, {}),
        (usual, "numpy", 10, {"iterations": 1000}),
        (usual, "compiled", 5, {"constraints": "repair"}),
        (usual, "numpy", 3, {"constraints": "repair", "iterations": 500}),
        (usual, "numpy", 1, {"constraints": "repair", "particles": 40_000, "iterations": 8}),
        (usual, "compiled", 2000, {"iterations": 2, "particles": 2}),
        (usual, "compiled", 10, {"schedule": "learnt", "transfer": "v4", "iterations": 1000}),
        (dense, "numpy", 1, {"constraints": "repair", "iterations": 20}),
        (dense, "compiled", 1, {"constraints": "repair", "iterations": 40}),
        (dense, "numpy", 1, {"iterations": 50}),
        (long, "compiled", 1, {"constraints": "repair", "iterations": 1000}),
        *[(usual, "numpy", 3, {"algorithm": name, "iterations": 200}) for name in ("ga", "ea", "umda", "sticky")],
        *[(name, "numpy", 5, {"iterations": 1000}) for name in ("onemax-100", "leadingones-500")],
        (own, "numpy", 2, {"iterations": 200}),
    ]


def main() -> None:
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        for number, (problem, engine, runs, options) in enumerate(cases()):
            plan = Plan([problem], {"It": bpso.Setting.from_dict(options)}, runs=runs, engine=engine)
            began = time.process_time()
            estimate = estimated_seconds(plan, workers=1)
            trial = time.process_time() - began
            run_study(plan, Path(folder, f"{number}.sqlite"), workers=1)
            ratios.append(estimate / (taken := time.process_time() - began - trial))
            what = f"{plan.instances[0].name}, {engine}, {runs} runs, {options}"
            print(f"{ratios[-1]:5.2f}× of {taken:4.1f} s, after a trial of {trial:.2f} s: {what}", flush=True)
    print(f"The estimates are {min(ratios):.2f} to {max(ratios):.2f} times the time taken.")
    sys.exit(not 1 / 3 <= min(ratios) <= max(ratios) <= 3)


if __name__ == "__main__":
    main()
