"""From a schedule to the w of each iteration, and the view of the swarm that a schedule gets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from bpso.algorithms.diversity import diversity
from bpso.algorithms.swarm.transfer import TRANSFERS
from bpso.schedules.contract import Context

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
        self._schedule, self._context = setting.schedule, context_of(setting, items)
        self._contexts = [replace(self._context, seed=seed) for seed in seeds]
        self._memories: list[dict[str, Any]] = [{} for _ in seeds]
        self._g_score, self._g_found_at = np.empty(0), np.zeros(len(seeds), int)

    def weight(self, swarms: Swarms, scores: np.ndarray, improved: np.ndarray, guide: np.ndarray) -> np.ndarray:
        """w for the coming move, in a shape that spreads over the velocities."""
        schedule, t = self._schedule, swarms.t
        planned = self.trace[:, t].copy()
        if not schedule.adapts:
            return planned[:, None, None].astype(np.float32)
        if t:
            self._g_found_at[swarms.g_score > self._g_score] = t
        self._g_score = swarms.g_score.copy()
        arrays = {"x": swarms.x, "v": swarms.v, "p": swarms.p, "g": swarms.g, "guide": guide, "scores": scores}
        arrays |= {"improved": improved, "stall": t - self._g_found_at}
        arrays = {name: _read_only(array) for name, array in arrays.items()}
        together = _View(arrays, ..., t, self._context, self._memories[0])
        if getattr(schedule.adapt, "is_vectorised", False):
            used = schedule.adapt(planned[:, None, None], together)
        else:
            shape, expected = swarms.x.shape[1:], "an array per bit, or particles × bits"
            views = (_View(arrays, k, t, self._contexts[k], memory) for k, memory in enumerate(self._memories))
            given = (schedule.adapt(w, view) for w, view in zip(planned.tolist(), views, strict=True))
            own = [np.array(schedule.checked_weights(w, shape, expected), ndmin=2) for w in given]
            self.trace[:, t] = [w.mean() for w in own]
            return np.array(np.broadcast_arrays(*own), np.float32)
        self.trace[:, t] = schedule.mean_weight(planned, used, together)
        return used.astype(np.float32)


def _read_only(array: np.ndarray) -> np.ndarray:
    view = array.view()
    view.flags.writeable = False
    return view


class _View:
    """A `Swarm`, of one run or of all. It computes only what the schedule reads."""

    def __init__(self, arrays: dict[str, np.ndarray], run: Any, t: int, context: Context, memory: dict) -> None:
        self._arrays, self._run, self.t, self.context, self.memory = arrays, run, t, context, memory
        self.progress = t / context.iterations

    def __getattr__(self, name: str) -> Any:
        if name == "diversity" and name not in self._arrays:
            self._arrays[name] = _read_only(diversity(self._arrays["x"]))
        if name not in self._arrays:
            known = ", ".join(dict.fromkeys([*self._arrays, "diversity", "t", "progress", "context", "memory"]))
            raise AttributeError(f"A swarm has no {name}. It has {known}.")
        return self._arrays[name][self._run]
