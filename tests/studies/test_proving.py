"""A study's proofs run side by side, and none outlives the study."""

import subprocess
import sys
import threading
from contextlib import suppress

import psutil
import pytest

import bpso
from bpso.studies import Study, runner
from bpso.studies.runner import Stopped, drive
from tests.dashboard.test_server import until
from tests.studies.test_safekeeping import plan

HARD = "bpso.generate_instance('chu-beasley', 250, 30)"


def highs_under(process):
    for child in process.children():
        with suppress(psutil.Error):
            if "highs_process" in " ".join(child.cmdline()):
                return child
    return None


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_proofs_run_side_by_side_and_show_progress(tmp_path, monkeypatch):
    both, first_shown, shown = threading.Barrier(2, timeout=30), threading.Event(), []

    def prove(instance, seconds):
        both.wait()
        assert instance.name == "own-0" or first_shown.wait(30)
        return bpso.Proof(7, 7, [1, 1, 0], 0.0)

    def report(progress):
        shown.append((progress.doing, progress.share))
        if progress.share:
            first_shown.set()

    monkeypatch.setattr(bpso.Instance, "prove", prove)
    monkeypatch.setattr(runner, "cores", lambda: 2)
    drive(plan(), tmp_path / "s", 2, None, report)
    assert list(dict.fromkeys(shown))[:2] == [("Seeking optima: 0 of 2 done", 0), ("Seeking optima: 1 of 2 done", 0.5)]
    assert [known.value for known in Study(tmp_path / "s").references().values()] == [7, 7]


def test_stop_ends_the_proof_under_way_and_saves_nothing_of_it(tmp_path):
    found = []

    def report(progress):
        if child := highs_under(psutil.Process()):
            found.append(child)
            raise Stopped

    with pytest.raises(Stopped):
        drive(plan([bpso.generate_instance("chu-beasley", 250, 30)]), tmp_path / "s", 1, None, report)
    psutil.wait_procs(found, 10)
    assert has_ended(found[0])
    assert [known.value for known in Study(tmp_path / "s").references().values()] == [None]


@pytest.mark.slow
def test_a_proof_ends_when_its_parent_is_killed(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    parent = subprocess.Popen([sys.executable, "-c", f"import bpso; bpso.prove_optimum({HARD}, 600)"])
    child = None
    try:
        until(lambda: highs_under(psutil.Process(parent.pid)))
        child = highs_under(psutil.Process(parent.pid))
        for seconds in 0.5, 1, 1.5, 2:  # by then it is deep in HiGHS
            until(lambda seconds=seconds: child.cpu_times().user > seconds)
        parent.kill()
        until(lambda: has_ended(child))
        assert not list(tmp_path.glob("tmp*"))
    finally:
        parent.kill()
        parent.wait()
        if child and not has_ended(child):
            child.kill()
