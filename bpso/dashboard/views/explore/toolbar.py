"""The buttons of the Explore page: running a race, lessons and uploads."""

import streamlit as st

from bpso.dashboard.server.history import KeptRace
from bpso.dashboard.server.limits import limits
from bpso.dashboard.session import state_of, visitor
from bpso.dashboard.views.explore.history import current
from bpso.dashboard.views.explore.lessons import attempt_at, load_lesson
from bpso.dashboard.views.explore.sidebar import at_hand
from bpso.dashboard.views.explore.state import Explore, Start
from bpso.dashboard.widgets import graph_intake, intake
from bpso.dashboard.widgets.controls import Controls, change, known_controls
from bpso.dashboard.widgets.live import draw_in_line, shown_as_active
from bpso.dashboard.widgets.messages import explained, say
from bpso.dashboard.widgets.view import view_controls
from bpso.figures.over_time import View
from bpso.problems.contract import Problem
from bpso.reports.bundle import is_bundle, read_bundle
from bpso.solving.race import RacePlan
from bpso.support.text import markdown_text
from bpso.teaching.lesson import our_lessons, read_lesson


def _command(name: str) -> None:
    if (kept := current()) and (job := kept.job) and job.active and not job.stopped:
        {"run": job.resume, "pause": job.pause, "step": job.step, "stop": job.stop}[name]()
    elif name in ("run", "step"):
        state_of(Explore).start = Start(paused=name == "step")
        draw_in_line()


def _close_upload() -> None:
    """The menu would cover the reader's questions. A second file first empties the field, and needs the menu open."""
    if st.session_state["upload"]:
        st.session_state["upload-menu"] = False


def toolbar(controls: Controls, plan: RacePlan | None, lesson: str) -> tuple[KeptRace | None, View, bool]:
    """Returns the race to show, how to draw its curves, and whether its swarms show their chances."""
    bar, notes = st.container(horizontal=True, vertical_alignment="center"), st.container()
    with notes, explained():
        state, races = state_of(Explore), visitor().races
        start, state.start = state.start, None  # no call of Streamlit may follow before the start: it can end this run
        if start and plan:
            state.race = races.start(plan, start.paused).number
            state.raced_lesson = lesson
            if lesson:
                state.attempts[state.race] = attempt_at(lesson, controls, start.prediction)
    kept = current()
    job = kept.job if kept and shown_as_active(kept.job) else None
    running, paused = bool(job and not job.status.paused), bool(job and job.status.paused)
    with bar:
        for label, command, icon, enabled, help in [
            ("Resume" if paused else "Run", "run", "play_arrow", paused or (plan is not None and not job), None),
            ("Pause", "pause", "pause", running, None),
            (
                "Step",
                "step",
                "skip_next",
                plan is not None or job is not None,
                "Advance by 1% of the budget, then wait. The Learn page follows a single iteration.",
            ),
            ("Stop", "stop", "stop", job is not None, None),
        ]:
            look: dict = {
                "type": "primary" if command == "run" else "secondary",
                "icon": f":material/{icon}:",
                "help": help,
            }
            st.button(label, key=command, on_click=_command, args=(command,), disabled=not enabled, **look)
        names = {one.title: name for name, one in our_lessons().items()}
        st.menu_button(
            "Lessons", [*names], key="lesson-menu", on_click=lambda: load_lesson(names[st.session_state["lesson-menu"]])
        )
        with st.popover("Upload", key="upload-menu", on_change="rerun"):
            label = 'A knapsack, a graph, a lesson, or a zip from "Download everything"'
            file = st.file_uploader(
                label, key="upload", max_upload_size=limits().upload_megabytes, on_change=_close_upload
            )
            intake.template_button("template")
        view = view_controls(controls, plan.instance.words.value if plan else "value")
        if lesson and lesson != state.raced_lesson:
            kept = None  # an earlier race could give the answer away
        help = "Shades each cell of a swarm's picture by the chance that its bit is 1. Half shaded is a coin toss."
        chances = bool(kept or "chances" in controls.unread) and controls.toggle("chances", False, "Show chances", help)
    with notes:
        if file:
            with explained():
                _take_in(file.getvalue(), file.name, file.file_id)
        _advise(plan)
    return kept, view, chances


def _take_in(data: bytes, name: str, upload: str) -> None:
    state = state_of(Explore)
    if is_bundle(data):
        if state.taken != (upload, ""):
            race = read_bundle(data)
            state.race, state.taken = visitor().races.add(race).number, (upload, "")
            at_hand(race.plan.instance)
            st.rerun()
        return
    if name.casefold().endswith(".toml"):
        if state.taken != (upload, ""):
            load_lesson(read_lesson(data).packed())
            state.taken = upload, ""
            st.rerun()
        return
    source, kept = intake.content_key(data, name), current()
    shown = (kept.job or kept.race) if kept else None
    raced = shown is not None and state.taken == (upload, shown.plan.instance.fingerprint)
    with st.expander(markdown_text(f"How {name} was read"), expanded=not raced), explained():
        if (problem := _read(data, name, source)) and state.taken != (now := (upload, problem.fingerprint)):
            state.taken = now
            change("explore", {"instance": problem.name})
            st.rerun()


def _read(data: bytes, name: str, source: str) -> Problem | None:
    if not (is_knapsack := graph_intake.is_knapsack(data, source)):
        return None if is_knapsack is None else graph_intake.take_in(data, name, source)
    if not (reading := intake.read_asking(data, name, source)):
        return None
    instances = visitor().own.add(source, reading.instances)
    say(intake.how_read(reading, instances), st.success)
    return instances[0]


def _advise(plan: RacePlan | None) -> None:
    if plan is None:
        st.info("Choose at least one schedule.")
        return
    visitor().proofs.knowledge(plan.instance)  # starts a proof, if one is needed
    has_penalty = any(setting.constraints == "penalty" for setting in plan.contenders.values())
    if has_penalty and (warning := plan.instance.penalty_warning()):
        say(warning, st.warning)
        st.button("Use repair", on_click=_use_repair)


def _use_repair() -> None:
    change("explore", dict.fromkeys(["constraints", *known_controls("explore", ".constraints")], "repair"))
