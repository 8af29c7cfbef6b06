"""A tuned Up's held-back gap as a share of the default's: 40 trials, generated knapsacks, 7,500 evaluations."""

import sys
import time

import bpso
from bpso.studies import tune

TARGET = 0.7
FAMILY = 12


def main(seeds: int = 3) -> None:
    for seed in range(1, seeds + 1):
        family = [bpso.generate_instance("uncorrelated", 50, 5, seed=100 * seed + k) for k in range(FAMILY)]
        for label, particles in (("particles tuned too", None), ("50 particles", 50)):
            began = time.process_time()
            tuning = tune(family, "up", trials=40, seed=seed, evaluations=7500, particles=particles, workers=1)
            gap, (low, high) = tuning.test_gap, tuning.interval
            print(
                f"seed {seed}, {label}: {gap['tuned']:.2f} against {gap['default']:.2f}, "
                f"{gap['tuned'] / gap['default']:.2f}× (target {TARGET}), difference {low:+.2f} to {high:+.2f}, "
                f"{sum(trial.pruned for trial in tuning.trials)} pruned, {time.process_time() - began:.0f} s, "
                f"{tuning.winner.parameters}",
                flush=True,
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
