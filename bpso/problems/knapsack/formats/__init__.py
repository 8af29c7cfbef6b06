"""Reads instances, with the layout detected from the content. See docs/formats.md."""

from dataclasses import replace
from pathlib import Path, PurePath

from bpso.problems.knapsack.formats.draft import listed, same_title
from bpso.problems.knapsack.formats.number_layouts import NUMBER_FORMATS
from bpso.problems.knapsack.formats.reading import Answers, Reading, position
from bpso.problems.knapsack.formats.sheets import FORMATS, Sheet, instance_sheets, open_sheets
from bpso.problems.knapsack.instance import Instance
from bpso.support.errors import InputError, Question
from bpso.support.files import read_file
from bpso.support.reading.limits import MAX_BYTES

SUFFIXES = (".txt", ".dat", ".csv", ".tsv", ".json", ".xlsx", ".kp", ".in")
_NO_ANSWERS = Answers()


def stem(file_name: str) -> str:
    """The name without a known ending. Pisinger's and Chu's names hold dots of their own."""
    path = PurePath(file_name)
    return path.stem if path.suffix.lower() in SUFFIXES else path.name


def read_path(path: Path, answers: Answers = _NO_ANSWERS, problem: str | int | None = None) -> Reading:
    return read_bytes(read_file(path, MAX_BYTES), path.name, answers, problem)


def read_bytes(
    data: bytes, file_name: str, answers: Answers = _NO_ANSWERS, problem: str | int | None = None
) -> Reading:
    """All instances of a file, or the one that `problem` names or numbers. In a workbook, it chooses the sheet."""
    try:
        sheets = open_sheets(data, stem(file_name))
        if sheets[0].title is not None:
            return _read_workbook(sheets, answers, problem)
        reading = sheets[0].read(answers)
    except InputError as error:
        if answers == _NO_ANSWERS:
            _refuse_graph(data, file_name, error)
        error.args = (f"{file_name}: {error}",)
        raise
    if answers == _NO_ANSWERS:
        _refuse_graph(data, file_name, None)
    return reading if problem is None else reading.only(problem)


def _refuse_graph(data: bytes, file_name: str, error: InputError | None) -> None:
    """Some edge lists also fit a layout of knapsacks, so a graph is read only on request."""
    from bpso.problems.max_cut.reader import likeness_to_graph  # which builds on this package

    likeness, how = likeness_to_graph(data), 'add --format max-cut (format="max-cut" in Python and in plans).'
    if likeness == "sure":
        fitting = {key: text for key, text in NUMBER_FORMATS.items() if _reads(open_sheets(data, "")[0], Answers(key))}
        how += f" For a knapsack, add --format {' or '.join(fitting)}." * bool(fitting)
        choices = {"max-cut": "A graph, to find its largest cut"} | fitting
        question = f"{file_name} looks like the edges of a graph."
        raise Question(question, f"To find its largest cut, {how}", "format", choices) from None
    if error and likeness == "some":
        error.args = (f"{error} If the file lists the edges of a graph, {how}",)


def _read_workbook(sheets: list[Sheet], answers: Answers, problem: str | int | None) -> Reading:
    chosen = instance_sheets(sheets)
    whole = Reading[Instance]([], f"{FORMATS['table']}, in a workbook")
    if problem is None:
        whole.notes += [
            f"The sheet {s.title!r} was left out: it holds no table of items." for s in sheets if s not in chosen
        ]
    else:
        titled = [sheet for sheet in sheets if same_title(sheet.title or "", str(problem))]
        chosen = titled or [chosen[position([sheet.name for sheet in chosen], problem)]]
    for sheet, own in zip(chosen, _answers_by_sheet(chosen, answers), strict=True):
        try:
            reading = sheet.read(own)
        except InputError as error:
            how = f' Add --problem "{sheet.title}" to answer for this sheet.' if isinstance(error, Question) else ""
            error.args = (f"Sheet {sheet.title!r}: {error}{how * (len(chosen) > 1)}",)
            raise
        whole.add(reading, f"Sheet {sheet.title!r}: " * (len(sheets) > 1))
    return whole


def _answers_by_sheet(sheets: list[Sheet], answers: Answers) -> list[Answers]:
    """Capacities and rows belong to one sheet: the only one that needs an answer. Roles of columns may be shared."""
    plain = Answers(answers.format, answers.decimal)
    is_for_one = bool(len(answers.capacities) or answers.rows)
    if len(sheets) == 1 or not (is_for_one or answers.ignore_columns):
        return [answers] * len(sheets)
    shared = replace(answers, capacities=(), rows={})
    found = [next((own for own in (shared, plain) if _reads(sheet, own)), None) for sheet in sheets]
    asking = [sheet.title or "" for sheet, own in zip(sheets, found, strict=True) if own is None]
    if is_for_one and len(asking) != 1:
        titles = asking or [sheet.title or "" for sheet in sheets]
        raise InputError(
            f"An answer is for one sheet, and it could be for any of {listed(titles)}. "
            f'Name its sheet with --problem "{titles[0]}" (problem= in Python).'
        )
    return [own or answers for own in found]


def _reads(sheet: Sheet, answers: Answers) -> bool:
    try:
        return bool(sheet.read(answers))
    except InputError:
        return False


__all__ = ["FORMATS", "SUFFIXES", "Answers", "Question", "Reading", "read_bytes", "read_path", "stem"]
