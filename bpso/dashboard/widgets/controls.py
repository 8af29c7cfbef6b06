"""Widgets whose values outlast a visit to another page and are held in the page's URL.

A preset, a link and a jump from another page are all the same thing: texts by name.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from bpso.dashboard.session import Tab, state_of, visitor
from bpso.dashboard.widgets.address import correct_address
from bpso.dashboard.widgets.messages import say
from bpso.support.errors import InputError, unknown_name
from bpso.support.parameters import PARAMETERS, Choice, Number
from bpso.support.text import markdown_text

_PARTING = "|"


@dataclass
class _State:
    link: dict[str, str]  # the texts that no control has read yet
    values: dict[str, Any] = field(default_factory=dict)
    replaced: set[str] = field(default_factory=set)  # the controls whose new value the browser may not have yet
    faults: list[str] = field(default_factory=list)


def _state(page: str) -> _State:
    """After a reload, the other pages come back as this visitor left them."""
    return state_of(Tab).pages.setdefault(page, _State(dict(visitor().links.get(page, {}))))


def load(page: str, link: Mapping[str, str]) -> None:
    """Set a page's controls from a link, and those that it does not name to their defaults."""
    old = _state(page)
    state_of(Tab).pages[page] = _State(dict(link), replaced={*old.replaced, *old.values})


def change(page: str, link: Mapping[str, str]) -> None:
    """Set some of a page's controls, and leave the others."""
    old = _state(page)
    values = {name: value for name, value in old.values.items() if name not in link}
    state_of(Tab).pages[page] = _State({**old.link, **link}, values, old.replaced | (old.values.keys() & link))


def as_text(value: Any) -> str:
    if isinstance(value, list):
        return _PARTING.join(str(one).replace("%", "%25").replace(_PARTING, "%7C") for one in value)
    return "" if value is None else str(int(value) if isinstance(value, bool) else value)


