"""Plotly figures of results. Each function takes one `Result`, or a dict of them by name, all on the same instance."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from bpso.figures import comparison, over_time
from bpso.figures.theme import looks
from bpso.problems.contract import Problem
from bpso.solving.curves import Traces, traces_of
from bpso.solving.outcomes import Outcomes
from bpso.solving.results import Result
from bpso.support.errors import InputError

if TYPE_CHECKING:
    import plotly.graph_objects as go

__all__ = ["boxplot", "convergence", "diversity"]


def convergence(
    results: Result | Mapping[str, Result],
    *,
    gaps: bool = True,
    log: bool = False,
    evaluations: bool = False,
    levels: Mapping[str, float] | None = None,
) -> go.Figure:
    """The mean best so far, as Δ% or (with `gaps=False`) as the value. With no optimum, Δ% is to the best value known.

    `levels` are values to draw as horizontal lines, by their labels.
    """
    named, outcomes = _prepared(results, levels)
    view, (instance,) = over_time.View(gaps, evaluations, log), outcomes.samples
    look, reference = looks(outcomes.schedules), outcomes.reference(instance)
    return over_time.convergence(_traces(named), look, reference, view, levels or {}).figure()


def diversity(results: Result | Mapping[str, Result], *, share: bool = False, evaluations: bool = False) -> go.Figure:
    """The mean Hamming distance between particles, in bits or as a share of n, above the w that was used."""
    named, outcomes = _prepared(results)
    view = over_time.View(evaluations=evaluations, diversity_share=share)
    items = next(iter(named.values())).instance.items
    return over_time.diversity(_traces(named), looks(outcomes.schedules), items, view).figure()


def boxplot(results: Result | Mapping[str, Result], *, levels: Mapping[str, float] | None = None) -> go.Figure:
    """Each run's Δ%."""
    return comparison.boxplots(_prepared(results, levels)[1]).figure()


def _traces(named: Mapping[str, Result]) -> dict[str, Traces]:
    return {name: traces_of(result) for name, result in named.items()}


def _prepared(
    results: Result | Mapping[str, Result], levels: Mapping[str, float] | None = None
) -> tuple[Mapping[str, Result], Outcomes]:
    named = {results.setting.method.title: results} if isinstance(results, Result) else results
    if not isinstance(named, Mapping) or len({result.instance for result in named.values()}) != 1:
        raise InputError("A figure takes one result, or a dict of results by name that are all on the same instance.")
    problem = next(iter(named.values())).instance
    profits = {name: [run.profit for run in result.runs] for name, result in named.items()}
    schedules = {name: result.setting.method.name for name, result in named.items()}
    reference = Problem.reference(problem)  # the optimum as it is stated
    return named, Outcomes.from_profits(
        {problem.name: profits}, {problem.name: reference}, schedules, {problem.name: dict(levels or {})}
    )
