"""A study on screen: its progress, tables, tests, charts and exports."""

from functools import partial
from pathlib import Path

import streamlit as st

from bpso.dashboard.server import studies
from bpso.dashboard.views.studies.added import added_results
from bpso.dashboard.widgets.axes import axes_menu
from bpso.dashboard.widgets.chart import show_chart, show_charts
from bpso.dashboard.widgets.controls import Controls
from bpso.dashboard.widgets.display import lazy_tabs, say
from bpso.dashboard.widgets.jobs import follow, show_progress
from bpso.dashboard.widgets.tables import download, show_parts, show_table
from bpso.reports import ioh_export, result_tables, study_report
from bpso.reports.journal_table import journal_table
from bpso.solving.outcomes import Outcomes
from bpso.studies import Study
from bpso.studies.added.traces import traced_names
from bpso.studies.plan_files import plan_to_toml
from bpso.studies.store import copy_of
from bpso.support.files import zipped
from bpso.support.text import some


def show_study(controls: Controls, store: Path) -> None:
    job = studies.job_of(store)
    busy = follow(partial(_draw_progress, store), lambda: bool(job and job.active), 1.5)
    if busy or not store.exists():
        return
    study, outcomes = studies.opened(store)
    say(study_report.progress_sentence(study), st.caption)
    if not outcomes.samples:
        st.info("Resume it to compute them." if study.sizes() else "This study was stopped before it stored its plan.")
        return
    say("\n".join(study_report.study_headline(study, outcomes)), st.info)
    say("\n".join(outcomes.caveats()[:5]), st.warning)
    parts = {"Summary": _summary, "By instance": _by_instance, "Tests": _tests, "Charts": partial(_charts, controls)}
    lazy_tabs(parts | {"Add your results": added_results, "Export": _export}, "study-tab", study, outcomes)


def _draw_progress(store: Path, busy: bool) -> None:
    if job := studies.job_of(store):
        show_progress(job, job.doing)
    if busy and studies.is_ready(store) and (outcomes := studies.outcomes_so_far(store)).samples:
        show_table(result_tables.paper_table(outcomes, "Results so far"), "so-far")


def _summary(study: Study, outcomes: Outcomes) -> None:
    efforts = result_tables.effort_tables(study.efforts())
    show_parts([*study_report.summary_parts(study, outcomes), *efforts], "summary")
    names = list(outcomes.samples)
    shown = st.multiselect("Boxplots for", names, names[:: -(-len(names) // 10)], key=f"boxes-{study.path.name}")
    if shown:
        show_chart(study_report.boxplots(study, outcomes.only(shown, list(outcomes.schedules))), "study-boxes", shown)


def _by_instance(study: Study, outcomes: Outcomes) -> None:
    show_table(result_tables.paper_table(outcomes), "by-instance")
    if any(outcomes.levels.values()):
        show_table(result_tables.baseline_table(outcomes), "baselines")
    show_table(study_report.settings_table(study), "settings")


def _tests(study: Study, outcomes: Outcomes) -> None:
    control = st.selectbox("Compare every other setting with", outcomes.settings, width=320)
    show_parts([journal_table(outcomes, control), *result_tables.duel_tables(outcomes, control)], "duels")


def _charts(controls: Controls, study: Study, outcomes: Outcomes) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        instance = st.selectbox("Instance", list(outcomes.samples))
        target = st.number_input(
            "Target Δ%", 0.0, 100.0, 0.5, 0.1, "%g", help="A run is on target once it is this close.", width=160
        )
        view = axes_menu(controls, outcomes.reference(instance).noun)
    names = st.multiselect("Settings", outcomes.settings, outcomes.settings[:6], key=f"charted-{study.path.name}")
    chosen = outcomes.only([instance], names)
    if not chosen.samples:
        return
    charts = study_report.instance_charts(study, chosen, instance, view, target)
    show_charts({f"study-chart-{k}": chart for k, chart in enumerate(charts)}, 2, (study.path.name, instance))
    traced = {name: own[instance] for name, own in traced_names(study).items() if instance in own and name in names}
    note = f"Curves use up to {study_report.MOST_TRACED_RUNS:,} runs per setting."
    if any(traced.values()):
        note += " Added results have no diversity and no iterations, so time counts evaluations."
    if lacking := [name for name in traced if not traced[name]]:
        note += f" There is no curve for {some(lacking)}, since not all runs came with a trace."
    say(note, st.caption)


def _export(study: Study, outcomes: Outcomes) -> None:
    def report() -> bytes:
        return zipped(study_report.report_files(study, study_report.study_document(study))[0].items())

    stem = study.path.stem
    download("Report: offline HTML, with every table and figure", report, f"{stem}-report.zip")
    download("Runs, as tidy CSV", partial(study_report.runs_csv, study), f"{stem}-runs.csv")
    download("Runs, in IOHprofiler's format", lambda: zipped(ioh_export.ioh_files(study)), f"{stem}-ioh.zip")
    download("The study's file, which opens anywhere", partial(copy_of, study.path), study.path.name)
    download("Its plan", lambda: plan_to_toml(study.plan()), f"{stem}.toml")
    say(ioh_export.ioh_omission(study), st.caption)
