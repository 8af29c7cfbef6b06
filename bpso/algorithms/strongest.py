"""The strongest settings that we know, from a problem's size, its repair and the budget. See docs/findings.md."""

import math
from typing import Any

from bpso.support.parameters import EMPTY

_SECONDS_PER_BIT = {True: 1e-8, False: 1e-7}  # roughly, with repair (compiled) and without
_FEW_EVALUATIONS, _MANY_EVALUATIONS = 5_000, 100_000


def evaluations_in(seconds: float, items: int, repairs: bool) -> int:
    """A guess that sizes the population. It times nothing, so that the choice is the same on every machine."""
    guess = max(round(seconds / _SECONDS_PER_BIT[repairs] / items), 1)
    return max(guess, _FEW_EVALUATIONS) if repairs else guess  # by the clock, the compiled swarm is always ahead


def strongest(items: int, evaluations: int, repairs: bool) -> list[dict[str, Any]]:
    """Options of `bpso solve`, the strongest first. The later ones serve where the user's options rule it out."""
    ring = {"neighbourhood": "rotating", "bests": "distinct", "particles": _held(0.22 * math.sqrt(evaluations))}
    if not repairs:
        size = _held(1.4 * (evaluations / items) ** 0.75)
        genetic = {"algorithm": "ga", "mutation": 0.5, "clones": "flip", "tournament": 4, "particles": size}
        return [genetic, {"schedule": "learnt", "bits_start": 6, "bits_end": 2, **ring}]
    learnt = {"schedule": "learnt", "bits_start": 12, "bits_end": 5, **ring}
    genetic = {"algorithm": "ga", "mutation": 3, "tournament": 3, "particles": 20}
    picks = [genetic, learnt] if evaluations < _FEW_EVALUATIONS else [learnt, genetic]
    if evaluations >= _MANY_EVALUATIONS:  # as good as learnt there, and faster
        v_max = math.log(max(items / 6 - 1, 15))  # at w = 1 a settled particle strays by n/(1 + e^v_max) bits
        picks.insert(0, {"schedule": "con", "w": 1.0, "v_max": round(v_max, 1), **ring})
    return [pick | {"start": EMPTY} for pick in picks]  # which repair fills greedily, so no run ends below that


def _held(population: float) -> int:
    return min(max(round(population), 4), 500)
