"""The parts of the Paper page."""

from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path

import streamlit as st

from bpso.dashboard.server import studies
from bpso.dashboard.session import visitor
from bpso.dashboard.widgets.chart import show_chart, show_charts
from bpso.dashboard.widgets.display import explained, lazy_tabs, say
from bpso.dashboard.widgets.jobs import follow, show_progress, shown_as_active, stop_button
from bpso.dashboard.widgets.problems import fetch_button
from bpso.dashboard.widgets.tables import download, show_parts, show_table
from bpso.paper import report
from bpso.paper.evidence import evened
from bpso.paper.plan import BUDGETS, PAPER_RUNS, QUICK_RUNS, SIX, is_complete, missing_sets, paper_plan
from bpso.reports.study_report import report_files
from bpso.reports.table import Table
from bpso.solving.outcomes import Outcomes
from bpso.studies import Study
from bpso.studies.estimates import estimated_seconds
from bpso.support.files import zipped
from bpso.support.text import shown_duration


def paper_store() -> Path:
    return visitor().folder / "paper" / "paper.sqlite"


@cache
def _seconds_per_run() -> float:
    return estimated_seconds(paper_plan(1))


def toolbar(store: Path) -> None:
    if missing := missing_sets():
        st.info("The paper's 65 instances are other people's data, and are not on this machine yet.")
        fetch_button(missing)
        return
    with st.spinner("Timing this machine…"):
        per_run = _seconds_per_run()
    job = studies.job_of(store)
    busy = shown_as_active(job)
    bar, notes = st.container(horizontal=True), st.container()
    for name, runs in (("Quick", QUICK_RUNS), ("Full", PAPER_RUNS)):
        label = f"{name}: {runs} runs, about {shown_duration(runs * per_run)}"
        if bar.button(label, f"paper-{runs}", type="primary" if runs == QUICK_RUNS else "secondary", disabled=busy):
            with notes, explained():
                studies.start(visitor(), paper_plan(runs), store)
                st.rerun()
    with bar:
        stop_button(job)


def show_paper(store: Path) -> None:
    job = studies.job_of(store)
    if job and follow(lambda _: show_progress(job, job.doing), lambda: job.active, 1):
        return
    if not studies.is_ready(store) or not is_complete(studies.opened(store)[1]):
        st.caption(
            "The verdicts appear once every experiment has runs. Finished runs are kept, "
            "so the full version goes on from the quick one."
        )
        return
    study, outcomes = studies.opened(store)
    even = evened(outcomes)
    parts = {
        "Verdicts": lambda: _verdicts(study, even),
        "A. Constant w": lambda: show_parts(report.constant_weight_parts(study, even), "constant"),
        "B. Up, Down, Con": lambda: show_parts(report.schedule_parts(study, even), "schedules"),
        "C. Budgets": lambda: _budgets(study, even),
        "D. Diversity": lambda: show_chart(report.diversity_chart(study, even), "paper-diversity"),
    }
    lazy_tabs(parts, "paper-tab")
    say(report.runs_used(outcomes), st.caption)


@lru_cache(maxsize=4)
def _judged(store: Path, stamp: object) -> tuple[Table, Table]:
    opened = studies.opened(store)
    return report.verdict_table(*opened), report.check_table(*opened)


def _verdicts(study: Study, outcomes: Outcomes) -> None:
    with st.spinner("Judging the claims…"):
        table, checks = _judged(study.path, studies.stamp(study.path))
    say(table.note, st.info)
    show_table(replace(table, note=""), "verdicts")
    show_table(checks, "own-checks")
    say(report.TUNED_CONSTANT, st.caption)

    def everything() -> bytes:
        return zipped(report_files(study, report.paper_document(study, outcomes, table))[0].items())

    download("Download the whole report", everything, "paper.zip", help="It takes about half a minute.")


def _budgets(study: Study, outcomes: Outcomes) -> None:
    instance = st.segmented_control("Instance", SIX, default=SIX[3], required=True)
    charts = {f"budget-{budget}": report.budget_chart(study, outcomes, instance, budget) for budget in BUDGETS}
    show_charts(charts, 2, instance)
