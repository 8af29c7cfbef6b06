"""Binary PSO with a time-varying transfer function."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bpso.algorithms.contract import Algorithm, Search
from bpso.algorithms.setting import Setting
from bpso.algorithms.swarm.chance import draw
from bpso.algorithms.swarm.neighbours import guides
from bpso.algorithms.swarm.numpy_form import Particles
from bpso.support.method import parameter
from bpso.support.parameters import Number
from bpso.theory.bit import sigmoid

_START = Number("TV-BPSO: first width φ", "A wide sigmoid explores.", 0.01, 100, step=0.1, tune=(1, 6))
_END = Number("TV-BPSO: last width φ", "A narrow sigmoid exploits.", 0.01, 100, step=0.1, tune=(0.5, 2))
_KEPT = Number(
    "TV-BPSO: velocity kept", "The share of a velocity that lasts: a constant w.", 0, 2, step=0.005, tune=(0.9, 1)
)


@dataclass(frozen=True)
class TimeVarying(Algorithm):
    """The sigmoid steepens during the run. The defaults are not checked against the authors' own."""

    name, title, source = "tv-bpso", "TV-BPSO", "After Islam, Li and Mei, 2017"
    takes = ("c1", "c2", "v_max", "neighbourhood", "bests")
    formula = r"P(x = 1) = \frac{1}{1 + e^{-v/\varphi}},\quad \varphi = \varphi_0 + (\varphi_1 - \varphi_0)\frac{t}{T}"

    phi_start: float = parameter(5.0, _START)
    phi_end: float = parameter(1.0, _END)
    velocity_kept: float = parameter(1.0, _KEPT)

    def start_runs(self, setting: Setting, items: int, seeds: Sequence[int]) -> Search:
        return _SteepeningSwarms(self, setting, items, seeds)


class _SteepeningSwarms(Particles):
    def __init__(self, own: TimeVarying, setting: Setting, items: int, seeds: Sequence[int]) -> None:
        super().__init__(setting, items, seeds)
        self._own = own

    def tell(self, bits: np.ndarray, scores: np.ndarray) -> None:
        self.x = x = bits.view(np.int8)
        self.remember(scores)
        own, setting, (r1, r2, r3) = self._own, self.setting, draw(self.generators, x.shape)
        g = guides(setting, self.t, self.p, self.p_score, self.g)
        v = own.velocity_kept * self.v + setting.c1 * r1 * (self.p - x) + setting.c2 * r2 * (g - x)
        self.v = v.clip(-setting.v_max, setting.v_max, out=v)
        phi = own.phi_start + (own.phi_end - own.phi_start) * self.t / setting.shape[1]
        self.x, self.t = (r3 < sigmoid(v / phi)).view(np.int8), self.t + 1
