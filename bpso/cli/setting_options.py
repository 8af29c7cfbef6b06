"""The options that make a setting, for `solve` and `tune`."""

import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any

import typer

from bpso.algorithms import ALGORITHMS
from bpso.algorithms.setting import all_rules, method_class, rules_of
from bpso.cli import shared
from bpso.schedules import SCHEDULES
from bpso.support.parameters import Choice, Number, Parameter


def with_setting_options(command: Callable[..., None], **more: Parameter) -> Callable[..., None]:
    """In place of its **parameters, an option for every parameter of every schedule and algorithm, a plugin's too."""
    options = [
        *(_parameter_option(key, rule) for key, rule in more.items()),
        _option("schedule", f"{', '.join(SCHEDULES)}. Default: up; con with --w."),
        _option("algorithm", f"{', '.join(ALGORITHMS)}. Default: bpso."),
        *(_parameter_option(key, rule) for key, rule in all_rules().items()),
    ]
    return shared.with_options(command, "parameters", options, lambda **given: command(**given))


def effective(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The options that were given and have an effect, with the name of the method. Each other one gets a warning."""
    given = shared.given(parameters)
    if "preset" in given:
        return given
    kind, rules = method_class(given), all_rules()
    for key in [key for key in given if key not in (kind.role, "algorithm", *rules_of(kind))]:
        if key in rules:
            rules[key].checked(key, given[key])
        shared.warn(f"--{key.replace('_', '-')} {given.pop(key)} has no effect on the {kind.role} {kind.name}.")
    if {"seconds", "evaluations"} <= given.keys():
        shared.warn(f"--seconds {given['seconds']} has no effect beside --evaluations.")
    return given | {kind.role: kind.name}


def _option(key: str, text: str, kind: Any = str) -> inspect.Parameter:
    annotation = Annotated[kind | None, typer.Option(f"--{key.replace('_', '-')}", help=text)]
    return inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _parameter_option(key: str, rule: Parameter) -> inspect.Parameter:
    if isinstance(rule, Number):
        return _option(key, rule.help or rule.label, int if rule.whole else float)
    return _option(key, f"{', '.join(rule.options)}. {rule.help}" if isinstance(rule, Choice) else rule.help)
