"""Who is at this tab. A visitor is known by a cookie, so their work survives a reload and no link gives it away."""

import re
import secrets
import threading
import time
from functools import cache

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from bpso.dashboard.server.visitors import Visitor, Visitors
from bpso.dashboard.server.warm_up import warm_up

COOKIE = "bpso_visitor"
_VISITORS = Visitors()


def token() -> str:
    if "token" not in st.session_state:
        given = str(st.context.cookies.get(COOKIE, ""))
        st.session_state.token = given if re.fullmatch(r"[0-9a-f]{48}", given) else secrets.token_hex(24)
    return st.session_state.token


def visitor() -> Visitor:
    context = get_script_run_ctx()
    return _VISITORS.meet(token(), context.session_id if context else "")


@cache
def start_background_work() -> None:
    for work in (warm_up, _keep_house):
        threading.Thread(target=work, daemon=True).start()


def _keep_house() -> None:
    while runtime.exists():
        _VISITORS.tidy(runtime.get_instance().is_active_session, time.monotonic())
        time.sleep(2)
