"""Races, zips, studies and exports of other problems than the knapsack."""

import io
import json
import re
import shutil
import zipfile

import pytest

import bpso
from bpso import InputError, Objective, Setting, load_problem
from bpso.figures.chart import Chart
from bpso.figures.over_time import View
from bpso.problems import MaxCut
from bpso.reports import race_report, race_tables, race_words
from bpso.reports.bundle import INSTANCE_FILE, read_bundle, stored_files
from bpso.reports.ioh_export import ioh_files
from bpso.reports.study_report import study_document
from bpso.studies import Plan, Study, load_plan, run_study
from bpso.studies.added import add_results
from bpso.studies.plan_files import plan_to_toml
from bpso.support.files import write_files, zipped
from tests.helpers import SAMPLES, finished_race, story

GRAPH = MaxCut(4, [(0, 1, 0.1), (1, 2, 0.2), (2, 0, 0.7), (2, 3, -1)], name="four", node_names=["a", "b", "<c>", "d"])
ERROR = Objective(lambda x: 3.5 + x.sum(), 30, minimise=True, name="error")


def words_of(parts):
    return " ".join(json.dumps([p.title, p.spec()]) if isinstance(p, Chart) else str(p) for p in parts)


def reopened(race):
    return read_bundle(zipped(stored_files(race).items()))


@pytest.mark.parametrize(("problem", "noun"), [(GRAPH, "cut"), (ERROR, "value"), ("leadingones-9", "score")])
def test_a_race_has_its_own_words_and_opens_again(problem, noun):
    race = finished_race(load_problem(problem))
    again = reopened(race)
    assert [story(run) for run in again.results["Up"].runs] == [story(run) for run in race.results["Up"].runs]
    assert again.reference == race.reference and again.plan.instance.fingerprint == race.plan.instance.fingerprint
    best = again.best()
    parts = [race_words.race_verdict(again), race_tables.race_table(again), again.reference.caveat()]
    parts += [*race_report.race_charts(again, View(gaps=False)), *race_report.swarm_charts(again)]
    parts += [race_report.selection_chart(again, best.selection)]
    text = words_of([*parts, *race_tables.selection_tables(again.plan.instance, best.selection)])
    assert f"Mean best {noun}" in text and not re.search(r"profit|knapsack|<c>\"", text, re.IGNORECASE)
    assert ("to best known" in text) == (problem != "leadingones-9")


def test_the_picture_of_a_cut_draws_the_edges_that_it_counts():
    run = bpso.solve(GRAPH, iterations=20, seed=1).best_run
    picture = GRAPH.picture(run.selection)
    assert run.value == 0.9 and picture.lines["Cut"].tolist() == [[0, 2], [1, 2]]
    assert ((picture.x > 0) == run.chosen).all()


def test_a_zip_whose_graph_was_changed_is_refused():
    files = stored_files(finished_race(GRAPH))
    files[INSTANCE_FILE] = files[INSTANCE_FILE].replace(b"0.7", b"0.6")
    with pytest.raises(InputError, match="damaged"):
        read_bundle(zipped(files.items()))


def test_the_lines_of_a_graph_reproduce_its_race(tmp_path, monkeypatch):
    race, made = finished_race(load_problem("max-cut-30x90")), {}
    write_files(tmp_path, stored_files(race).items())
    monkeypatch.chdir(tmp_path)
    exec(race_report.python_lines(race, INSTANCE_FILE), made)
    assert [story(run) for run in made["results"]["Down"].runs] == [story(run) for run in race.results["Down"].runs]


def test_a_race_without_its_code_opens_but_does_not_start():
    with pytest.raises(InputError, match="needs the code of the problem 'error'"):
        reopened(finished_race(ERROR)).plan.check_fits()


def test_a_knapsack_race_is_still_written_as_version_1():
    manifest = json.loads(stored_files(finished_race(bpso.generate_instance(items=9)))["manifest.json"])
    assert manifest["format_version"] == 1
    assert list(manifest["reference"]) == ["value", "is_optimum", "upper_bound", "refuted"]


