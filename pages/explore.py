"""Race schedules on one instance, live."""

import streamlit as st

from bpso.dashboard.shell import page
from bpso.dashboard.views.explore import first_screen, history, lessons
from bpso.dashboard.views.explore.race import show_race
from bpso.dashboard.views.explore.sidebar import race_controls
from bpso.dashboard.views.explore.toolbar import toolbar
from bpso.dashboard.widgets.controls import Controls
from bpso.dashboard.widgets.display import explained

with page("Explore", "Binary particle swarm optimisation: race different ways of setting its inertia weight w."):
    controls = Controls("explore")
    lesson = lessons.lesson_control(controls)
    plan = race_controls(controls)
    kept, view, chances = toolbar(controls, plan, lesson)
    controls.publish()
    with st.container(key="lesson-slot"), explained():
        if lesson:
            lessons.show_lesson(lesson, controls, plan, kept)
    if kept:
        with st.container(), explained():
            history.race_heading(kept, plan)
            show_race(kept, view, chances)
    elif lesson:
        first_screen.method()
    else:
        first_screen.welcome(plan)
    history.kept_results(kept)
