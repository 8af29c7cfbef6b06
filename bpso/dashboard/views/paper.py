"""The parts of the Paper page."""

from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path

import streamlit as st

from bpso.dashboard.server import studies
from bpso.dashboard.session import visitor
from bpso.dashboard.widgets.chart import show_chart
from bpso.dashboard.widgets.fetching import fetch_button
from bpso.dashboard.widgets.live import follow, show_progress, shown_as_active
from bpso.dashboard.widgets.messages import explained, say
from bpso.dashboard.widgets.tables import download, show_parts, show_table
from bpso.dashboard.widgets.tabs import lazy_tabs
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
    with st.container(horizontal=True):
        labels = {
            runs: f"{name}: {runs} runs, about {shown_duration(runs * per_run)}"
            for name, runs in (("Quick", QUICK_RUNS), ("Full", PAPER_RUNS))
        }
        pressed = [
            runs
            for runs, label in labels.items()
            if st.button(
                label, key=f"paper-{runs}", type="primary" if runs == QUICK_RUNS else "secondary", disabled=busy
            )
        ]
        stop = st.button("Stop", icon=":material/stop:", disabled=not busy)
    with st.container(), explained():
        if pressed:
            studies.start(visitor(), paper_plan(pressed[0]), store)
        elif stop and job:
            job.stop()
        if pressed or stop:
            st.rerun()


def show_paper(store: Path) -> None:
    job = studies.job_of(store)
    busy = follow(
        lambda _: show_progress(job, f"{job.progress.runs_done:,} of {job.progress.runs:,} runs" if job else ""),
        lambda: bool(job and job.active),
        1,
    )
    if busy:
        return
    if not studies.is_ready(store) or not is_complete(studies.opened(store)[1]):
        st.caption(
            "The verdicts appear once every experiment has runs. Finished runs are kept, "
            "so the full version goes on from the quick one."
        )
        return
    parts = {"Verdicts": _verdicts, "A. Constant w": _constant, "B. Up, Down, Con": _schedules}
    study, outcomes = studies.opened(store)
    lazy_tabs(parts | {"C. Budgets": _budgets, "D. Diversity": _diversity}, "paper-tab", study, evened(outcomes))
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

    download(
        "Download the whole report",
        everything,
        "paper.zip",
        "paper-zip",
        icon=":material/download:",
        help="It takes about half a minute.",
    )


def _constant(study: Study, outcomes: Outcomes) -> None:
    show_parts(report.constant_weight_parts(outcomes), "constant")


def _schedules(study: Study, outcomes: Outcomes) -> None:
    show_parts(report.schedule_parts(outcomes), "schedules")


def _budgets(study: Study, outcomes: Outcomes) -> None:
    instance = st.segmented_control("Instance", SIX, default=SIX[3], required=True)
    for budget, column in zip(BUDGETS, [*st.columns(2), *st.columns(2)], strict=True):
        with column:
            show_chart(report.budget_chart(study, outcomes, instance, budget), f"budget-{budget}", instance)


def _diversity(study: Study, outcomes: Outcomes) -> None:
    show_chart(report.diversity_chart(study, outcomes), "paper-diversity")
