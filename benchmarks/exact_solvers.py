"""The preset against HiGHS, and against OR-Tools' CP-SAT where it is installed: the same seconds, on one core each."""

import importlib.util
import os
import sys
import time

import bpso

SECONDS = 5
SIZES = ((250, 10), (250, 30), (500, 10), (500, 30))
FIRST_SEED = 9001  # no setting was chosen on these instances


def cp_sat(instance: bpso.Instance) -> int:
    from ortools.sat.python import cp_model

    model, total = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    bits = [model.new_bool_var("") for _ in range(instance.items)]
    for weights, capacity in zip(instance.weights.tolist(), instance.capacities.tolist(), strict=True):
        model.add(total(bits, weights) <= capacity)
    model.maximize(total(bits, instance.profits.tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = SECONDS, 1
    solver.solve(model)
    return round(solver.objective_value)


def main(count: int) -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})  # HiGHS's process inherits it
    rivals = {"HiGHS": lambda instance: bpso.prove_optimum(instance, SECONDS).profit}
    if importlib.util.find_spec("ortools"):
        rivals["CP-SAT"] = cp_sat
    bpso.solve(bpso.generate_instance("chu-beasley", 250, 10), preset="best", seconds=0.1)  # compiles
    as_good = dict.fromkeys(rivals, 0)
    print(f"{'instance':28}{'seconds':>8}{'swarm':>9}", *(f"{name + ' less swarm':>18}" for name in rivals))
    for k in range(count):
        instance = bpso.generate_instance("chu-beasley", *SIZES[k % len(SIZES)], seed=FIRST_SEED + k)
        began = time.perf_counter()
        ours = bpso.solve(instance, preset="best", seconds=SECONDS, seed=1, workers=1).runs[0].value or 0
        took = time.perf_counter() - began
        leads = {name: rival(instance) - ours for name, rival in rivals.items()}
        as_good = {name: as_good[name] + (lead <= 0) for name, lead in leads.items()}
        print(f"{instance.name:28}{took:8.2f}{ours:9}", *(f"{lead:+18}" for lead in leads.values()), flush=True)
    for name, times in as_good.items():
        print(f"At least as good as {name} on {times} of {count}.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10)
