"""From a schedule to the w of each iteration."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from bpso.algorithms.swarm.transfer import TRANSFERS
from bpso.algorithms.swarm.view import SwarmView
from bpso.schedules.contract import LARGEST_WEIGHT, Context

if TYPE_CHECKING:
    from bpso.algorithms.setting import Setting
    from bpso.algorithms.swarm.numpy_form import Swarms


def context_of(setting: Setting, items: int, seed: int = 0) -> Context:
    # An S shape with slope a is the sigmoid acting on a·v, so the theory applies to scaled parameters.
    a = TRANSFERS[setting.transfer].slope or 1
    pulls = min(a * setting.c1, 100), min(a * setting.c2, 100)
    return Context(setting.shape[1], items, *pulls, min(max(a * setting.v_max, 0.01), 1000), seed)


def planned_weights(setting: Setting, items: int, seeds: Sequence[int]) -> np.ndarray:
    """The schedule's table, as run × iteration."""
    schedule, table = setting.schedule, np.empty((len(seeds), setting.shape[1]))
    if schedule.random or schedule.is_own():
        for row, seed in zip(table, seeds, strict=True):
            row[:] = schedule.planned(context_of(setting, items, seed))
    else:
        table[:] = schedule.planned(context_of(setting, items))
    return table


class Inertia:
    def __init__(self, setting: Setting, items: int, seeds: Sequence[int]) -> None:
        self.trace = planned_weights(setting, items, seeds)  # becomes the mean w that is really used
        self._used = np.empty((0, 0, 0), np.float32)  # in the last move, if the schedule adapts
        self._schedule, self._context = setting.schedule, context_of(setting, items)
        self._contexts = [replace(self._context, seed=seed) for seed in seeds]
        self._memories: list[dict[str, Any]] = [{} for _ in seeds]
        self._g_score, self._g_found_at = np.empty(0), np.zeros(len(seeds), int)
        self._ends_short = setting.budget % setting.shape[0] > 0

    def weight(self, swarms: Swarms, scores: np.ndarray, improved: np.ndarray, guide: np.ndarray) -> np.ndarray:
        """w for the coming move, in a shape that spreads over the velocities."""
        schedule, t = self._schedule, swarms.t
        if not schedule.adapts:
            return self.trace[:, t, None, None].astype(np.float32)
        planned = self.trace[:, t].copy()
        if t:
            self._g_found_at[swarms.g_score > self._g_score] = t
        self._g_score = swarms.g_score.copy()
        arrays = {"x": swarms.x, "v": swarms.v, "p": swarms.p, "g": swarms.g, "guide": guide, "scores": scores}
        arrays |= {"improved": improved, "stall": t - self._g_found_at}
        if getattr(schedule.adapt, "is_vectorised", False):
            together: Any = SwarmView(arrays, None, t, self._context, self._memories[0])
            used = schedule.adapt(planned[:, None, None], together)
            self.trace[:, t], self._used = schedule.mean_weight(planned, used, together), used.astype(np.float32)
        else:
            self.trace[:, t], self._used = self._run_by_run(planned, arrays, t)
        if self._ends_short and t == self._context.iterations - 2:  # no move follows an iteration that is cut short
            self.trace[:, -1] = self.trace[:, t]
        return self._used

    def of_bits(self) -> np.ndarray | None:
        """The first run's last w of each bit, as a mean over the particles. None unless bits have their own."""
        return self._used[0].mean(axis=0) if self._used.shape[-1] > 1 else None

    def _run_by_run(self, planned: np.ndarray, arrays: dict[str, np.ndarray], t: int) -> tuple[list[float], np.ndarray]:
        """Each run's mean w, and all of them in one array."""
        schedule, shape, means = self._schedule, arrays["x"].shape[1:], []
        used = np.empty((len(planned), 1, 1), np.float32)
        for run, w in enumerate(planned.tolist()):
            w = mean = schedule.adapt(w, SwarmView(arrays, run, t, self._contexts[run], self._memories[run]))
            if type(w) is np.ndarray and w.dtype == float and w.shape in (shape, shape[1:]):
                mean = np.add.reduce(w, axis=None) / w.size  # a sound mean spares the usual shapes the slower check
            if not (isinstance(mean, float) and abs(mean) < LARGEST_WEIGHT):
                w = schedule.checked_weights(w, shape, "an array per bit, or particles × bits")
                mean = w.sum() / w.size
            if not isinstance(w, float) and w.shape != used.shape[3 - w.ndim :]:
                used = np.broadcast_to(used, np.broadcast_shapes(used.shape, w.shape)).copy()
            used[run] = w
            means.append(mean)
        return means, used
