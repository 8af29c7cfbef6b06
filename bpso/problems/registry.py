"""From a name, a path or stored values to a problem of any kind."""

import os
from typing import Any

from bpso.problems.contract import Problem
from bpso.problems.knapsack.instance import Instance
from bpso.problems.knapsack.loading import load_instance
from bpso.problems.own import Own
from bpso.support.errors import unknown_name

# A kind listed here works in the dashboard, the command line, plans, stores and the tests.
PROBLEMS: dict[str, type[Problem]] = {kind.kind: kind for kind in (Instance, Own)}


def problem_named(name: object) -> Problem | None:
    """A problem that needs no file. Knapsacks are found in their library instead."""
    found = (kind.named(name.strip().casefold()) for kind in PROBLEMS.values()) if isinstance(name, str) else ()
    return next(filter(None, found), None)


def problem_names() -> list[str]:
    return [name for kind in PROBLEMS.values() for name in kind.names()]


def load_problem(source: Problem | str | os.PathLike[str]) -> Problem:
    """A problem of any kind, by its name in any letter case or by its path."""
    return source if isinstance(source, Problem) else problem_named(source) or load_instance(source)


def problem_from_dict(values: Any) -> Problem:
    """The inverse of a problem's `to_dict`. Knapsacks name no kind."""
    kind = str(values.get("kind", Instance.kind)) if isinstance(values, dict) else Instance.kind
    if kind not in PROBLEMS:
        raise unknown_name("kind of problem", kind, PROBLEMS)
    return PROBLEMS[kind].from_dict(values)
