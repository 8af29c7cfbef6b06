"""Final profits by instance and setting: the one input of every table and test."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from bpso.problems.gap import gap_percent, summarise
from bpso.problems.reference import Reference


@dataclass(frozen=True)
class Sample:
    """The runs of one setting on one instance. None is a run that found nothing feasible."""

    profits: list[Any]
    reference: Reference

    @cached_property
    def gaps(self) -> np.ndarray:
        value = self.reference.value
        return np.array([gap_percent(profit, value if value is not None else 1) for profit in self.profits])

    @cached_property
    def losses(self) -> np.ndarray:
        """What the tests compare: the profit short of the reference, with a failed run as the empty knapsack."""
        value = self.reference.value or 0
        failed = max(abs(value), 1) + max(-min((p for p in self.profits if p is not None), default=0), 0)
        return np.array([failed if profit is None else value - profit for profit in self.profits], dtype=float)

    @cached_property
    def summary(self) -> dict[str, Any]:
        return summarise(self.profits, self.reference.value)


@dataclass(frozen=True)
class Outcomes:
    samples: dict[str, dict[str, Sample]]  # by instance, then by setting
    schedules: dict[str, str]  # every setting in order, with its schedule's name, which chooses its colour
    levels: dict[str, dict[str, float]] = field(default_factory=dict)  # by instance: the baselines' profits

    @classmethod
    def from_profits(
        cls,
        profits: dict[str, dict[str, list[Any]]],
        references: dict[str, Reference],
        schedules: dict[str, str],
        levels: dict[str, dict[str, float]],
    ) -> "Outcomes":
        samples = {}
        for instance, by_setting in profits.items():
            found = [p for values in by_setting.values() for p in values if p is not None]
            reference = references[instance].after(max([*found, *levels.get(instance, {}).values()], default=None))
            if row := {name: Sample(by_setting[name], reference) for name in schedules if by_setting.get(name)}:
                samples[instance] = row
        return cls(samples, schedules, levels)

    @property
    def settings(self) -> list[str]:
        return [name for name in self.schedules if any(name in row for row in self.samples.values())]

    @property
    def shared_instances(self) -> list[str]:
        """Those on which every setting has runs. Only they make means over instances comparable."""
        count = len(self.settings)
        return [instance for instance, row in self.samples.items() if len(row) == count]

    def reference(self, instance: str) -> Reference:
        return next(iter(self.samples[instance].values())).reference

    @property
    def gap_label(self) -> str:
        return "Δ%" if all(self.reference(name).is_optimum for name in self.samples) else "Δ% to best known"

    def caveats(self) -> list[str]:
        return [f"{name}: {caveat}" for name in self.samples if (caveat := self.reference(name).caveat())]

    def only(self, instances: list[str], settings: list[str] | dict[str, str]) -> "Outcomes":
        """A part of the outcomes. A dict of settings renames them."""
        names = settings if isinstance(settings, dict) else {name: name for name in settings}
        rows = {i: {new: self.samples[i][old] for old, new in names.items() if old in self.samples[i]}
                for i in instances if i in self.samples}  # fmt: skip
        schedules = {new: self.schedules[old] for old, new in names.items()}
        return Outcomes({i: row for i, row in rows.items() if row}, schedules, self.levels)
