"""Sticky binary PSO, in its static form."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bpso.algorithms.contract import Algorithm, Search
from bpso.algorithms.setting import Setting
from bpso.algorithms.swarm.neighbours import guides
from bpso.algorithms.swarm.numpy_form import Particles
from bpso.algorithms.variation import uniform
from bpso.support.method import parameter
from bpso.support.parameters import Number

_FLIPS = Number(
    "Sticky: free flips n·i_s", "How many bits of a settled particle flip, on average.", 0, 1000, tune=(1, 10)
)
_RATIO = Number(
    "Sticky: pull ratio i_p/i_g", "The pull of a particle's own best over the swarm's.", 0, 100, tune=(0.2, 5)
)
_STICKING = Number(
    "Sticky: sticking time", "The share of the run over which a flipped bit comes loose again.", 0, 1, tune=(0, 0.15)
)


@dataclass(frozen=True)
class Sticky(Algorithm):
    """There is no velocity. A bit flips towards p and g, or by chance unless it has flipped lately."""

    name, title, source = "sticky", "Sticky BPSO", "After Nguyen, Xue and Andreae, 2017"
    takes = ("neighbourhood", "bests")
    formula = r"P(\text{flip}) = i_s(1 - stk) + i_p|p - x| + i_g|g - x|"

    free_flips: float = parameter(4.0, _FLIPS)
    pull_ratio: float = parameter(2.0, _RATIO)
    sticking: float = parameter(0.08, _STICKING)

    def start_runs(self, setting: Setting, items: int, seeds: Sequence[int]) -> Search:
        return _StickySwarms(self, setting, items, seeds)


class _StickySwarms(Particles):
    def __init__(self, sticky: Sticky, setting: Setting, items: int, seeds: Sequence[int]) -> None:
        super().__init__(setting, items, seeds)
        i_s = min(sticky.free_flips / items, 0.5)  # on a few bits, 4/n would leave no pull
        i_g = (1 - i_s) / (1 + sticky.pull_ratio)
        self._shares = np.array([i_s, sticky.pull_ratio * i_g, i_g], np.float32)
        self._decay = 1 / max(sticky.sticking * setting.shape[1], 1)
        self._loose = np.zeros_like(self.v)  # 1 − stk

    def tell(self, bits: np.ndarray, scores: np.ndarray) -> None:
        self.x = x = bits.view(np.int8)
        self.remember(scores)
        g, (i_s, i_p, i_g) = guides(self.setting, self.t, self.p, self.p_score, self.g), self._shares
        flips = uniform(self.generators, *x.shape[1:]) < i_s * self._loose + i_p * (self.p ^ x) + i_g * (g ^ x)
        self._loose = np.minimum(self._loose + self._decay, 1) * ~flips
        self.x, self.t = x ^ flips, self.t + 1
