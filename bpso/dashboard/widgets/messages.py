"""Messages, with users' text kept as text."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import streamlit as st

from bpso.dashboard.server.limits import is_shared
from bpso.support.errors import BpsoError
from bpso.support.places import home
from bpso.support.text import markdown_text


def say(text: str, how: Callable[[str], object] | None = None) -> None:
    """`how` is st.warning or the like; the default is plain text."""
    if text:
        (how or st.markdown)(markdown_text(text.replace(str(home()), "…") if is_shared() else text))


@contextmanager
def explained() -> Iterator[None]:
    """Shows an error as a message, and lets the rest of the page go on."""
    try:
        yield
    except BpsoError as error:
        say(str(error), st.error)
    except Exception as error:
        logging.getLogger(__name__).exception("A page failed")
        say(f"Something went wrong ({type(error).__name__}). The server's log has the details.", st.error)


def heading(title: str, line: str, has_controls: bool = True) -> None:
    with st.container(horizontal=True, key="heading"):
        st.title(title, anchor=False, width="content")
        st.caption(line, width="content")
    if has_controls:
        st.html('<span class="bpso-narrow-only">The controls and the other pages are behind » at the top left.</span>')
