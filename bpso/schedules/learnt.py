"""An inertia weight per bit, learnt during the run. `kernel._learn` is its compiled twin."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from bpso.schedules.contract import Context, Swarm, vectorised
from bpso.schedules.others import Scaled
from bpso.theory.swarm import weight_for_miss_rate

FLOOR = 0.1  # keeps every bit alive
PERIOD = 4  # the iterations between two updates of w
_ROOTS = np.linspace(0, 1, 1025)


@dataclass(frozen=True)
class Learnt(Scaled):
    """Scaled's stray bits, spent on the bits in which good positions differ from g. It sees only the scores' order."""

    name, title, source = "learnt", "Learnt", "This project, on an open question of Liu, Mei and Li, 2016"
    formula = (
        r"\text{miss}(w_d) \propto h_d^{3/4} + \text{floor},\quad "
        r"h_d = \text{how often good positions stray in bit } d"
    )

    @vectorised
    def adapt(self, w: Any, swarm: Swarm) -> Any:
        memory, context = swarm.memory, swarm.context
        if not memory:
            memory.update(doubt=np.ones(swarm.g.shape), rates=self.miss_rates(context))
        best_first = swarm.scores.shape[-1] - 1 - swarm.scores[..., ::-1].argsort(kind="stable")[..., ::-1]
        elite = np.take_along_axis(swarm.x, best_first[..., : elite_size(swarm.x.shape[-2]), None], axis=-2)
        strays = (elite != swarm.g[..., None, :]).sum(axis=-2)
        doubt, mean = memory["doubt"], strays.mean(axis=-1, keepdims=True)
        doubt += learning_rate(context) * (mean > 0) * (strays / np.maximum(mean, 1e-9) - doubt)
        if swarm.t % PERIOD == 0:
            share = np.sqrt(doubt * np.sqrt(doubt))
            share = (share / share.mean(axis=-1, keepdims=True) + FLOOR) / (1 + FLOOR)
            roots = np.sqrt(share * memory["rates"][swarm.t])
            memory["w"] = np.interp(roots, _ROOTS, weight_table(context.c1, context.c2, context.v_max))[..., None, :]
        return memory["w"]


def elite_size(particles: int) -> int:
    return max(particles // 10, 2)


def learning_rate(context: Context) -> float:
    return min(30 / context.iterations, 0.1)


@lru_cache(maxsize=64)
def weight_table(c1: float, c2: float, v_max: float) -> np.ndarray:
    """w, held within 0.1 … 1, over even steps from 0 to 1 of the square root of the miss rate."""
    return weight_for_miss_rate(_ROOTS.clip(1e-9) ** 2, c1, c2, v_max).clip(0.1)
