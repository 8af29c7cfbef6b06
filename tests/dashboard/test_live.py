from streamlit.testing.v1 import AppTest


def page_whose_job_ends_while_it_is_drawn():
    import streamlit as st

    from bpso.dashboard.widgets.live import follow, shown_as_active

    job = st.session_state.setdefault("job", type("Job", (), {"active": True})())
    st.button("Run", disabled=shown_as_active(job))
    job.active = False
    follow(lambda busy: st.text(f"busy: {busy}"), lambda: job.active)


def test_buttons_catch_up_with_a_job_that_ends_while_the_page_is_drawn():
    app = AppTest.from_function(page_whose_job_ends_while_it_is_drawn, default_timeout=60).run()
    assert not app.exception and app.text[0].value == "busy: False"
    assert not app.button[0].disabled
