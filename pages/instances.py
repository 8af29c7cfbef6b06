"""Browse, upload, paste, edit, generate and fetch instances."""

from functools import partial

import streamlit as st

from bpso.dashboard.shell import page
from bpso.dashboard.views import instance_changes, instances
from bpso.dashboard.views.instance_grid import grid
from bpso.dashboard.widgets.controls import Controls
from bpso.dashboard.widgets.messages import heading
from bpso.dashboard.widgets.tabs import lazy_tabs

with page():
    heading(
        "Instances",
        "Choose items for the most profit, within every capacity. What you add is yours alone.",
        has_controls=False,
    )
    controls = Controls("instances")
    faults = st.container()
    with st.container():
        instance_changes.last_change()
    parts = {
        "Library": partial(instances.show_library, controls),
        "Upload": instances.upload,
        "Paste": instances.paste,
        "Edit in a grid": grid,
        "Generate": partial(instances.generate, controls),
        "Published sets": instances.published,
    }
    lazy_tabs(parts, "instances-tab")
    with faults:
        controls.publish()
