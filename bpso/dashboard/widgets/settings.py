"""The controls that make settings: for all contenders together, and for each on its own."""

import secrets
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any

import streamlit as st

from bpso.algorithms.baseline import RANDOM_SEARCH
from bpso.algorithms.setting import SWARM_KEYS, Setting, all_rules, methods, rules_of
from bpso.algorithms.swarm.transfer import TRANSFERS
from bpso.dashboard.session import visitor
from bpso.dashboard.widgets.chart import show_chart
from bpso.dashboard.widgets.controls import Controls, as_text, change
from bpso.dashboard.widgets.formula import formula_control
from bpso.dashboard.widgets.messages import say
from bpso.figures import over_time
from bpso.schedules import Formula, Points
from bpso.schedules.points import points_text
from bpso.solving.engines import compiled_is_installed, engine_name
from bpso.support.errors import InputError
from bpso.support.method import Method
from bpso.support.parameters import PARAMETERS, Choice, Number
from bpso.support.text import markdown_text

DEFAULT_INSTANCE = "uncorrelated-70x5-s1"
_MOST_EXTRAS = 6
_SLIDERS = ("rho", "w", "w_differ")
_BUDGET = ("evaluations", "stop_at")
_BOUNDS = ("w_min", "w_max")


def instance_choice(controls: Controls) -> str:
    """Of a knapsack."""
    names = tuple(visitor().instance_names())
    return controls.choice(
        "instance", DEFAULT_INSTANCE, Choice("Instance", "Type to search. The Instances page adds more.", names)
    )


def _title(name: str) -> str:
    return methods()[name].title


def _read_defaults(kind: Any) -> dict[str, Any]:
    return {key: getattr(kind(), key) for key in kind.rules()}


_defaults: Callable[[type[Method]], dict[str, Any]] = cache(_read_defaults)  # type: ignore[assignment]


def _usual() -> dict[str, Any]:
    """Each parameter's default, as the first schedule or algorithm that takes it has it."""
    own = {key: value for kind in reversed(methods().values()) for key, value in _defaults(kind).items()}
    return own | Setting().to_dict()


def _prefix(kind: type[Method]) -> str:
    """Contenders share a control where they agree on its meaning and its default. Any other has its own."""
    agrees = kind.rules().items() <= all_rules().items() and _defaults(kind).items() <= _usual().items()
    return "" if agrees else f"{kind.name}-"


def schedule_controls(controls: Controls) -> tuple[list[str], dict[str, Any]]:
    """The chosen schedules and algorithms, and their parameters by the names of their controls."""
    help = "How the inertia weight w changes during a run (Con keeps it constant), or another algorithm. All will race."
    rule = Choice("Schedules", help, tuple(methods()))
    chosen = controls.several("schedules", ["up", "down", "con"], rule, _title, in_bulk=False)
    kinds = [methods()[name] for name in chosen]
    values = schedule_values(controls, (key for kind in kinds if not _prefix(kind) for key in kind.rules()))
    for kind in filter(_prefix, kinds):
        say(kind.title, st.caption)
        own = schedule_values(controls, kind.rules(), _prefix(kind), _defaults(kind), kind.rules())
        values |= {_prefix(kind) + key: value for key, value in own.items()}
    return chosen, values


