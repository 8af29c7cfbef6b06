"""Ctrl-C while the program starts, and a kill while it writes."""

import os
import signal
import subprocess
import sys

import pytest

from bpso.support import files

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="these signals are Unix's")

CTRL_C_AT_IMPORT = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(lambda event, details: event == "import" and details[0] == {!r} and signal.raise_signal(signal.SIGINT))
"""


def interrupted(folder, module, *words):
    (folder / "sitecustomize.py").write_text(CTRL_C_AT_IMPORT.format(module))
    (folder / "bin").mkdir()
    (folder / "bin" / "bpso").write_text("from bpso.cli import main\nmain()")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), *sys.path])}
    return subprocess.run([sys.executable, *words], cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("program", [["-m", "bpso"], ["bin/bpso"]])
@pytest.mark.parametrize("module", ["numpy", pytest.param("typer", marks=pytest.mark.slow)])
def test_ctrl_c_during_start_up_is_quiet(tmp_path, program, module):
    done = interrupted(tmp_path, module, *program, "solve", "weak-50x1-s1")
    assert (done.returncode, done.stderr) == (130, "")


def test_a_program_that_imports_the_package_keeps_its_own_ctrl_c(tmp_path):
    code = "try:\n    import bpso\nexcept KeyboardInterrupt:\n    print('caught')"
    assert interrupted(tmp_path, "numpy", "-c", code, "bpso").stdout == "caught\n"


@pytest.mark.slow
@pytest.mark.parametrize("unnamed_files", [True, False])
def test_a_killed_writer_leaves_nothing_for_long(tmp_path, unnamed_files):
    if unnamed_files and not files._write_unnamed(tmp_path / "probe", b""):
        pytest.skip("this file system has no unnamed files")
    (folder := tmp_path / "report").mkdir()
    (folder / "index.html").write_text("old")
    code = f"""
import os, pathlib, resource, signal
from bpso.support.files import write_file
{"" if unnamed_files else "vars(os).pop('O_TMPFILE', None)"}
signal.signal(signal.SIGXFSZ, signal.SIG_DFL)  # so it dies after 1,000 bytes
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
write_file(pathlib.Path({str(folder / "index.html")!r}), bytes(10**6))
"""
    assert subprocess.run([sys.executable, "-B", "-c", code]).returncode == -signal.SIGXFSZ
    assert (folder / "index.html").read_text() == "old"
    assert len(list(folder.glob(".*.partial"))) == (0 if unnamed_files else 1)
    files.write_file(folder / "index.html", "new")
    assert [(path.name, path.read_text()) for path in folder.iterdir()] == [("index.html", "new")]


def test_what_others_are_still_writing_stays(tmp_path):
    others = [f".{os.getppid()}-1.partial", ".0badc0de.999999999-1.partial", ".notes.partial"]
    for name in [*others, ".999999999-1.partial"]:
        (tmp_path / name).touch()
    files.write_file(tmp_path / "a", "")
    assert {path.name for path in tmp_path.iterdir()} == {"a", *others}
