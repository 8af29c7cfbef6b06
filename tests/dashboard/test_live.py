import pytest
from streamlit.testing.v1 import AppTest

from bpso.dashboard.server.state import Server


def page_whose_job_ends_while_it_is_drawn():
    import streamlit as st

    from bpso.dashboard.widgets.jobs import follow, shown_as_active

    job = st.session_state.setdefault("job", type("Job", (), {"active": True})())
    st.button("Run", disabled=shown_as_active(job))
    job.active = False
    follow(lambda busy: st.text(f"busy: {busy}"), lambda: job.active)


def test_buttons_catch_up_with_a_job_that_ends_while_the_page_is_drawn():
    app = AppTest.from_function(page_whose_job_ends_while_it_is_drawn, default_timeout=60).run()
    assert not app.exception and app.text[0].value == "busy: False"
    assert not app.button[0].disabled


def page_that_notes_whether_it_holds_the_line():
    import streamlit as st

    from bpso.dashboard.server.state import SERVER
    from bpso.dashboard.widgets.jobs import draw_in_line, in_line

    st.button("Run", on_click=draw_in_line)
    st.toggle("A control")
    with in_line():
        st.text(SERVER.drawing.locked())


def test_run_waits_in_line_on_a_shared_server_and_a_moved_control_does_not(monkeypatch):
    monkeypatch.setenv("BPSO_SHARED", "1")
    app = AppTest.from_function(page_that_notes_whether_it_holds_the_line, default_timeout=60).run()
    assert app.button[0].click().run().text[0].value == "True"
    assert app.toggle[0].set_value(True).run().text[0].value == "False"


def test_thirty_redraws_are_spread_so_that_they_take_a_quarter_of_the_time(monkeypatch):
    server = Server()
    monkeypatch.setattr("time.monotonic", lambda: 100.0)
    assert [server.book_redraw(0.025) for _ in range(30)] == pytest.approx([100 + 0.1 * k for k in range(30)])