class Controls:
    def __init__(self, page: str) -> None:
        tab = state_of(Tab)
        if tab.controls is None and (st.query_params or not (tab.has_moved or page in tab.pages)):
            load(page, st.query_params.to_dict())
        self.page, self._state, tab.controls = page, _state(page), self
        self._changed: dict[str, str] = {}

    def key(self, name: str) -> str:
        return f"{self.page}-control-{name}"

    def value(self, name: str, default: Any, parse: Callable[[str], Any]) -> Any:
        """What the control starts with: its last value, or the link's, or the default."""
        state = self._state
        if name in state.replaced and self.key(name) in st.session_state:
            del st.session_state[self.key(name)]
        if name in state.link:
            try:
                state.values[name] = parse(state.link.pop(name))
            except InputError as error:
                state.faults.append(f"In the link: {error} The default is used.")
        return state.values.get(name, default)

    def record(self, name: str, value: Any, default: Any) -> Any:
        self._state.values[name] = value
        if value != default:
            self._changed[name] = as_text(value)
        return value

    def _start(self, name: str, value: Any) -> str:
        st.session_state.setdefault(self.key(name), value)
        return self.key(name)

    def publish(self) -> None:
        """After the last control: write the URL, and say what was wrong with the link."""
        tab = state_of(Tab)
        if tab.address not in (None, self._changed):
            st.query_params.from_dict(self._changed)  # a step that Back undoes
        with st.container(gap=None):
            correct_address(self._changed)
            say("\n".join(self._state.faults[:5]), st.warning)
        tab.address = visitor().links[self.page] = self._changed

    def delivered(self) -> None:
        """The page was drawn to its end. A drawing that is cut short may never reach the browser."""
        self._state.replaced.clear()
        self._state.faults.clear()

    def _number(self, name: str, default: Any, rule: Number) -> Any:
        def parse(text: str) -> Any:
            try:
                return (
                    rule.checked(name, int(text) if text.isdecimal() else float(text))
                    if text or default is not None
                    else None
                )
            except ValueError as error:
                raise (
                    error if isinstance(error, InputError) else InputError(f"{name} is {text[:40]!r}, not a number.")
                ) from None

        return self.value(name, default, parse)

    def number(self, name: str, default: Any, rule: Number | None = None) -> Any:
        """With a default of None the field may stay empty."""
        rule = rule or _rule(name)
        kind = int if rule.whole else float
        key = self._start(name, self._number(name, default, rule))
        limits: dict[str, Any] = {
            "min_value": kind(rule.low),
            "max_value": kind(rule.high),
            "step": 1 if rule.whole else rule.step,
        }
        now = st.session_state[key]
        start: dict[str, Any] = {"value": None, "placeholder": "automatic"}
        if default is not None:
            start = {"value": kind(default if now is None else now)}
        shown = "%d" if rule.whole else "%g"
        value = st.number_input(
            rule.label, key=key, help=rule.help, format=shown, persist_state="session", **limits, **start
        )
        return self.record(name, default if value is None else value, default)

    def slider(self, name: str, default: float, rule: Number | None = None) -> Any:
        rule = rule or _rule(name)
        value = self._number(name, default, rule)
        key, kind = self._start(name, value), int if rule.whole else float
        span = kind(rule.low), kind(_top(rule, value))
        step = 1 if rule.whole else rule.step
        value = st.slider(rule.label, *span, kind(value), key=key, step=step, help=rule.help, format="%g")
        return self.record(name, value, default)

    def span(self, label: str, names: tuple[str, str], defaults: tuple[float, float], help: str) -> tuple[float, float]:
        """A lower and an upper inertia weight."""
        rule = _rule("w")
        if names[1] in self._state.replaced:  # one widget holds both
            self._state.replaced.add(names[0])
        low, high = (self._number(name, default, rule) for name, default in zip(names, defaults, strict=True))
        if low > high:
            self._state.faults.append(
                f"In the link: {names[0]} is {low}, but must be at most {names[1]}, which is {high}. "
                "The defaults are used."
            )
            low, high = defaults
        key = self._start(names[0], both := (float(low), float(high)))
        low, high = st.slider(label, 0.0, _top(rule, high), both, key=key, step=rule.step, help=help, format="%g")
        return self.record(names[0], low, defaults[0]), self.record(names[1], high, defaults[1])

    def choice(
        self,
        name: str,
        default: str,
        rule: Choice | None = None,
        shown: Callable[[str], str] = str,
        pills: bool = False,
    ) -> str:
        rule = rule or _rule(name)
        options = rule.options
        value = self.value(name, default, lambda text: _among(text, options, name))
        key = self._start(name, value)
        if st.session_state[key] not in options:
            st.session_state[key] = default
        value = st.session_state[key]
        if pills:
            value = st.segmented_control(
                rule.label, options, default=value, key=key, help=rule.help or None, format_func=shown, required=True
            )
        else:
            index = options.index(value) if value in options else 0
            value = st.selectbox(rule.label, options, index, key=key, help=rule.help or None, format_func=shown)
        return self.record(name, value, default)

    def several(self, name: str, default: list[str], rule: Choice, shown: Callable[[str], str] = str) -> list[str]:
        def parse(text: str) -> list[str]:
            parts = (part.replace("%7C", _PARTING).replace("%25", "%") for part in text.split(_PARTING) if part)
            return list(dict.fromkeys(_among(part, rule.options, name) for part in parts))

        key = self._start(name, self.value(name, default, parse))
        if not set(st.session_state[key]) <= set(rule.options):
            st.session_state[key] = [one for one in st.session_state[key] if one in rule.options]
        value = st.multiselect(rule.label, rule.options, st.session_state[key], shown, key=key, help=rule.help)
        return self.record(name, value, default)

    def toggle(self, name: str, default: bool, label: str, help: str | None = None) -> bool:
        key = self._start(name, self.value(name, default, lambda text: _among(text, ("0", "1"), name) == "1"))
        return self.record(name, st.toggle(markdown_text(label), st.session_state[key], key=key, help=help), default)

    def text(self, name: str, label: str, placeholder: str = "", help: str | None = None) -> str:
        key = self._start(name, self.value(name, "", lambda text: text[:60]))
        value = st.text_input(markdown_text(label), st.session_state[key], 60, key, placeholder=placeholder, help=help)
        return self.record(name, value, "").strip()


def _rule(name: str) -> Any:
    """A contender's own control, such as up.rho, follows the parameter after the dot."""
    return PARAMETERS[name.rpartition(".")[2]]


def _top(rule: Number, value: float) -> float:
    """A slider for w stops at 1.2, where the useful range ends, unless a link asks for more."""
    return 1.2 if rule.high == _rule("w").high and not rule.whole and value <= 1.2 else float(rule.high)


def _among(text: str, options: Sequence[str], name: str) -> str:
    by_lower = {option.casefold(): option for option in options}
    if text not in options and text.casefold() not in by_lower:
        raise unknown_name(name, text, by_lower, " " if len(options) > 20 else "")
    return text if text in options else by_lower[text.casefold()]


def known_controls(page: str, ending: str) -> list[str]:
    return [name for name in _state(page).values if name.endswith(ending)]