def test_a_race_of_version_2():
    race = read_bundle((SAMPLES / "race-2.zip").read_bytes())
    assert race.plan.instance.name == "max-cut-12x30-s1" and race.finished and race.plan.unit == "evaluation"
    assert [[run.evaluations for run in result.runs] for result in race.results.values()] == [
        [4, 64, 200, 124, 68, 84],
        [24, 30, 24, 66, 60, 36],
    ]


def test_an_old_study_with_new_problems_opens_whole(tmp_path):
    old = Study(shutil.copy(SAMPLES / "study-1.sqlite", tmp_path))
    rows, plan = list(old.rows()), load_plan(SAMPLES / "plan-1.toml")
    more = Plan([*plan.instances, GRAPH, ERROR, "onemax-20"], {one.name: one for one in plan.contenders})
    study = run_study(more, old.path)
    assert [row for row in study.rows() if row[0] in (one.name for one in plan.instances)] == rows
    assert study.counts() == (30, 30)
    assert [known.noun for known in study.references().values()] == ["profit", "profit", "cut", "value", "score"]
    frame = study.to_frame()
    assert frame.evaluations.isna().sum() == 2  # the added results
    assert frame.query("instance == 'error'").gap_percent.idxmin() == frame.query("instance == 'error'").value.idxmin()
    assert "Convergence on four" in words_of(study_document(study).parts) and len(dict(ioh_files(study))) > 20


def test_a_study_of_a_graph_has_its_own_words_and_a_plan_that_repeats_it(tmp_path):
    settings = {name: Setting(name, iterations=9) for name in ("up", "ga")}
    study = run_study(Plan([GRAPH, "max-cut-20x40"], settings, runs=3, baselines=True), tmp_path / "s")
    assert not re.search("profit|knapsack", words_of(study_document(study).parts), re.IGNORECASE)
    (tmp_path / "p.toml").write_text(plan_to_toml(study.plan()))
    assert list(run_study(tmp_path / "p.toml", tmp_path / "again").rows()) == list(study.rows())


def test_the_best_of_an_added_trace_follows_the_direction(tmp_path):
    study = run_study(Plan([ERROR], {"Up": Setting(iterations=2)}, runs=2), tmp_path / "s")
    add_results(study.path, b"instance,name,run,iteration,value\nerror,Mine,1,1,9.5\nerror,Mine,1,2,4.5\n", "m.csv")
    assert study.added()["Mine"].profits == {"error": [4.5]}


def test_the_ioh_export_has_each_direction_and_suite(tmp_path):
    pytest.importorskip("ioh")
    study = run_study(Plan([ERROR, "pbo-22-16"], {"Up": Setting(evaluations=50)}, runs=2), tmp_path / "s")
    archive = zipfile.ZipFile(io.BytesIO(zipped(ioh_files(study))))
    indexes = [json.loads(archive.read(name)) for name in archive.namelist() if name.endswith(".json")]
    keys = "suite", "function_id", "function_name", "maximization"
    assert [[one[key] for key in keys] for one in indexes] == [["own", 101, "error", False], ["PBO", 22, "MIS", True]]
    for index in indexes:
        first = archive.read(f"1_Up/{index['scenarios'][0]['path']}").decode().split("evaluations raw_y\n")[1]
        dates, values = zip(*(map(float, line.split()) for line in first.splitlines()), strict=True)
        assert dates[-1] == 50 and list(dates) == sorted(dates)
        assert list(values) == sorted(values, reverse=not index["maximization"])


@pytest.mark.slow
def test_every_kind_gives_the_local_rows_on_dask(tmp_path):
    distributed = pytest.importorskip("distributed")
    pytest.importorskip("ioh")
    plan = Plan([GRAPH, ERROR, "onemax-20", "pbo-25-20"], {"Up": Setting(iterations=9)}, runs=3)
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster:
        remote = run_study(plan, tmp_path / "remote", scheduler=cluster.scheduler_address)
    assert list(remote.rows()) == list(run_study(plan, tmp_path / "local").rows())
