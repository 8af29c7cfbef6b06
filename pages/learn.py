"""How the method works: one update in numbers, the reversal, and lessons."""

import streamlit as st

from bpso.dashboard.shell import page
from bpso.dashboard.views.learn import demonstrations, lessons
from bpso.dashboard.widgets.controls import Controls
from bpso.dashboard.widgets.display import explained

PARTS = {
    "update": ("One update, in numbers", demonstrations.one_update),
    "reversal": ("The reversal, side by side", demonstrations.reversal),
    "lessons": ("Lessons", lessons.show_lessons),
}

with page():
    controls = Controls("learn")
    with st.container(horizontal=True, vertical_alignment="center", gap="medium", key="learn-parts"):
        st.title("Learn", anchor=False, width="content")
        titles = {name: title for name, (title, _) in PARTS.items()}
        part = controls.choice("part", "update", "Part", titles, pills=True)
    faults = st.container()
    with explained():
        PARTS[part][1](controls)
    with faults:
        controls.publish()
