"""Sweeps: studies whose settings lie on a line or a grid."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from bpso.algorithms.setting import Setting
from bpso.schedules import Con, Down, Schedule, Up
from bpso.support.errors import InputError
from bpso.support.parameters import in_range


def spaced(low: float, high: float, points: int) -> list[float]:
    values = np.linspace(low, high, in_range("The number of points", points, 2, 41, whole=True))
    if len(found := sorted(set(values.round(4).tolist()))) < points:
        raise InputError(f"The range from {low} to {high} is too narrow for {points} points. Widen it.")
    return found


def constant_sweep(base: Setting, weights: list[float]) -> dict[str, Setting]:
    return {f"Con w={w:g}": replace(base, schedule=Con(w)) for w in weights}


def ramp_sweep(base: Setting, ramps: list[Any], lengths: list[float]) -> dict[str, Setting]:
    return {
        f"{ramp.title} ρ={rho:g}": replace(base, schedule=replace(ramp, rho=rho)) for ramp in ramps for rho in lengths
    }


def schedule_sweep(base: Setting, schedules: list[Schedule]) -> dict[str, Setting]:
    return {schedule.title: replace(base, schedule=schedule) for schedule in schedules}


def bounds_sweep(base: Setting, weights: list[float], rho: float) -> dict[str, Setting]:
    """Every pair of a first and a last w: Up where it rises, Down where it falls, Con on the diagonal."""
    settings = {}
    for first, last in product(weights, repeat=2):
        ramp = Up if first < last else Down
        schedule = Con(first) if first == last else ramp(min(first, last), max(first, last), rho)
        settings[f"{schedule.title} {first:g}→{last:g}"] = replace(base, schedule=schedule)
    return settings


def first_and_last_w(setting: Setting) -> tuple[float, float]:
    schedule = setting.schedule
    if isinstance(schedule, Con):
        return schedule.w, schedule.w
    return (schedule.w_max, schedule.w_min) if schedule.falls else (schedule.w_min, schedule.w_max)
