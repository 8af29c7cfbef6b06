"""What schedules and algorithms share: a name, and parameters that carry their own range and words."""

import json
import re
from dataclasses import Field, dataclass, field, fields
from typing import Any, ClassVar

from bpso.support.errors import InputError
from bpso.support.parameters import PARAMETERS, Number, Parameter, Text


def parameter(default: Any, rule: Parameter) -> Any:
    """A field of a schedule or an algorithm. Checks, options, plans, widgets and the tuner all read its `rule`."""
    return field(default=default, metadata={"rule": rule})


@dataclass(frozen=True)
class Method:
    """A frozen dataclass. A user's own is stored as its name, its version and its fields, never as code."""

    role: ClassVar[str]  # the key that holds its name in a setting
    name: ClassVar[str]
    given_name: ClassVar[str | None]  # None where `name` is made from the class's
    title: ClassVar[str]
    source: ClassVar[str]
    version: ClassVar[str] = "1"

    def __init_subclass__(cls) -> None:
        cls.given_name = vars(cls).get("name")
        if cls.is_own():  # so that a subclass of Up never passes for Up
            words = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", cls.__name__.strip("_"))
            cls.name = vars(cls).get("name", words.lower())
            cls.title = vars(cls).get("title", cls.name.replace("-", " ").capitalize())
            cls.source = vars(cls).get("source", "Your own")

    def __post_init__(self) -> None:
        rules = self.rules()
        for one in fields(self):
            if (value := getattr(self, one.name)) is not None or one.default is not None:
                object.__setattr__(self, one.name, rules[one.name].checked(one.name, value))

    @classmethod
    def is_own(cls) -> bool:
        return not cls.__module__.startswith("bpso.")

    @classmethod
    def rules(cls) -> dict[str, Parameter]:
        return {one.name: one.metadata.get("rule") or _usual_rule(one) for one in fields(cls)}

    def to_dict(self) -> dict[str, Any]:
        version = {"version": str(self.version)} if self.is_own() else {}
        return {self.role: self.name, **version, **{key: getattr(self, key) for key in self.rules()}}

    def seed_parts(self) -> dict[str, Any]:
        """What a setting's seed is derived from."""
        return self.to_dict()


def _usual_rule(one: Field[Any]) -> Parameter:
    """For a plain field: the paper's parameter of that name, or else any value of its type."""
    if one.name in PARAMETERS:
        return PARAMETERS[one.name]
    label, kind = one.name.replace("_", " ").capitalize(), getattr(one.type, "__name__", one.type)
    if kind in ("int", "float"):
        return Number(label, "", -(10**15), 10**15, whole=kind == "int")
    return Text(label, "")


@dataclass(frozen=True)
class Absent(Method):
    """Stands in for a user's own method whose code is not loaded. Its results can be read, but it cannot run."""

    stored: str  # JSON

    def __post_init__(self) -> None:
        values = self.to_dict()
        name = str(values[self.role])
        vars(self).update(name=name, title=name, version=str(values["version"]), source="Your own")

    def to_dict(self) -> dict[str, Any]:
        return json.loads(self.stored)


def not_loaded(role: str, name: str, version: str) -> InputError:
    return InputError(
        f"This needs the code of the {role} {name!r} in version {version}, which is never stored. "
        "Load its file with --plugin FILE.py or BPSO_PLUGINS, or pass the object itself in Python."
    )
