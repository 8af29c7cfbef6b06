"""Reads files of bare numbers. The count of numbers and the line ends decide the layout; where they cannot, it asks."""

import re
from functools import cached_property
from typing import Any

import numpy as np

from bpso.problems.knapsack.formats.decoding import line_at
from bpso.problems.knapsack.formats.number_layouts import NUMBER_LAYOUTS, Block, Candidate
from bpso.problems.knapsack.formats.numbers import refuse_negative
from bpso.problems.knapsack.formats.reading import Answers, Question, Reading, check_instances
from bpso.problems.knapsack.formats.tokens import Tokens, tokenise
from bpso.problems.knapsack.instance import Instance, check_size
from bpso.support.errors import InputError

_PROBLEM = re.compile(r"^[ \t]*problem[ \t]+([^\s,;]+?)(?:\.dat)?[ \t,;]*$", re.IGNORECASE | re.MULTILINE)


def read_bare_numbers(text: str, name: str, answers: Answers) -> Reading:
    headings = list(_PROBLEM.finditer(text))
    if not headings:
        return _read(tokenise(text, 1, answers.decimal), name, answers.format)
    check_instances(len(headings))
    readings, line, seen = [], 1, 0
    for heading, end in zip(headings, [*(match.start() for match in headings[1:]), len(text)], strict=True):
        line, seen = line + line_at(text[seen : heading.end()], heading.end()) - 1, heading.end()
        try:
            tokens = tokenise(text[heading.end() : end], line, answers.decimal)
            readings.append(_read(tokens, heading[1].lower(), answers.format, usual="orlib-mn"))
        except Question:
            raise
        except InputError as error:
            raise InputError(f"Problem {heading[1]}, from line {line}: {error}") from None
    instances = [instance for reading in readings for instance in reading.instances]
    if len(instances) > 1 and instances[-1].optimum is None and all(other.optimum for other in instances[:-1]):
        raise InputError(f"Problem {headings[-1][1]}, from line {line}, lacks its optimum. Is the file cut off?")
    return Reading(instances, readings[0].layout, [note for reading in readings for note in reading.notes])


class _Trial:
    """A candidate held against the numbers."""

    def __init__(self, candidate: Candidate, tokens: Tokens) -> None:
        self.candidate, self.tokens = candidate, tokens
        self.blocks, self.count = candidate.blocks, len(tokens.values)
        self.surplus = self.count - self.blocks[-1].end
        self.fits = self.surplus == 0 and len(self.blocks) == candidate.announced and self._ids_are_distinct()
        first = self.blocks[0]
        self.tidy_head = first.body <= self.count and bool(tokens.ends_line[[first.head, first.body]].all())

    def _ids_are_distinct(self) -> bool:
        ids = _take(self.tokens, self.blocks[0].ids or range(0))
        return len(set(ids)) == len(ids) and all(isinstance(k, int) for k in ids)

    @cached_property
    def row_ends(self) -> np.ndarray:
        """Those that lie within the file, or just past it."""
        reach = self.count + 4
        spans = [span for block in self.blocks for span in (range(block.body, block.body + 1), *block.row_ends)]
        parts = [np.arange(s.start, min(s.stop, reach), min(s.step, reach)) for s in spans if s.start < reach]
        return np.concatenate([np.empty(0, int), *parts])

    def _at_line_end(self, places: np.ndarray) -> np.ndarray:
        return self.tokens.ends_line[places.clip(0, self.count)] & (places <= self.count)

    @property
    def tidy_share(self) -> float:
        inside = self.row_ends[self.row_ends <= self.count]
        return float(self._at_line_end(inside).sum() / (len(inside) + 1))

    @property
    def tidy(self) -> bool:
        return self.tidy_head and bool(self._at_line_end(self.row_ends).all())

    def slip(self) -> int | None:
        """Where a few numbers are missing or extra, if the file is tidy apart from that."""
        if (
            not self.tokens.ends_line[self.blocks[0].head]
            or not 0 < abs(self.surplus) <= 3
            or len(self.blocks) < self.candidate.announced
        ):
            return None
        off = np.flatnonzero(~self._at_line_end(self.row_ends))
        if not len(off) or not self._at_line_end(self.row_ends[off[0] :] + self.surplus).all():
            return None
        return max(int(self.row_ends[off[0]]) + self.surplus - 1, 0)

    def took_optimum_for_a_weight(self) -> bool:
        """Whether the last row ends in a lone number, and is wrapped unlike the profits: then a weight was lost."""
        block, ends = self.blocks[-1], self.tokens.ends_line
        if self.candidate.format != "orlib-mn" or block.optimum is not None or not ends[self.count - 1]:
            return False
        return not np.array_equal(ends[block.body : block.body + block.items], ends[-block.items - 1 : -1])

    def optimum_is_possible(self) -> bool:
        block = self.blocks[0]
        if block.optimum is None or not (optimum := self.tokens.values[block.optimum]):
            return True
        profits = np.array(_take(self.tokens, block.profits), float)
        weights = np.array(_take(self.tokens, block.weights), float).reshape(block.constraints, block.items)
        fitting = profits[(np.array(_take(self.tokens, block.capacities), float) >= weights.T).all(axis=1)]
        return bool(fitting.max(initial=0) <= optimum <= fitting.clip(0).sum() * (1 + 1e-6))


