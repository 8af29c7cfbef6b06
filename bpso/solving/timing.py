"""A budget in seconds becomes evaluations before the run, so that a schedule can follow it and a seed repeats it."""

from collections.abc import Callable
from dataclasses import replace

from bpso.algorithms.setting import Setting
from bpso.problems.contract import Problem
from bpso.support.errors import InputError
from bpso.support.parameters import MAX_ITERATIONS

_TRIAL_SHARE = 0.04  # of the budget; the last trial takes about this long
_LONGEST_TRIAL = 1.0


def timed(problem: Problem, setting: Setting, seconds_of: Callable[[Setting], float]) -> tuple[Setting, float]:
    """The setting with the evaluations that fit its seconds, and the time that the trials took out of them.

    `seconds_of` makes one run. Each trial is a whole search, since the speed changes as a swarm settles.
    """
    if not setting.seconds or setting.evaluations:
        return setting, 0.0
    if setting.iterations:
        raise InputError("Give the budget in seconds or in iterations, not in both.")
    enough = min(_TRIAL_SHARE * setting.seconds, _LONGEST_TRIAL)
    iterations, spent = 1, 0.0
    while True:
        trial = replace(setting, iterations=iterations, seconds=None, stop_at=None).resolved(problem)
        spent += (took := max(seconds_of(trial), 1e-9))
        if took >= enough * 0.7 or iterations >= MAX_ITERATIONS:
            break
        iterations = min(round(iterations * min(max(enough / took, 2), 10)), MAX_ITERATIONS)
    fitting = min(max(int((setting.seconds - spent) * iterations / took), 1), MAX_ITERATIONS)
    return replace(setting, evaluations=fitting * trial.shape[0]), spent
