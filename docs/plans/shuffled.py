"""The control for Learnt: it learns the same way, but deals its weights out to the bits at random."""

from typing import Any

import bpso
from bpso.schedules import Swarm
from bpso.schedules.learnt import PERIOD


@bpso.register
class Shuffled(bpso.Learnt):
    def adapt(self, w: Any, swarm: Swarm) -> Any:
        learnt, memory = super().adapt(w, swarm), swarm.memory
        if swarm.t == 0:
            memory["generator"] = swarm.context.generator()
        if swarm.t % PERIOD == 0:
            memory["shuffled"] = memory["generator"].permutation(learnt, axis=-1)
        return memory["shuffled"]
