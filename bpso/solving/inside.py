"""What lies behind a picture of a swarm: the best selection so far, and the chances that its bits were drawn with."""

from typing import NamedTuple

import numpy as np

from bpso.algorithms.swarm.transfer import TRANSFERS
from bpso.solving.solver import Solver


class Inside(NamedTuple):
    best: np.ndarray  # g, a bit per item
    chances: np.ndarray  # in percent, particles × items: of a 1, or under a V shape of a flip. Rivals have no rows

    @classmethod
    def of(cls, solver: Solver, particles: int, items: int) -> "Inside":
        """Of the first run, cut to a size."""
        first = solver.blocks[0]
        best, v = first.selections[0, :items].astype(bool), first.velocities()
        if v is None:
            return cls(best, np.empty((0, len(best)), np.int8))
        return cls(
            best, np.rint(100 * TRANSFERS[solver.setting.transfer].chance(v[:particles, :items])).astype(np.int8)
        )

    def fits(self, picture: np.ndarray) -> bool:
        shapes = picture.shape, (0, picture.shape[1])
        in_range = self.chances.dtype == np.int8 and bool(((self.chances >= 0) & (self.chances <= 100)).all())
        return (
            self.best.dtype == bool
            and self.best.shape == picture.shape[1:]
            and self.chances.shape in shapes
            and in_range
        )
