"""The preset against each rival, as tuned for the map, on problems that played no part in making either."""

from functools import cache

import numpy as np
from scipy.stats import rankdata, wilcoxon

import bpso
from benchmarks.map import PLAN
from bpso.studies import load_plan

RIVALS = ("Sticky BPSO", "TV-BPSO", "GA", "(1+1) EA", "UMDA")
RUNS = {2_000: 20, 20_000: 10}
KNAPSACKS = [
    bpso.generate_instance("chu-beasley", 150, 8, tightness=0.75, seed=301),
    bpso.generate_instance("weak", 80, 15, seed=302),
    bpso.generate_instance("uncorrelated", 200, 10, tightness=0.3, seed=303),
    bpso.generate_instance("strong", 120, 4, seed=304),
]
OTHERS = (
    *("max-cut-70x1200-s305", "max-cut-signed-160x640-s306"),
    *("pbo-10-60", "pbo-14-48", "pbo-19-120", "pbo-22-60", "pbo-23-49", "pbo-25-40"),
)


@cache
def mean_value(problem: bpso.Problem, setting: bpso.Setting) -> float:
    seed, runs = setting.seed_for(problem, 2032), RUNS[setting.evaluations or 0]
    values = [run.value for run in bpso.solve(problem, setting, runs=runs, seed=seed, workers=1).runs]
    return float(np.mean([value or 0 for value in values]))  # only a knapsack can fail, and then it is empty


def means(problems: list[bpso.Problem], for_rivals: dict[str, str], for_preset: dict[str, str]) -> np.ndarray:
    """A row for each problem and budget. The first column is the preset's."""
    tuned = {contender.name: contender.setting for contender in load_plan(PLAN).contenders}
    return np.array(
        [
            [mean_value(problem, bpso.Setting().changed(preset="best", evaluations=budget, **for_preset))]
            + [mean_value(problem, tuned[f"{rival}, {budget}"].changed(**for_rivals)) for rival in RIVALS]
            for problem in problems
            for budget in RUNS
        ]
    )


def report(title: str, values: np.ndarray) -> None:
    ranks = rankdata(-values.round(9), axis=1)
    tests = [wilcoxon(ranks[:, 0], other).pvalue for other in ranks.T[1:]]
    print(
        f"| {title} | {' | '.join(f'{rank:.2f}' for rank in ranks.mean(axis=0))} |  p:", np.round(tests, 3), flush=True
    )


def main() -> None:
    print(f"| Mean rank | Preset | {' | '.join(RIVALS)} |")
    report("No knapsack", others := means(list(map(bpso.load_problem, OTHERS)), {}, {}))
    cases: dict[str, tuple[dict[str, str], dict[str, str]]] = {
        "all with the penalty": ({}, {"constraints": "penalty"}),
        "only the preset repairs": ({}, {}),
        "all repair, from the empty start": ({"constraints": "repair", "start": "empty"}, {}),
    }
    for title, options in cases.items():
        report(f"Knapsacks, {title}", knapsacks := means(list(KNAPSACKS), *options))
        report(f"All, {title}", np.vstack([others, knapsacks]))


if __name__ == "__main__":
    main()
