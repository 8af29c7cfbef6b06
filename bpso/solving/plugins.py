"""Users' own problems, algorithms and schedules, made known by name."""

import importlib.util
import os
import sys
import traceback
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from bpso.algorithms import ALGORITHMS, Algorithm
from bpso.algorithms.setting import BUDGET_KEYS, SWARM_KEYS, Setting, methods
from bpso.problems.contract import Problem
from bpso.problems.own import REGISTERED, check_facts
from bpso.problems.registry import problem_named
from bpso.schedules import SCHEDULES, Rule, Schedule
from bpso.support.errors import InputError
from bpso.support.method import Absent, not_loaded

VARIABLE = "BPSO_PLUGINS"
_OPTIONS = "name version schedule algorithm instance instances problem runs seed engine workers json trace format"
_Own = TypeVar("_Own")


def register(own: _Own) -> _Own:
    """Make a schedule's or an algorithm's class, a rule or a problem work by its name. Also a decorator."""
    thing: Any = own() if isinstance(own, type) and issubclass(own, Problem) else own
    thing = type(thing) if isinstance(thing, Rule) else thing
    if isinstance(thing, Problem):
        check_facts(thing)
        key = thing.name.strip().casefold()
        if key not in REGISTERED and problem_named(key):
            raise _taken(key)
        REGISTERED[key] = thing
    elif isinstance(thing, type) and issubclass(thing, Schedule | Algorithm):
        key = thing.name.strip().lower().replace("_", "-")
        if (other := (methods() | ALGORITHMS).get(key)) and not (other.is_own() and other.role == thing.role):
            raise _taken(key)
        if clash := set(thing.rules()) & {*_OPTIONS.split(), *SWARM_KEYS, *BUDGET_KEYS}:
            raise InputError(f"The field {min(clash)} of {key} has the name of an option of bpso solve. Rename it.")
        kinds: Any = SCHEDULES if issubclass(thing, Schedule) else ALGORITHMS
        kinds[key] = thing
    else:
        raise InputError(f"register takes a problem, a Rule, or a Schedule or Algorithm class, not {str(own)[:60]}.")
    return own


def _taken(name: str) -> InputError:
    return InputError(f"The name {name} is taken. Give yours another with `name = ...`.")


def check_code(problem: Problem, setting: Setting) -> None:
    """Refuses a stand-in for code that is not loaded."""
    problem.check_runnable()
    if isinstance(method := setting.method, Absent):
        raise not_loaded(method.role, method.name, method.version)


def load_plugins() -> None:
    """Run each file that BPSO_PLUGINS names, once. Only whoever starts the program can set it."""
    for path in filter(None, os.environ.get(VARIABLE, "").split(os.pathsep)):
        _load(Path(path).expanduser().resolve())


@cache
def _load(path: Path) -> None:
    spec = importlib.util.spec_from_file_location(f"plugin_{path.stem}", path)
    if not path.is_file() or spec is None or spec.loader is None:
        raise InputError(f"The plugin {path} is not a Python file.")
    sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)  # dataclasses look their module up
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        place = f", line {lines[-1]}" if lines else ""
        raise InputError(f"The plugin {path.name}{place}: {type(error).__name__}: {error}") from None
    finally:
        del sys.modules[spec.name]  # so that its code travels to a cluster's workers, which lack the file
