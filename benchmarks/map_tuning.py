"""Tunes every method of the map with the same effort, on problems apart from the map's, and prints a plan's settings.

A trial draws the population and each of the method's own parameters from its range to tune. The first trial is the
default. The winner has the best mean rank over the problems.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import tomli_w
from scipy.stats import qmc, rankdata

import bpso
from bpso.algorithms.setting import methods

METHODS = ("up", "down", "con", "scaled", "learnt", "sticky", "tv-bpso", "ga", "ea", "umda")
PROBLEMS = ("knapsack", "max-cut-100x400-s101", "pbo-12-120")
RUNS = 4
Values = dict[str, Any]


def problem(name: str) -> bpso.Problem:
    return bpso.generate_instance("weak", 100, 3, seed=101) if name == "knapsack" else bpso.load_problem(name)


def drawn(method: str, count: int, particles: tuple[int, int]) -> Iterator[Values]:
    """Evenly spread trials. A range that spans a factor of five is searched on a log scale."""
    rules = methods()[method].rules()
    if method != "ea":
        rules = rules | {"particles": bpso.Number("", "", *particles, whole=True, tune=particles)}
    for point in qmc.LatinHypercube(len(rules), rng=1).random(count):
        values: Values = {}
        for (key, rule), u in zip(rules.items(), point.tolist(), strict=True):
            if isinstance(rule, bpso.Choice):
                values[key] = rule.options[int(u * len(rule.options))]
            elif isinstance(rule, bpso.Number) and rule.tune:
                low, high = rule.tune
                value = low * (high / low) ** u if high >= 5 * low > 0 else low + (high - low) * u
                if key in ("w", "w_min", "w_max"):  # what matters is 1 − w, on a log scale
                    value = 1.005 - 0.005 * ((1.005 - low) / 0.005) ** u
                values[key] = round(value) if rule.whole else round(value, 3)
        if "w_min" in values:
            values["w_min"], values["w_max"] = sorted([values["w_min"], values["w_max"]])
        yield values


def winner(method: str, trials: list[Values], evaluations: int) -> Values:
    def mean(one: bpso.Problem, values: Values) -> float:
        result = bpso.solve(one, method, evaluations=evaluations, runs=RUNS, seed=7, workers=1, **values)
        return float(np.mean([run.value or 0 for run in result.runs]))

    ranks = [rankdata([mean(one, values) for values in trials]) for one in map(problem, PROBLEMS)]
    return trials[int(np.mean(ranks, axis=0).argmax())]


def tuned(method: str) -> Iterator[tuple[int, Values]]:
    small = winner(method, [{"particles": 20}, *drawn(method, 29, (6, 40))], 2_000)
    yield 2_000, small
    middle = winner(method, [{"particles": 20}, small, *drawn(method, 10, (20, 150))], 20_000)
    yield 20_000, middle
    # Trials are dear at the largest budget, so there every population just grows fivefold.
    yield 200_000, middle | {"particles": max(5 * middle.get("particles", 20), 50)}


def main(chosen: tuple[str, ...] = METHODS) -> None:
    for method in chosen:
        kind = methods()[method]
        for evaluations, values in tuned(method):
            table = {"name": f"{kind.title}, {evaluations}", kind.role: method, "evaluations": evaluations}
            print("[[settings]]\n" + tomli_w.dumps(table | values), flush=True)


if __name__ == "__main__":
    main()
