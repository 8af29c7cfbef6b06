"""The paper's Algorithm 1 in numpy. Arrays have the axes (run, particle, item), so that many runs move at once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from bpso.algorithms.contract import Algorithm, Search
from bpso.algorithms.swarm.chance import draw, scatter
from bpso.algorithms.swarm.distinct import DistinctBests
from bpso.algorithms.swarm.inertia import Inertia
from bpso.algorithms.swarm.neighbours import guides
from bpso.algorithms.swarm.transfer import TRANSFERS
from bpso.problems.contract import lowest
from bpso.support.seeds import generator_for

if TYPE_CHECKING:
    from bpso.algorithms.setting import Setting


class Bpso(Algorithm):
    """Binary particle swarm optimisation. Its parameters are those of the `Setting`."""

    name, title, source = "bpso", "Binary PSO", "Liu, Mei and Li, 2016, Algorithm 1"
    takes = ("schedule", "c1", "c2", "v_max", "transfer", "neighbourhood", "bests")

    def start_runs(self, setting: Setting, items: int, seeds: Sequence[int]) -> Search:
        return Swarms(setting, items, seeds)


class Particles:
    """Positions and their bests. A subclass moves them."""

    def __init__(self, setting: Setting, items: int, seeds: Sequence[int]) -> None:
        """Step 1: start at random."""
        self.setting, self.t, self.generators = setting, 0, [generator_for(seed) for seed in seeds]
        self.x, self.v = scatter(self.generators, setting.shape[0], items, setting.v_max)
        self.p, self.g = np.zeros_like(self.x), np.zeros_like(self.x[:, 0])
        self.p_score = self.g_score = np.empty(0)  # whole or decimal, as the first scores turn out to be
        self._distinct = DistinctBests(*self.x.shape) if setting.bests == "distinct" else None

    def ask(self) -> np.ndarray:
        return self.x.view(bool)

    def remember(self, scores: np.ndarray) -> np.ndarray:
        """Step 2: replace p, and then g, only by something strictly better. Returns which particles improved."""
        if not self.p_score.size:
            self.p_score, self.g_score = (np.full_like(one, lowest(one.dtype)) for one in (scores, scores[:, 0]))
        improved = scores > self.p_score
        if self._distinct and improved.any():
            improved = self._distinct.admit(self.x, improved, self.p_score > lowest(scores.dtype))
        if np.count_nonzero(improved):
            self.p[improved], self.p_score[improved] = self.x[improved], scores[improved]
            (runs,) = (self.p_score.max(axis=1) > self.g_score).nonzero()
            if runs.size:
                leaders = self.p_score[runs].argmax(axis=1)
                self.g[runs], self.g_score[runs] = self.p[runs, leaders], self.p_score[runs, leaders]
        return improved


class Swarms(Particles):
    def __init__(self, setting: Setting, items: int, seeds: Sequence[int]) -> None:
        super().__init__(setting, items, seeds)
        self.inertia = Inertia(setting, items, seeds)

    def tell(self, bits: np.ndarray, scores: np.ndarray) -> None:
        """One iteration, once the driver has scored every particle."""
        self.x = bits.view(np.int8)
        improved = self.remember(scores)
        g = guides(self.setting, self.t, self.p, self.p_score, self.g)
        self.move(self.inertia.weight(self, scores, improved, g), g, *draw(self.generators, self.x.shape))
        self.t += 1

    def move(self, w: np.ndarray, g: np.ndarray, r1: np.ndarray, r2: np.ndarray, r3: np.ndarray) -> None:
        """Step 3: move every bit of every particle."""
        x, v, p, c1, c2, v_max = self.x, self.v, self.p, self.setting.c1, self.setting.c2, self.setting.v_max
        v = w * v + c1 * r1 * (p - x) + c2 * r2 * (g - x)  # Eq. 3
        self.v = v.clip(-v_max, v_max, out=v)  # Eq. 4
        transfer = TRANSFERS[self.setting.transfer]
        hit = (r3 < transfer.chance(v)).view(np.int8)  # Eqs. 1, 2; strict, since r3 can be 0 but never 1
        self.x = x ^ hit if transfer.flips else hit
