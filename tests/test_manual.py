"""The manual's examples run as pasted."""

import ast
import re
import runpy
import shlex

import pytest

from bpso.studies import load_plan
from bpso.studies.plan_files import parse_plan
from tests.helpers import ROOT, forget_plugins

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    found = [(page, code) for page in PAGES for code in re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)]
    return [pytest.param(code, id=page.name) for page, code in found]


def shown_by(code, folder, capsys):
    """Runs an example, and gives the assertions that held, the words that it printed and the files that it wrote."""

    class NotingAssertions(ast.NodeTransformer):
        def visit_Assert(self, node):
            return [node, *ast.parse(f"_held.append({ast.unparse(node)!r})").body]

    held = []
    exec(ast.unparse(NotingAssertions().visit(ast.parse(code))), {"_held": held})
    return [*held, *capsys.readouterr().out.split(), *(path for path in folder.glob("*.*") if path.stat().st_size)]


@pytest.mark.slow
@pytest.mark.parametrize("code", blocks("python"))
def test_python_examples(code, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert shown_by(code, tmp_path, capsys)


@pytest.mark.parametrize("code", ["x = 1  # assert", "def unused():\n    assert False", "print()"])
def test_an_example_that_shows_nothing_is_noticed(code, tmp_path, capsys):
    assert not shown_by(code, tmp_path, capsys)


@pytest.mark.parametrize("code", blocks("toml"))
def test_plan_examples(code):
    assert len(parse_plan(code.encode(), "plan.toml", None).contenders) > 1


@pytest.mark.parametrize("line", re.findall(r"^bpso (solve .*)", "".join(page.read_text() for page in PAGES), re.M))
@pytest.mark.slow
def test_solve_examples(cli, line):
    assert cli(*shlex.split(line))[0] == 0


@pytest.mark.parametrize("path", sorted((ROOT / "docs" / "plans").glob("*.toml")), ids=lambda path: path.name)
@pytest.mark.slow
def test_the_plans_of_the_findings_load(benchmarks, path):
    try:
        runpy.run_path(path.with_name("shuffled.py"))
        assert len(load_plan(path).instances) >= 6
    finally:
        forget_plugins()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        assert (path := page.parent / (target or page.name)).exists()  # noqa: RUF018
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
