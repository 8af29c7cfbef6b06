"""Whom a particle follows: the best of the whole swarm, or of its neighbours in a ring."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from bpso.algorithms.setting import Setting


def ring_period(setting: Setting) -> int:
    """In iteration t, a particle's neighbours lie 1 + t mod this many places away. 0 where there is no ring."""
    return {"global": 0, "ring": 1, "rotating": setting.shape[0] - 1}[setting.neighbourhood]


def guides(setting: Setting, t: int, p: np.ndarray, p_score: np.ndarray, g: np.ndarray) -> np.ndarray:
    """What stands for g in Eq. 3."""
    period = ring_period(setting)
    return ring_best(p, p_score, 1 + t % period) if period else g[:, None]


def ring_best(p: np.ndarray, p_score: np.ndarray, distance: int = 1) -> np.ndarray:
    """For each particle the best p of itself and those `distance` places before and after. A tie goes to the first."""
    runs, particles = p_score.shape
    own = np.arange(particles)
    neighbours = np.stack([own, np.roll(own, distance), np.roll(own, -distance)])
    return p[np.arange(runs)[:, None], neighbours[p_score[:, neighbours].argmax(axis=1), own]]
