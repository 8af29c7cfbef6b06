"""The sidebar of the Explore page."""

from contextlib import suppress
from dataclasses import replace

import streamlit as st

from bpso.algorithms.baseline import RANDOM_SEARCH, random_search
from bpso.algorithms.preset import Best
from bpso.algorithms.setting import Setting
from bpso.dashboard.server.limits import is_shared
from bpso.dashboard.session import visitor
from bpso.dashboard.widgets import settings
from bpso.dashboard.widgets.chart import show_chart
from bpso.dashboard.widgets.controls import Controls, as_text, change, load
from bpso.dashboard.widgets.messages import explained, say
from bpso.dashboard.widgets.problems import problem_choice
from bpso.dashboard.widgets.search import search_controls
from bpso.figures import over_time
from bpso.problems.contract import Problem
from bpso.problems.knapsack.instance import Instance
from bpso.problems.registry import is_named
from bpso.reports.race_words import options_of, parameters_text
from bpso.solving.engines import compiled_is_installed, has_kernel
from bpso.solving.race import RacePlan
from bpso.support.errors import InputError

VIEW = ("y", "x", "diversity", "magnify", "chances")


def class_link() -> dict[str, str]:
    """What a shared server adds to the bare address and to the lessons. Any other link keeps its meaning."""
    return {"engine": "compiled"} if is_shared() and compiled_is_installed() else {}


def race_controls(controls: Controls) -> RacePlan | None:
    """None while no contender is chosen."""
    first_engine = class_link().get("engine", "numpy") if controls.is_bare else "numpy"
    with st.sidebar:
        instance = problem_choice(controls)
        schedules, shared = settings.schedule_controls(controls)
        best_slot, preview = st.container(), st.container()
        runs = settings.runs_control(controls, 20, 1000)
        values, seed, engine, baselines = search_controls(controls, [instance], first_engine)
        if class_link() and has_kernel(instance):
            controls.record("engine", engine, None)  # or the defaults on numpy would have the bare address
        with st.expander("Names and own settings"):
            chosen = settings.contender_controls(controls, schedules, shared | values)
        settings.show_formulas(chosen.values())
    contenders = {name: setting.resolved(instance) for name, setting in chosen.items()}
    if not contenders:
        return None
    with preview, explained():
        show_chart(over_time.schedules(contenders, instance.items), "schedules")
    with best_slot:
        for name, best in _best_control(controls, instance, next(iter(contenders.values()))).items():
            contenders[name if name not in contenders else f"{name} (preset)"] = best
    if baselines:
        contenders[RANDOM_SEARCH] = random_search(next(iter(contenders.values())))
    return RacePlan(instance, contenders, runs, seed, engine, baselines)


def _best_beside(first: Setting, instance: Problem) -> Setting:
    return Setting().changed(preset=Best.name, evaluations=first.budget, stop_at=first.stop_at).resolved(instance)


def _best_control(controls: Controls, instance: Problem, first: Setting) -> dict[str, Setting]:
    """One click adds the preset as a contender. Its population is its own, so time must count evaluations."""
    if not controls.record("best", controls.value("best", False, lambda text: text == "1"), False):
        help = "Adds the strongest setting that we know for this problem, with the first contender's evaluations."
        st.button(
            "Add the best preset", help=help, on_click=change, args=("explore", {"best": "1", "x": "evaluations"})
        )
        return {}
    best = _best_beside(first, instance)
    picked = parameters_text(dict(list(options_of(best).items())[1:]))
    say(f"{Best.title} is {best.method.title} with {picked}.", st.caption)
    st.button("Remove the best preset", on_click=change, args=("explore", {"best": "0"}))
    return {Best.title: best}


def load_keeping(link: dict[str, str], *names: str) -> None:
    """Sets all controls from a link, but for these and the axes, which stay as they are."""
    now = visitor().links.get("explore", {})
    load("explore", {name: now[name] for name in (*names, *VIEW) if name in now} | link)


def at_hand(instance: Problem) -> Problem:
    """A result's instance. One that the visitor does not have, or has changed, is added under a name that is free."""
    guest = visitor()
    with suppress(InputError):
        if guest.problem(instance.name).fingerprint == instance.fingerprint:
            return instance
    if isinstance(instance, Instance):
        return guest.own.add(f"result {instance.fingerprint}", [instance])[0]
    return instance if is_named(instance) else guest.others.add(f"result {instance.fingerprint}", [instance])[0]


def load_race(plan: RacePlan) -> None:
    plan.check_code()
    load_keeping(link_of(replace(plan, instance=at_hand(plan.instance))))


def describes(wanted: RacePlan | None, plan: RacePlan) -> bool:
    """Whether both give the same runs under the same names."""
    same_instance = wanted is not None and wanted.instance.fingerprint == plan.instance.fingerprint
    return same_instance and wanted == replace(plan, instance=wanted.instance)  # type: ignore[union-attr]


def link_of(plan: RacePlan) -> dict[str, str]:
    """The controls that give this race. A contender shares the others' controls where it agrees with them."""
    link: dict[str, object] = {
        "instance": plan.instance.name,
        "runs": plan.runs,
        "seed": plan.seed,
        "engine": plan.engine,
    }
    shared: dict[str, str] = {}
    slots: list[str] = []
    extras = 0
    for name, setting in plan.contenders.items():
        if name == RANDOM_SEARCH:
            continue
        if (
            name == Best.title
            and slots
            and setting == _best_beside(next(iter(plan.contenders.values())), plan.instance)
        ):
            link["best"] = True
            continue
        for key in ("iterations", "particles"):  # beside evaluations, iterations would contradict other particles
            if (automatic := setting.changed(**{key: None})).resolved(plan.instance) == plan.contenders[name]:
                setting = automatic
        wanted = settings.link_to(setting)
        method = wanted.pop("schedules")
        if extras or method in slots:
            slot = f"x{(extras := extras + 1)}"
            link[f"{slot}.schedule"] = method
        else:
            slots.append(slot := method)
        if name != setting.method.title:
            link[f"{slot}.name"] = name
        if not extras and all(shared.get(key, text) == text for key, text in wanted.items()):
            shared |= wanted
        else:
            own = list(options_of(plan.contenders[name]).items())[1:]
            link |= {f"{slot}.{key}": value for key, value in own} | ({} if extras else {f"{slot}.own": True})
    link |= {"schedules": slots, "extra": extras, "baselines": plan.baselines}
    return {key: text for key, text in shared.items() if text} | {key: as_text(value) for key, value in link.items()}