def schedule_values(
    controls: Controls,
    keys: Iterable[str],
    prefix: str = "",
    usual: Mapping[str, Any] | None = None,
    rules: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    values: dict[str, Any] = {}
    usual, rules, keys = usual or _usual(), rules or all_rules(), dict.fromkeys(keys)
    for key in keys:
        name, rule = prefix + key, rules[key]
        if key in _BOUNDS and all(bound in keys for bound in _BOUNDS):
            if key not in values:
                names, defaults = (f"{prefix}w_min", f"{prefix}w_max"), (usual["w_min"], usual["w_max"])
                help = "Up rises from w_min to w_max, and Down falls. Low w explores; high w exploits."
                values["w_min"], values["w_max"] = controls.span("Weight bounds w_min, w_max", names, defaults, help)
        elif key == "points":
            values[key] = _points(controls, name, points_text(Points(usual[key]).points))
        elif rule is Formula.rules()["formula"]:
            values[key] = formula_control(controls, name, usual[key])
        elif isinstance(rule, Number):
            values[key] = (controls.slider if key in _SLIDERS else controls.number)(name, usual[key], rule)
        elif isinstance(rule, Choice):
            values[key] = controls.choice(name, usual[key], rule)
        elif isinstance(usual[key], str):
            values[key] = controls.text(name, rule.label, usual[key], rule.help) or usual[key]
        else:
            values[key] = usual[key]
    return values


def _points(controls: Controls, name: str, default: str) -> str:
    import pandas as pd

    text, key = controls.value(name, default, lambda text: points_text(Points(text).points)), controls.key(name)
    editor, start = st.session_state.get(key, (key, None))
    if editor not in st.session_state:
        # An editor keeps its changes apart from its first rows and cannot be set, so other points need a new editor.
        start = pd.DataFrame(Points(text).points, columns=["progress", "w"])
        st.session_state[key] = (editor := f"{key}-{secrets.token_hex(4)}"), start
    st.caption("Own points, joined by straight lines. Add one in the last row.")
    columns = {
        "progress": st.column_config.NumberColumn("Progress t/T", min_value=0.0, max_value=1.0, format="plain"),
        "w": st.column_config.NumberColumn("Weight w", min_value=0.0, max_value=2.0, format="plain"),
    }
    rows = st.data_editor(start, key=editor, num_rows="dynamic", hide_index=True, column_config=columns)
    if len(whole := rows.dropna()) < len(rows):
        st.caption("A row counts once both of its cells are filled.")
    try:
        text = points_text(Points(sorted(whole.to_numpy(float).tolist())).points)
    except InputError as error:
        say(f"{error} The last valid points are used.", st.warning)
    return controls.record(name, text, default)


def swarm_values(
    controls: Controls, prefix: str = "", usual: Mapping[str, Any] | None = None, keys: Iterable[str] = SWARM_KEYS
) -> dict[str, Any]:
    values: dict[str, Any] = {}
    usual = usual or _usual()
    for key in keys:
        if isinstance(rule := PARAMETERS[key], Number):
            values[key] = controls.number(prefix + key, usual.get(key))
        elif isinstance(rule, Choice) and key != "transfer":
            pills = len(rule.options) == 2  # more would wrap in a contender's own panel
            values[key] = controls.choice(prefix + key, usual[key], shown=str.capitalize, pills=pills)
        else:
            values[key] = controls.choice(
                prefix + key, usual[key], shown=lambda name: f"{name.upper()}: {TRANSFERS[name].formula}"
            )
            show_chart(over_time.transfer(values[key], values["v_max"]), f"{controls.page}-{prefix}transfer-chart")
    return values


def runs_control(controls: Controls, default: int, most: int) -> int:
    return controls.number("runs", default, Number("Runs", PARAMETERS["runs"].help, 1, most, whole=True))


def seed_control(controls: Controls) -> int:
    return controls.number("seed", 1)


def engine_control(controls: Controls, default: str) -> str:
    options = ("numpy", "compiled") if compiled_is_installed() else ("numpy",)
    help = "Both run the same algorithm. The compiled one is several times faster, and needs the extra 'fast'."
    return controls.choice("engine", engine_name(default), Choice("Engine", help, options), pills=True)


def setting_of(values: dict[str, Any]) -> Setting:
    """A budget in evaluations takes the place of one in iterations."""
    return Setting.from_dict(values | {"iterations": None} if values.get("evaluations") else values)


def contender_controls(controls: Controls, schedules: list[str], shared: Mapping[str, Any]) -> dict[str, Setting]:
    """A name, and optionally a whole setting, for each chosen schedule and for each extra contender."""
    usual, contenders = {**_usual(), **shared}, dict[str, Setting]()
    count = Number("", "", 0, _MOST_EXTRAS, whole=True)
    extras = controls.value(
        "extra", 0, lambda text: count.checked("extra", int(text[:9]) if text.isdecimal() else text)
    )
    for slot in [*schedules, *(f"x{k}" for k in range(1, controls.record("extra", extras, 0) + 1))]:
        with st.container(border=True):
            own = slot not in methods()
            schedule = (
                controls.choice(f"{slot}.schedule", "up", Choice("Schedule", "", tuple(methods())), _title)
                if own
                else slot
            )
            kind = methods()[schedule]
            own_prefix = _prefix(kind)
            values = usual | {key: usual.get(own_prefix + key, value) for key, value in _defaults(kind).items()}
            swarm_keys = [key for key in (*SWARM_KEYS, *_BUDGET) if key in rules_of(kind) and key in shared]
            name = controls.text(f"{slot}.name", f"Name of {kind.title}", kind.title) or kind.title
            if own or controls.toggle(f"{slot}.own", False, f"Give {kind.title} its own setting"):
                values |= schedule_values(controls, kind.rules(), f"{slot}.", values, kind.rules())
                with st.expander("Its swarm"):
                    values |= swarm_values(controls, f"{slot}.", usual, swarm_keys)
        base, copy = name, 1
        while name in contenders or name == RANDOM_SEARCH:
            name = f"{base} {(copy := copy + 1)}"
        contenders[name] = setting_of(
            {kind.role: schedule} | {key: values[key] for key in rules_of(kind) if key in values}
        )
    with st.container(horizontal=True):
        st.button(
            "Add a contender",
            on_click=change,
            args=(controls.page, {"extra": str(extras + 1)}),
            disabled=extras >= _MOST_EXTRAS,
        )
        if extras:
            st.button("Remove the last", on_click=change, args=(controls.page, {"extra": str(extras - 1)}))
    return contenders


def show_formulas(settings: Iterable[Setting]) -> None:
    with st.expander("Formulas and sources"):
        for kind in dict.fromkeys(type(setting.method) for setting in settings):
            st.caption(f"**{markdown_text(kind.title)}** ({markdown_text(kind.source)})")
            latex = "" if "formula" in kind.rules() else getattr(kind, "formula", "")  # a typed one is no LaTeX
            for part in filter(None, latex.split(r",\quad")):
                st.latex(part)


def link_to(setting: Setting) -> dict[str, str]:
    """The Explore controls that give this setting."""
    kind, values = type(setting.method), setting.to_dict()
    own = {_prefix(kind) + key: values.pop(key) for key in kind.rules()}
    if "points" in own:
        own["points"] = points_text(own["points"])
    shared = dict.fromkeys(_BUDGET) | {key: value for key, value in values.items() if key in rules_of(kind)}
    return {"schedules": setting.method.name} | {key: as_text(value) for key, value in (own | shared).items()}
