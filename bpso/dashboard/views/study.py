"""A study on screen: its progress, tables, tests, charts and exports."""

from functools import partial
from pathlib import Path

import streamlit as st

from bpso.analysis.comparisons import overall_verdict, ranking
from bpso.dashboard.server import studies
from bpso.dashboard.session import visitor
from bpso.dashboard.widgets.chart import show_chart
from bpso.dashboard.widgets.controls import Controls
from bpso.dashboard.widgets.live import follow, show_progress, shown_as_active
from bpso.dashboard.widgets.messages import say
from bpso.dashboard.widgets.tables import download, show_parts, show_table
from bpso.dashboard.widgets.tabs import lazy_tabs
from bpso.dashboard.widgets.view import view_controls
from bpso.figures import comparison
from bpso.reports import result_tables, study_report
from bpso.solving.outcomes import Outcomes
from bpso.studies import Study
from bpso.studies.added import Answers, add_results
from bpso.studies.plan_files import plan_to_toml
from bpso.studies.store import copy_of
from bpso.support.files import zipped


def study_buttons(store: Path) -> None:
    job = studies.job_of(store)
    if job and shown_as_active(job):
        if st.button("Stop", icon=":material/stop:"):
            job.stop()
            st.rerun()
        return
    with st.popover("Delete"):
        say(f"Delete {store.stem} and all of its runs?")
        if st.button("Yes, delete it"):
            studies.delete(store)
            st.rerun()
    if studies.is_ready(store):
        study = studies.opened(store)[0]
        done, planned = study.counts()
        if done < planned and st.button("Resume", type="primary", icon=":material/play_arrow:"):
            studies.start(visitor(), study.plan(), store)
            st.rerun()


def show_study(controls: Controls, store: Path) -> None:
    job = studies.job_of(store)
    busy = follow(partial(_draw_progress, store), lambda: bool(job and job.active), 1.5)
    if busy or not studies.is_ready(store):
        return
    study, outcomes = studies.opened(store)
    say("{:,} of {:,} runs are finished.".format(*study.counts()), st.caption)
    if not outcomes.samples:
        return
    say(overall_verdict(outcomes), st.info)
    say("\n".join(outcomes.caveats()[:5]), st.warning)
    parts = {"Summary": _summary, "By instance": _by_instance, "Tests": _tests, "Charts": partial(_charts, controls)}
    lazy_tabs(parts | {"Add your results": _outside, "Export": _export}, "study-tab", study, outcomes)


def _draw_progress(store: Path, busy: bool) -> None:
    if job := studies.job_of(store):
        show_progress(job, job.progress.doing or f"{job.progress.runs_done:,} of {job.progress.runs:,} runs")
    if busy and studies.is_ready(store) and (outcomes := studies.outcomes_so_far(store)).samples:
        show_table(result_tables.paper_table(outcomes, "Results so far"), "so-far")


def _summary(study: Study, outcomes: Outcomes) -> None:
    show_table(result_tables.summary_table(outcomes), "summary")
    if ranks := ranking(outcomes):
        show_chart(comparison.critical_difference(outcomes, ranks), "ranks", study.path.name)
    names = list(outcomes.samples)
    shown = st.multiselect("Boxplots for", names, names[:: -(-len(names) // 10)], key=f"boxes-{study.path.name}")
    if shown:
        show_chart(comparison.boxplots(outcomes.only(shown, list(outcomes.schedules))), "study-boxes", shown)


def _by_instance(study: Study, outcomes: Outcomes) -> None:
    show_table(result_tables.paper_table(outcomes), "by-instance")
    if any(outcomes.levels.values()):
        show_table(result_tables.baseline_table(outcomes), "baselines")
    show_table(study_report.settings_table(study), "settings")


def _tests(study: Study, outcomes: Outcomes) -> None:
    control = st.selectbox("Compare every other setting with", outcomes.settings, width=320)
    show_parts(result_tables.duel_tables(outcomes, control), "duels")


def _charts(controls: Controls, study: Study, outcomes: Outcomes) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        instance = st.selectbox("Instance", list(outcomes.samples))
        target = st.number_input(
            "Target Δ%", 0.0, 100.0, 0.5, 0.1, "%g", help="A run is on target once it is this close.", width=160
        )
        view = view_controls(controls)
    names = st.multiselect("Settings", outcomes.settings, outcomes.settings[:6], key=f"charted-{study.path.name}")
    chosen = outcomes.only([instance], names)
    if chosen.samples:
        charts = study_report.instance_charts(study, chosen, instance, view, target)
        for k, (chart, column) in enumerate(zip(charts, [*st.columns(2), *st.columns(2)], strict=True)):
            with column:
                show_chart(chart, f"study-chart-{k}", (study.path.name, instance))
        st.caption(
            f"Curves use up to {study_report.MOST_TRACED_RUNS:,} runs per setting. Results added from a file have none."
        )


def _outside(study: Study, outcomes: Outcomes) -> None:
    st.markdown(
        "A table with the columns `instance`, `name` and `profit`, and a row per run. "
        "Write `infeasible` for a failed run."
    )
    file = st.file_uploader("Your algorithm's results", max_upload_size=20)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        marks = {None: "As the file shows", "point": "Point", "comma": "Comma"}
        decimal = st.selectbox("Decimal mark", list(marks), format_func=marks.__getitem__, width=200)
        replace = st.checkbox("Replace results of the same name")
    if st.button("Add to the study", type="primary", disabled=file is None) and file:
        answers = Answers(decimal, existing="replace" if replace else None)
        change = add_results(study.path, file.getvalue(), file.name, answers)
        say("\n".join([*change.sentences(), *change.notes]), st.success)


def _export(study: Study, outcomes: Outcomes) -> None:
    def report() -> bytes:
        return zipped(study_report.report_files(study, study_report.study_document(study))[0].items())

    stem = study.path.stem
    for label, make, name in [
        ("Report: offline HTML, with every table and figure", report, f"{stem}-report.zip"),
        ("Runs, as tidy CSV", partial(study_report.runs_csv, study), f"{stem}-runs.csv"),
        ("Runs, in IOHprofiler's format", lambda: zipped(study_report.ioh_files(study)), f"{stem}-ioh.zip"),
        ("The study's file, which opens anywhere", partial(copy_of, study.path), study.path.name),
        ("Its plan", lambda: plan_to_toml(study.plan()), f"{stem}.toml"),
    ]:
        download(label, make, name, f"export-{label}", icon=":material/download:")  # type: ignore[arg-type]
