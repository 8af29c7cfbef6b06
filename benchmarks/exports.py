"""The share of a race's zip and of a study's report that goes to Chrome, and a PDF with and without it."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from unittest.mock import patch

import bpso
from bpso.figures.over_time import View
from bpso.reports import images, race_report, study_report
from bpso.reports.bundle import write_bundle
from bpso.reports.pdf import svg_to_pdf
from bpso.solving.race import RacePlan, Racer
from bpso.studies import Plan, run_study

_INSTANCES = ["uncorrelated-70x5-s1", "uncorrelated-30x5-s1", "weak-50x1-s1", "strong-50x1-s1"]
_SCHEDULES = ("up", "down", "con")


def _seconds(call: Callable[[], object]) -> float:
    began = time.perf_counter()
    call()
    return time.perf_counter() - began


def _share(name: str, make: Callable[[], object]) -> None:
    with patch.object(images, "render", lambda jobs: [b""] * len(jobs)):
        make()  # pays for the imports
        rest = _seconds(make)
    whole = _seconds(make)
    print(f"{name}: {whole:.1f} s, {1 - rest / whole:.0%} of it for Chrome's images", flush=True)


def main() -> None:
    instance = bpso.load_instance(_INSTANCES[0])
    settings = {name: bpso.Setting(name).resolved(instance) for name in _SCHEDULES}
    racer = Racer(RacePlan(instance, settings, 20, 1, "compiled"))
    while not racer.done:
        racer.step()
    race = racer.race()
    _share("A race's zip", lambda: write_bundle(race, View()))
    with tempfile.TemporaryDirectory() as folder:
        study = run_study(Plan(_INSTANCES, {name: name for name in _SCHEDULES}, runs=10, seed=1), Path(folder, "study"))
        _share("A study's report", lambda: study_report.report_files(study, study_report.study_document(study)))
    spec = images.styled(race_report.race_charts(race, View())[0], "wide")
    svg = images.render([(spec, "svg", 1)])[0].decode()
    chrome, converter = _seconds(lambda: images.render([(spec, "pdf", 1)])), _seconds(lambda: svg_to_pdf(svg))
    print(f"One chart as PDF: {chrome:.1f} s with a fresh Chrome, {converter:.2f} s from its SVG")


if __name__ == "__main__":
    main()
