import pytest
from streamlit.testing.v1 import AppTest

from bpso.dashboard.views import paper


def page_with_the_toolbar():
    from bpso.dashboard.views import paper
    from bpso.support.places import home

    paper.toolbar(home() / "paper.sqlite")


@pytest.mark.parametrize("seconds_per_run", [4.2, 4.6])  # a minute holds 14 of the first and 13 of the second
def test_the_quick_version_has_the_same_runs_whatever_the_timing(monkeypatch, seconds_per_run):
    monkeypatch.setattr(paper, "missing_sets", list)
    monkeypatch.setattr(paper, "_seconds_per_run", lambda: seconds_per_run)
    app = AppTest.from_function(page_with_the_toolbar, default_timeout=60).run()
    assert app.button[0].label.startswith("Quick: 20 runs")
