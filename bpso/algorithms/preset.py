"""The preset `best`: a setting that is chosen only once the problem is known."""

from dataclasses import dataclass, fields, replace
from typing import Any

from bpso.algorithms.setting import COMMON_KEYS, Setting, method_class, methods, rules_of
from bpso.algorithms.strongest import evaluations_in, strongest
from bpso.problems.contract import Problem
from bpso.support.method import Method
from bpso.support.parameters import Choice

PRESET = Choice(
    "Preset", "The strongest setting that we know for the problem and the budget. Options that you give win.", ("best",)
)
_ROLES = ("schedule", "algorithm")
_FOR_ANY = ("particles", "start", "neighbourhood", "bests")


class _Unnamed(str):
    """A default that can be told from the same word given by the user."""


USUAL_SCHEDULE = _Unnamed("up")


class Best(Method):
    role, name, title, source = "preset", "best", "Best preset", "This project's map of who wins where"


@dataclass(frozen=True)
class Preset(Setting):
    """`given` holds the options that the user gave. It keeps them apart, since one that equals its default wins too."""

    given: tuple[tuple[str, Any], ...] = ()

    @property
    def method(self) -> Method:
        return Best()

    def changed(self, **parameters: Any) -> "Preset":
        PRESET.checked("preset", parameters.pop("preset", None) or Best.name)
        given = {key: value for key, value in (dict(self.given) | parameters).items() if value is not None}
        if (first := given.pop("schedule", None)) is not None:  # as in `solve`, it may be an algorithm or a number
            method = Setting(first).method
            given.setdefault(method.role, first if isinstance(first, str) else method)
        setting = _with_options(given, [])  # refuses what no problem could mend
        for key in given:  # in their plain forms, so that equal presets compare equal
            value = getattr(setting.method if key in setting.method.rules() else setting, key)
            given[key] = value.name if key in _ROLES and not isinstance(given[key], Method) else value
        return Preset(given=tuple(sorted(given.items())), **{key: getattr(setting, key) for key in COMMON_KEYS})

    def to_dict(self) -> dict[str, Any]:
        plain = {key: value for key, value in self.given if not isinstance(value, Method)}
        own = [value.to_dict() for _, value in self.given if isinstance(value, Method)]
        return {Best.role: Best.name} | (own[-1] if own else {}) | plain

    def chosen(self, problem: Problem) -> Setting:
        given = dict(self.given)
        repairs = given.setdefault("constraints", "repair" if problem.can_repair else "penalty") == "repair"
        if self.seconds and not self.evaluations:
            budget = evaluations_in(self.seconds, problem.items, repairs)
        else:
            # The budget is that of any other setting with these options, so that they race fairly.
            usual = Setting(particles=self.particles, iterations=self.iterations, evaluations=self.evaluations)
            usual = usual.resolved(problem)
            budget = usual.budget
            given |= {"particles": usual.particles} if self.iterations else {"evaluations": budget}
        setting = _with_options(given, strongest(problem.items, budget, repairs))
        starts = len(self.start.split(",")) if self.start and not self.particles else 0
        return replace(setting, particles=max(setting.particles or 0, starts) or None)

    def resolved(self, problem: Problem) -> Setting:
        return self.chosen(problem).resolved(problem)


def _with_options(given: dict[str, Any], picks: list[dict[str, Any]]) -> Setting:
    """The first pick that takes all of the given options, with those laid over it."""
    options = {key: value for key, value in given.items() if key not in _ROLES}
    named = Setting().changed(**{key: given[key] for key in _ROLES if key in given}).method
    if "schedule" in given or named.role == "algorithm":
        kinds = [type(named)]
    else:
        kinds = [*map(method_class, picks), *methods().values()]
        kinds = [kind for kind in kinds if kind.role == "schedule" or "algorithm" not in given]
    kind = next((kind for kind in kinds if options.keys() <= rules_of(kind).keys()), kinds[0])
    pick = next((pick for pick in picks if method_class(pick) is kind), None)
    if pick is None:  # another method keeps what suits any swarm
        pick = {key: value for one in picks for key, value in one.items() if key in _FOR_ANY and key in rules_of(kind)}
    if isinstance(own := given.get(kind.role), Method):  # an object brings all of its own parameters
        return Setting(own).changed(**{key: pick[key] for key in _FOR_ANY if key in pick} | options)
    return Setting(kind).changed(**{key: pick[key] for key in pick if key not in _ROLES} | options)


def setting_of(method: Any, parameters: dict[str, Any]) -> Setting:
    """From the arguments of `solve`. A preset picks the method unless the user names one."""
    method = None if method is USUAL_SCHEDULE else method
    if isinstance(method, Setting):
        return method.changed(**parameters)
    if parameters.get("preset") is None:
        return Setting("up" if method is None else method).changed(**parameters)
    return Preset().changed(**{"schedule": method} | parameters)


def with_preset(setting: Setting, parameters: dict[str, Any]) -> Preset:
    """A setting does not know what its maker spelt out, so what differs from the paper's counts as given."""
    changed = {one.name: getattr(setting, one.name) for one in fields(Setting)}
    return Preset().changed(**{key: v for key, v in changed.items() if v != getattr(Setting, key)} | parameters)
