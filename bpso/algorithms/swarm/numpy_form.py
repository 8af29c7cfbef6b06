"""The paper's Algorithm 1 in numpy, for many runs at once.

v ← clamp(w·v + c1·r1·(p − x) + c2·r2·(g − x))     Eqs. 3, 4
x ← 1 if r3 ≤ 1/(1 + e^−v), else 0                 Eqs. 1, 2
"""

from collections.abc import Sequence

import numpy as np

from bpso.algorithms.setting import Setting
from bpso.algorithms.swarm.distinct import DistinctBests
from bpso.algorithms.swarm.state import Swarms
from bpso.algorithms.swarm.transfer import TRANSFERS
from bpso.problems.knapsack.instance import Instance
from bpso.problems.knapsack.repair import Repair
from bpso.problems.objective import Problem
from bpso.support.blas import single_threaded


class NumpySwarms(Swarms):
    block_bits = 260_000  # large enough to hide numpy's cost per call, small enough to stay in the cache
    bits_per_worker = 100_000  # below this, threads spend more on the interpreter lock than they gain
    advancing = staticmethod(single_threaded)

    def __init__(self, problem: Problem, setting: Setting, seeds: Sequence[int]) -> None:
        super().__init__(problem, setting, seeds)
        # Bits are float32 like the velocities, which spares a conversion in every operation.
        self.x, self.v, self.p = np.zeros((3, *self.shape), np.float32)
        self.g = np.zeros((len(seeds), problem.items), np.float32)
        self._score = _Scorer(problem) if isinstance(problem, Instance) else problem._scores
        self._repair = Repair(problem) if isinstance(problem, Instance) and setting.constraints == "repair" else None
        self._distinct = DistinctBests(*self.shape) if setting.bests == "distinct" else None
        self.scatter()
        self._make_feasible()

    def advance(self, start: int, stop: int) -> None:
        runs, particles, items = self.shape
        draws = np.empty((3, *self.shape), np.float32)
        for t in range(start, stop):
            improved = self.remember(self._score(self.x.reshape(-1, items)).reshape(runs, particles))
            self.best[:, t] = self.g_score
            self.diversity[:, t] = diversity(self.x)
            guide = self._guide(t)
            self.move(self._weight(t, improved, guide), guide, *self.draw(draws))
            self._make_feasible()

    def remember(self, scores: np.ndarray) -> np.ndarray:
        """Replace p, and then g, only by something strictly better. Returns which particles improved."""
        improved = scores > self.p_score
        if self._distinct and improved.any():
            improved = self._distinct.admit(self.x, improved, self.p_score > self.no_score)
        if improved.any():
            self.p[improved], self.p_score[improved] = self.x[improved], scores[improved]
            runs = np.flatnonzero(self.p_score.max(axis=1) > self.g_score)
            leaders = self.p_score[runs].argmax(axis=1)
            self.g[runs], self.g_score[runs] = self.p[runs, leaders], self.p_score[runs, leaders]
        return improved

    def draw(self, out: np.ndarray) -> np.ndarray:
        """Fresh r1, r2 and r3 for every bit of every particle, cut from one 64-bit draw: 16, 16 and 24 bits."""
        raw = np.array([generator.bit_generator.random_raw(self.x[0].size) for generator in self.generators])
        pulls, tosses = np.split(raw.view(np.uint32), 2, axis=1)
        out[:2] = pulls.view(np.uint16).reshape(len(raw), 2, *self.shape[1:]).swapaxes(0, 1)
        out[2] = (tosses >> 8).view(np.int32).reshape(self.shape)
        out[:2] *= 2**-16
        out[2] *= 2**-24
        return out

    def move(self, w: np.ndarray, g: np.ndarray, r1: np.ndarray, r2: np.ndarray, r3: np.ndarray) -> None:
        """One step of every bit. It works in place, and uses up r1 and r2."""
        x, v, p, setting = self.x, self.v, self.p, self.setting
        r1 *= setting.c1 * (p - x)
        r2 *= setting.c2 * (g - x)
        v *= w
        v += r1
        v += r2  # Eq. 3
        v.clip(-setting.v_max, setting.v_max, out=v)  # Eq. 4
        transfer = TRANSFERS[setting.transfer]
        chosen = r3 < transfer.chance(v)  # Eqs. 1, 2; strict, since r3 can be 0 but never 1
        x[:] = chosen != x if transfer.flips else chosen

    def _guide(self, t: int) -> np.ndarray:
        """What stands for g in Eq. 3."""
        reaches = self.setting._reaches
        return ring_best(self.p, self.p_score, 1 + t % reaches) if reaches else self.g[:, None]

    def _weight(self, t: int, improved: np.ndarray, guide: np.ndarray) -> np.ndarray:
        """w for iteration t, per run or per bit. The trace gets what is really used."""
        schedule = self.setting.schedule
        if gain := schedule._success_gain():
            self.inertia[:, t] += gain * improved.mean(axis=1)
        w = self.inertia[:, t, None, None].astype(np.float32)
        if (w_differ := schedule._where_bests_differ()) is None:
            return w
        differ = self.p != guide
        self.inertia[:, t] += (w_differ - self.inertia[:, t]) * differ.mean(axis=(1, 2))
        return np.where(differ, np.float32(w_differ), w)

    def _make_feasible(self) -> None:
        if self._repair:
            self.x[:] = self._repair(self.x.reshape(-1, self.shape[2])).reshape(self.shape)


def diversity(x: np.ndarray) -> np.ndarray:
    """The mean Hamming distance over all pairs: 2·Σ_d k_d(N − k_d) / (N(N − 1)), with k_d ones in bit d."""
    particles = x.shape[1]
    ones = (np.ones(particles, x.dtype) @ x).astype(float)
    return 2 * (ones * (particles - ones)).sum(axis=1) / (particles * (particles - 1))


def ring_best(p: np.ndarray, p_score: np.ndarray, reach: int = 1) -> np.ndarray:
    """For each particle the best p of itself and those `reach` places before and after. A tie goes to the first."""
    runs, particles = p_score.shape
    own = np.arange(particles)
    neighbours = np.stack([own, np.roll(own, reach), np.roll(own, -reach)])
    return p[np.arange(runs)[:, None], neighbours[p_score[:, neighbours].argmax(axis=1), own]]


class _Scorer:
    """The scores that `Exact` defines."""

    def __init__(self, instance: Instance) -> None:
        self.exact = exact = instance.exact
        self.rows: np.ndarray = np.vstack([exact.profits, exact.weights]).astype(exact.sum_type)

    def __call__(self, selections: np.ndarray) -> np.ndarray:
        sums = (self.rows @ selections.astype(self.rows.dtype, copy=False).T).astype(np.int64)
        overload = np.maximum(sums[1:] - self.exact.capacities[:, None], 0).sum(axis=0)
        return np.where(overload > 0, self.exact.floor - overload, sums[0])
