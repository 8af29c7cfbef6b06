from streamlit.testing.v1 import AppTest


def page_with_every_control():
    from bpso.dashboard.widgets.controls import Controls

    controls, letters = Controls("page"), ("a", "b", "c")
    controls.slider("rho", 0.9)
    controls.span("Bounds", ("w_min", "w_max"), (0.4, 1.0), "")
    controls.number("c1", 2.0)
    controls.number("iterations", None)
    controls.choice("one", "a", "Letter", letters)
    controls.several("many", ["a"], "Letters", letters, "")
    controls.toggle("on", False, "On")
    controls.text("name", "Name")
    controls.publish()


def test_a_browser_that_misses_the_first_drawing_still_gets_every_value():
    app = AppTest.from_function(page_with_every_control, default_timeout=60)
    app.query_params.update(rho="0.5", w_min="0.6", c1="3", iterations="200", one="c", many="b|c", on="1", name="x")
    app.run()
    assert not app.exception
    assert [list(slider.proto.default) for slider in app.slider] == [[0.5], [0.6, 1.0]]
    c1, iterations = (field.proto for field in app.number_input)
    assert c1.default == 3 and iterations.set_value and iterations.value == 200
    assert app.selectbox[0].proto.default == 2 and list(app.multiselect[0].proto.default) == [1, 2]
    assert app.toggle[0].proto.default and app.text_input[0].proto.default == "x"