def _read(tokens: Tokens, name: str, format: str | None, usual: str | None = None) -> Reading:
    trials = [
        _Trial(candidate, tokens)
        for key, (_, candidates) in NUMBER_LAYOUTS.items()
        if format in (None, key)
        for candidate in candidates(tokens.values)
        if candidate.blocks and candidate.blocks[0].items
    ]
    if not trials:
        raise InputError(f"{tokens.place(0)}: the file must start with its sizes, as whole numbers of 1 or more.")
    fitting = [trial for trial in trials if trial.fits and not trial.took_optimum_for_a_weight()]
    chosen = [trial for trial in fitting if trial.tidy]
    if not chosen:
        # With a number lost, a file can fit another layout by chance. Its line ends give that away.
        slipped = [trial for trial in trials if trial.slip() is not None]
        if slipped or not fitting:
            raise _misfit(max(slipped or trials, key=lambda t: (t.tidy_head, t.tidy_share, -abs(t.surplus))))
        chosen = [trial for trial in fitting if trial.tidy_head] or fitting
    if len(chosen) > 1:
        chosen = [trial for trial in chosen if trial.candidate.format == usual] or chosen
        chosen = [trial for trial in chosen if trial.optimum_is_possible()] or chosen
    if len(chosen) > 1:
        raise _which(chosen)
    (trial,) = chosen
    check_instances(len(trial.blocks))
    if format is None and trial.blocks[0].constraints == 1:
        _check_labels(trial)
    notes = list(tokens.notes)
    names = [name] if len(trial.blocks) == 1 else [f"{name}-{k}" for k in range(1, len(trial.blocks) + 1)]
    instances = [_instance(tokens, block, own, notes) for block, own in zip(trial.blocks, names, strict=True)]
    return Reading(instances, NUMBER_LAYOUTS[trial.candidate.format][0], notes)


def _check_labels(trial: _Trial) -> None:
    """With one constraint, profits and weights fit each other's place. Only the file's own words can tell."""
    block, lines, format = trial.blocks[0], trial.tokens.mentions(), trial.candidate.format
    first, second = ("profit", "weight") if block.profits.start < block.weights.start else ("weight", "profit")
    words = [word for _, word in lines]
    if first in words and second in words and second not in words[words.index(first) :]:
        description = NUMBER_LAYOUTS[format][0]
        raise Question(
            f'Line {lines[0][0]} names the {second} before the {first}, but the numbers fit "{description}". '
            "If the file's words are right, swap the two, or save a table with a header.",
            f"To read it as it is, answer with --format {format} (format= in Python).",
            "format",
            {format: f"Read it as it is: {description}"},
        )


def _which(trials: list[_Trial]) -> InputError:
    choices = {
        trial.candidate.format: f"{NUMBER_LAYOUTS[trial.candidate.format][0]} "
        f"(n = {trial.blocks[0].items}, m = {trial.blocks[0].constraints})"
        for trial in trials
    }
    if len(choices) == 1:
        return InputError("The first number may or may not count the instances. Put each part on a line of its own.")
    options = "; ".join(f"--format {key} for {text}" for key, text in choices.items())
    question = "These numbers fit more than one layout, and nothing in the file decides. Which is it?"
    return Question(question, f"Answer with {options} (format= in Python).", "format", choices)


def _misfit(trial: _Trial) -> InputError:
    tokens, candidate, block = trial.tokens, trial.candidate, trial.blocks[-1]
    layout = f'Read as "{NUMBER_LAYOUTS[candidate.format][0]}"'
    if len(trial.blocks) == 1:
        try:
            check_size(block.items, block.constraints)
        except InputError as error:
            return InputError(f"{tokens.place(block.head)}: {error} ({layout}.)")
    if trial.surplus >= 0 and len(trial.blocks) < candidate.announced:
        return InputError(
            f"{tokens.place(block.end)}: too few instances. {layout}, the file announces {candidate.announced:,}, "
            f"but only {len(trial.blocks):,} can be read. Is it cut off, or is a number missing above?"
        )
    if trial.surplus == 0 and block.ids is None:
        return InputError(f"{tokens.place(block.end - 2)}: too few numbers in the last row of weights. ({layout}.)")
    if trial.surplus == 0:
        return InputError(
            f"{tokens.place(block.body)}: the ids of the items must be distinct whole numbers. ({layout}.)"
        )
    slip = trial.slip()
    which = f" (instance {len(trial.blocks)} of {candidate.announced})" if candidate.announced > 1 else ""
    return InputError(
        f"{tokens.place(block.end if slip is None else slip)}: too {'many' if trial.surplus > 0 else 'few'} numbers. "
        f"{layout}, with n = {block.items:,} and m = {block.constraints:,}{which}, "
        f"{block.end - block.head:,} are needed, but there are {trial.count - block.head:,}."
        + (" Is the file cut off?" if trial.surplus < 0 else "")
    )


def _take(tokens: Tokens, places: range) -> list[Any]:
    return tokens.values[places.start : places.stop : places.step]


def _instance(tokens: Tokens, block: Block, name: str, notes: list[str]) -> Instance:
    check_size(block.items, block.constraints)
    weights, capacities = _take(tokens, block.weights), _take(tokens, block.capacities)
    refuse_negative(weights, lambda k: tokens.place(block.weights[k]), "weight")
    refuse_negative(capacities, lambda k: tokens.place(block.capacities[k]), "capacity")
    rows = [weights[start : start + block.items] for start in range(0, len(weights), block.items)]
    optimum = None if block.optimum is None else tokens.values[block.optimum] or None  # 0 means unknown
    instance = Instance(_take(tokens, block.profits), rows, capacities, name=name, optimum=optimum)
    if block.selection:
        if instance.is_feasible(selection := _take(tokens, block.selection)):
            notes.append("The optimum is the profit of the selection on the last line.")
            return instance.replace(optimum=max(instance.profit(selection), 0))
        notes.append("The selection on the last line does not fit, so it gives no optimum.")
    return instance
