"""A race on screen: live, paused, finished or replayed."""

import time
from functools import partial

import streamlit as st

from bpso.analysis.comparisons import verdict
from bpso.dashboard.server.visitors import Kept
from bpso.dashboard.session import state_of, visitor
from bpso.dashboard.views.explore_state import Explore
from bpso.dashboard.widgets.chart import show_chart
from bpso.dashboard.widgets.intake import size_of
from bpso.dashboard.widgets.live import follow
from bpso.dashboard.widgets.messages import say
from bpso.dashboard.widgets.tables import download, show_table
from bpso.figures.over_time import View
from bpso.problems.knapsack import library
from bpso.problems.knapsack.formats.writers import to_json
from bpso.reports import race_report, race_tables
from bpso.reports.bundle import INSTANCE_FILE, write_bundle
from bpso.solving.race import Race
from bpso.support.text import counted, safe_file_name, shown_number

_PLAYBACK_SECONDS = 8


def show_race(kept: Kept, view: View) -> None:
    guest = visitor()
    guest.race_of(kept)

    def is_busy() -> bool:
        proving = not kept.settled and guest.knowledge(kept.plan.instance, kept.plan.baselines)[2]
        return bool(kept.job and kept.job.status.working) or proving or _playback_share(kept) < 1

    follow(partial(_draw_charts, kept, view), is_busy)
    race = guest.race_of(kept)
    if race and not (kept.job and kept.job.status.working):
        _show_findings(race)
        _show_exports(race, view)


def _playback_share(kept: Kept) -> float:
    number, began = state_of(Explore).playing or (None, 0)
    return (time.monotonic() - began) / _PLAYBACK_SECONDS if number == kept.number else 1


def _draw_charts(kept: Kept, view: View, busy: bool) -> None:
    race, job, plan = visitor().race_of(kept), kept.job, kept.plan
    about = f"{plan.instance.name} ({size_of(plan.instance)}), {counted(plan.runs, 'run')} each, {plan.engine} engine"
    until = None
    with st.container(key="status", gap="xsmall"):
        if job and job.active:
            done = race.iterations if race else 0
            say(
                f"Iteration {done:,} of {plan.iterations:,}, {job.status.outlook}: {about}",
                partial(st.progress, done / plan.iterations),
            )
        elif race:
            until = _replay(kept, race, about)
        say(job.error if job else "", st.error)
        if race and not kept.settled and not race.known.is_optimum and visitor().knowledge(plan.instance)[2]:
            st.caption("HiGHS is proving the optimum. Until then, Δ% is measured against the best value known.")
    if race is None:
        return
    convergence, diversity, boxes = race_report.race_charts(race, view, until, 200 if busy else 1000)
    boxes.layout["height"] = 300
    for column, chart, key in zip(st.columns(2), (convergence, diversity), ("convergence", "diversity"), strict=True):
        with column:
            show_chart(chart, key, kept.number)
    show_chart(boxes, "boxplots", kept.number)
    swarms = race_report.swarm_charts(race, until)
    for first in range(0, len(swarms), 3):
        for k, column in zip(range(first, len(swarms)), st.columns(min(len(swarms), 3)), strict=False):
            with column:
                show_chart(swarms[k], f"swarm-{k}", kept.number)
    st.caption(
        "The first run's swarm, with a row per particle (at most 60) and a coloured cell for each item that it takes "
        "(of the first 120). Upright stripes: frozen. Noise: exploring."
    )


def _replay(kept: Kept, race: Race, about: str) -> int:
    marks, key = sorted(race.snapshots), f"replay-{kept.number}"
    state, share = state_of(Explore), _playback_share(kept)
    playing = share < 1
    if playing:
        # A slider of its own: the browser echoes old positions, which the user's slider would take for a drag.
        key = f"playing-{kept.number}"
        st.session_state[key] = marks[int(share * len(marks))]
    elif state.playing and state.playing[0] == kept.number:
        st.session_state[key], state.playing = marks[-1], None
    mark = st.session_state.setdefault(key, marks[-1])
    ending = "Finished" if race.iterations == kept.plan.iterations else f"Stopped at iteration {race.iterations:,}"
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        if st.button("Hold" if playing else "Replay", key="replay", icon=":material/replay:"):
            state.playing = None if playing else (kept.number, time.monotonic())
            st.session_state[f"replay-{kept.number}"] = mark
            st.rerun()
        if len(marks) > 1:
            slider = partial(st.select_slider, options=marks, value=mark, key=key, disabled=playing)
            say(f"{ending}: {about}", partial(slider, help="Drag to go back to an iteration."))
    return st.session_state[key]


def _show_findings(race: Race) -> None:
    instance, (samples,) = race.plan.instance, race.outcomes.samples.values()
    for warning in [*race.warnings(), race.reference.caveat()]:
        say(warning, st.warning)
    say(verdict(samples), st.info)
    show_table(race_tables.race_table(race), "results")
    if best := race.best():
        st.header("The best selection", anchor=False)
        known = f"{race.reference.label}: {shown_number(race.reference.value)}."
        say(
            f"{best.contender} found a profit of {shown_number(best.profit)} with {int(best.selection.sum()):,} "
            f"of {counted(instance.items, 'item')}. {known}"
        )
        left, right = st.columns(2, gap="medium")
        with left:
            show_table(race_tables.selection_table(instance, best.selection), "selection")
        with right:
            show_table(race_tables.load_table(instance, best.selection), "loads")


def _show_exports(race: Race, view: View) -> None:
    instance, guest = race.plan.instance, visitor()
    st.header("Take it with you", anchor=False)
    name = f"race-{safe_file_name(instance.name)}.zip"
    help = (
        "Figures, tables, traces, the instance and a manifest. It takes a few seconds. "
        "Upload it to get this result back."
    )
    download(
        "Download everything", partial(write_bundle, race, view), name, "bundle", icon=":material/download:", help=help
    )
    with st.expander("Reproduce this"):
        source = (
            instance.name
            if library.is_vouched_for(instance) and instance.name.casefold() in library.entries()
            else INSTANCE_FILE
        )
        if source == INSTANCE_FILE:
            download(f"First save {INSTANCE_FILE}", partial(to_json, instance), INSTANCE_FILE, "instance-file")
        st.code(race_report.commands(race, source), "bash", wrap_lines=True)
        st.code(race_report.python_lines(race, source), "python", wrap_lines=True)
        st.caption("The page's address holds its controls, so a link restores them.")
    finished = {kept.number: found for kept in guest.races if not kept.active and (found := guest.race_of(kept))}
    if len(finished) > 1:
        with st.expander("Compare the kept results"):
            show_table(race_tables.races_table(finished), "kept")
