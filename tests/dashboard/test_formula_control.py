from streamlit.testing.v1 import AppTest

LONG = "0.99 if diversity > 5 and stall < 100 and success < 0.5 else 0.85 + 0.15*u**2"


def page():
    import streamlit as st

    from bpso.dashboard.widgets.controls import Controls
    from bpso.dashboard.widgets.settings import schedule_values

    controls = Controls("page")
    st.session_state["used"] = schedule_values(controls, ["formula"])["formula"]
    controls.publish()


def opened(formula):
    app = AppTest.from_function(page, default_timeout=60)
    app.query_params["formula"] = formula
    return app.run()


def test_a_formula_comes_whole_from_a_link_and_outlasts_a_slip():
    app = opened(LONG)
    assert app.text_input[0].value == app.session_state["used"] == LONG and "**stall**" in app.caption[0].value
    app.text_input[0].set_value("diversty").run()
    assert "Did you mean diversity" in app.warning[0].value and app.session_state["used"] == LONG
    app.text_input[0].set_value("1 - u/2").run()
    assert app.session_state["used"] == "1 - u/2" and not app.warning


def test_a_bad_formula_in_a_link_is_named_and_gives_way_to_the_default():
    app = opened("u.real")
    assert "not arithmetic" in app.warning[0].value and app.session_state["used"] == "0.85 + 0.15*u**2"
