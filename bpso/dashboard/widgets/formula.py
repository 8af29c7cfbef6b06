"""The field in which a formula for w is typed."""

import streamlit as st

from bpso.dashboard.widgets.controls import Controls
from bpso.dashboard.widgets.messages import say
from bpso.schedules.formula import VARIABLES, Formula
from bpso.support.arithmetic import FUNCTIONS
from bpso.support.errors import InputError

_HELP = (
    "Numbers, `+ - * / ** % //`, comparisons, `and`, `or`, `not`, `a if condition else b`, `pi`, `e`, and "
    f"`{'`, `'.join(FUNCTIONS)}`. For example: `0.99 if diversity > 5 else 0.9`."
)


def formula_control(controls: Controls, name: str, default: str) -> str:
    text, key = controls.value(name, default, lambda text: Formula(text).formula), controls.key(name)
    typed = st.text_input(Formula.rules()["formula"].label, st.session_state.setdefault(key, text), key=key, help=_HELP)
    try:
        text = Formula(typed).formula
    except InputError as error:
        say(f"{error} The last valid formula is used: {text}", st.warning)
    st.caption("  \n".join(f"**{variable}**: {meaning}" for variable, meaning in VARIABLES.items()))
    if not Formula(text).has_plan:
        st.caption("This formula follows the swarm, so it runs on numpy, and its curve appears with the race.")
    return controls.record(name, text, default)
