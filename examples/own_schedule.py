"""A schedule of your own: it rises like Up, and drops for a moment whenever the swarm is stuck.

bpso solve uncorrelated-70x5-s1 --plugin examples/own_schedule.py --schedule reheat --patience 100
"""

from dataclasses import dataclass

import numpy as np

import bpso
from bpso.schedules import Context, Swarm


@bpso.register
@dataclass(frozen=True)
class Reheat(bpso.Schedule):
    version = "1"  # raise it when you change the code, so that no study mixes the two
    patience: int = bpso.parameter(
        200, bpso.Number("Patience", "Iterations without a better g before w drops.", 10, 10_000, whole=True)
    )

    def table(self, context: Context) -> np.ndarray:
        """The planned w for each iteration."""
        return 0.85 + 0.15 * context.progress

    def adapt(self, w: float, swarm: Swarm) -> float:
        """Optional: the w to use now. It may also be an array per bit, or particles × bits."""
        is_stuck = swarm.stall >= self.patience and swarm.stall % self.patience < 5
        return 0.5 if is_stuck else w
