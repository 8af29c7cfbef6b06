"""One bit with frozen bests: why a low inertia weight explores."""

import streamlit as st

from bpso.dashboard.shell import page
from bpso.dashboard.views.theory import sections
from bpso.dashboard.widgets.controls import Controls

with page(
    "Why low inertia explores",
    r"Follow one bit while its bests p and g stay frozen. It is 1 with chance $s(v) = 1/(1 + e^{-v})$, "
    r"and then $v \leftarrow w v + c_1 r_1 (p - x) + c_2 r_2 (g - x)$.",
):
    controls, faults = Controls("theory"), st.container()
    setup = sections.bit_controls(controls)
    sections.presets()
    sections.headline(setup.bit)
    sections.one_bit(setup)
    sections.real_swarm(controls, setup.bit)
    with faults:
        controls.publish()
