"""From a file or a text to instances: asks what the file leaves open, and says how it was read."""

import hashlib
from dataclasses import replace

import streamlit as st

from bpso.dashboard.server.limits import limits
from bpso.dashboard.widgets.messages import say
from bpso.dashboard.widgets.tables import download
from bpso.problems.knapsack.formats import Answers, Question, Reading, read_bytes
from bpso.problems.knapsack.formats.numbers import parse_numbers
from bpso.problems.knapsack.formats.reading import MAX_BYTES
from bpso.problems.knapsack.formats.writers import TEMPLATE
from bpso.problems.knapsack.instance import Instance
from bpso.support.errors import InputError
from bpso.support.text import counted, markdown_text, shown_number

_CACHED = 24


def upload_megabytes() -> int:
    return min(MAX_BYTES // 10**6, limits().upload_megabytes)


def template_button(key: str) -> None:
    download("Template (CSV)", lambda: TEMPLATE, "template.csv", key, type="tertiary", icon=":material/download:")


def content_key(data: bytes, name: str) -> str:
    return hashlib.sha256(data + name.encode(errors="replace")).hexdigest()[:16]


def read_asking(data: bytes, name: str, key: str) -> Reading | None:
    """None until every question is answered."""
    answers: Answers | None = Answers()
    asked: set[str] = set()
    while answers is not None:
        outcome = _cached_reading(data, name, key, answers)
        if isinstance(outcome, Reading):
            return outcome
        if not isinstance(outcome, Question) or outcome.topic in asked:
            raise outcome.with_traceback(None)
        asked.add(outcome.topic)
        answers = _ask(outcome, answers, f"{key}-{outcome.topic}")
    return None


def _cached_reading(data: bytes, name: str, key: str, answers: Answers) -> Reading | InputError:
    cache = st.session_state.setdefault("readings", {})
    if (entry := f"{key} {answers}") not in cache:
        try:
            cache[entry] = read_bytes(data, name, answers)
        except InputError as error:
            error.__traceback__ = error.__context__ = None  # they would keep the whole parsed file alive
            cache[entry] = error
        for old in list(cache)[:-_CACHED]:
            del cache[old]
    return cache[entry]


def _ask(question: Question, answers: Answers, key: str) -> Answers | None:
    say(question.question, st.info)
    if question.topic != "capacities":
        choices = question.choices
        chosen = st.radio("Your answer", list(choices), None, lambda c: markdown_text(choices[c]), key=key)
        return replace(answers, **{question.topic: chosen}) if chosen else None  # type: ignore[arg-type]
    capacities, ignored = {}, []
    for k, column in enumerate(question.choices):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            typed = st.text_input(markdown_text(f"Capacity for {column}"), key=f"{key}-{k}", width=220).strip()
            if st.checkbox("Not a constraint", key=f"{key}-{k}-ignored"):
                ignored.append(column)
            elif typed:
                try:
                    (capacities[column],) = parse_numbers([typed], lambda _: "The capacity", answers.decimal, False)
                except Question as unclear:
                    raise InputError(
                        f"{unclear.question} Type it without a thousands separator, or with a fourth decimal."
                    ) from None
    complete = len(capacities) + len(ignored) == len(question.choices)
    return replace(answers, capacities=capacities, ignore_columns=ignored) if complete else None


def size_of(instance: Instance) -> str:
    return (
        f"{counted(instance.items, 'item')}, {counted(instance.constraints, 'constraint')}, "
        f"tightness {instance.tightness:.2f}"
    )


def how_read(reading: Reading, instances: list[Instance]) -> str:
    first = instances[0]
    found = (
        f"{first.name}: {size_of(first)}"
        if len(instances) == 1
        else f"{len(instances)} instances, from {first.name} to {instances[-1].name}"
    )
    capacities = ", ".join(map(shown_number, first.capacities[:5].tolist())) + ", …" * (first.constraints > 5)
    return " ".join(
        [
            f"Read {found}.",
            f"Capacities: {capacities}." * (len(instances) == 1),
            f"Layout: {reading.layout}.",
            *reading.notes[:8],
        ]
    )
