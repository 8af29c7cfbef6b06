"""From a file or a text to instances: asks what the file leaves open, and says how it was read."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from bpso.dashboard.server.limits import limits
from bpso.dashboard.session import state_of
from bpso.dashboard.widgets.messages import say
from bpso.dashboard.widgets.sheet_form import Said, sheet_form
from bpso.dashboard.widgets.tables import download
from bpso.problems.knapsack.formats import Question, Reading, stem
from bpso.problems.knapsack.formats.preview import attempt
from bpso.problems.knapsack.formats.sheets import Sheet, instance_sheets, open_sheets
from bpso.problems.knapsack.formats.writers import TEMPLATE
from bpso.problems.knapsack.instance import Instance
from bpso.support.reading.limits import MAX_BYTES
from bpso.support.text import markdown_text

_CACHED = 64
_Value = TypeVar("_Value")


@dataclass
class _Intake:
    said: dict[str, Said] = field(default_factory=dict)  # by file and sheet
    unsure: dict[str, bool] = field(default_factory=dict)  # whether that sheet needed a look when it came
    cache: dict[str, Any] = field(default_factory=dict)

    def cached(self, key: str, make: Callable[[], _Value]) -> _Value:
        self.cache[key] = self.cache.pop(key) if key in self.cache else make()
        for old in list(self.cache)[:-_CACHED]:
            del self.cache[old]
        return self.cache[key]


def upload_megabytes() -> int:
    return min(MAX_BYTES // 10**6, limits().upload_megabytes)


def template_button(key: str) -> None:
    download("Template (CSV)", lambda: TEMPLATE, "template.csv", key, type="tertiary", icon=":material/download:")


def content_key(data: bytes, name: str) -> str:
    return hashlib.sha256(data + name.encode(errors="replace")).hexdigest()[:16]


def read_asking(data: bytes, name: str, key: str) -> Reading | None:
    """What can be read so far, or None. Each sheet gets a preview, which opens where it raises a question."""
    sheets = state_of(_Intake).cached(key, partial(open_sheets, data, stem(name)))
    meant, whole = instance_sheets(sheets), Reading[Instance]([], "")
    for k, sheet in enumerate(sheets):
        where = f"Sheet {sheet.title!r}: " * (len(sheets) > 1)
        if reading := _read_sheet(sheet, sheet in meant, where, f"{key}-{k}"):
            whole.add(reading, where)
    say("\n".join(whole.warnings[:5]), st.warning)
    return whole if whole.instances else None


def _read_sheet(sheet: Sheet, is_meant: bool, where: str, key: str) -> Reading | None:
    state = state_of(_Intake)
    said = state.said.setdefault(key, Said(is_wanted=is_meant))
    if not said.is_wanted:
        with st.container(horizontal=True, vertical_alignment="center"):
            say(f"The sheet {sheet.title!r} was left out: it holds no table of items.", st.caption)
            wanted = partial(setattr, said, "is_wanted", True)
            st.button("Read it all the same", key=f"{key}-wanted", type="tertiary", on_click=wanted)
        return None
    answers = said.answers()
    outcome, preview = state.cached(f"{key} {answers}", partial(attempt, sheet, answers))
    is_unsure = state.unsure.setdefault(key, not isinstance(outcome, Reading) or bool(outcome.warnings))
    question = outcome if isinstance(outcome, Question) else None
    with st.container():  # always there, so that the preview keeps its place and its focus
        if not isinstance(outcome, Reading):
            say(where + (question.question if question else str(outcome)), st.info if question else st.error)
    label = markdown_text(f"{where}Check or change what each column is")
    panel = st.expander(label, is_unsure, key=f"{key}-preview", on_change="rerun")
    if panel.open:
        with panel:
            sheet_form(sheet, said, question, preview, key)
    return outcome if isinstance(outcome, Reading) else None


def how_read(reading: Reading, instances: list[Instance]) -> str:
    first = instances[0]
    found = (
        f"{first.name}: {first.size}"
        if len(instances) == 1
        else f"{len(instances)} instances, from {first.name} to {instances[-1].name}"
    )
    return "\n".join([f"Read {found}.", *replace(reading, warnings=[]).remarks()])
