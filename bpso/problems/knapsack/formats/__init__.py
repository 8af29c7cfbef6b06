"""Reads instances, with the layout detected from the content. See docs/formats.md."""

import re
from pathlib import Path, PurePath

from bpso.problems.knapsack.formats import json_layout, pisinger_csv, table
from bpso.problems.knapsack.formats.bare_numbers import read_bare_numbers
from bpso.problems.knapsack.formats.decoding import decode
from bpso.problems.knapsack.formats.grids import find_grid, workbook_grids
from bpso.problems.knapsack.formats.number_layouts import NUMBER_LAYOUTS
from bpso.problems.knapsack.formats.reading import MAX_BYTES, Answers, Question, Reading, check_values
from bpso.problems.knapsack.formats.table_header import find_header
from bpso.support.errors import InputError, unknown_name
from bpso.support.files import read_file

FORMATS = {
    "table": table.DESCRIPTION,
    "json": json_layout.DESCRIPTION,
    "pisinger-csv": pisinger_csv.DESCRIPTION,
} | {key: description for key, (description, _) in NUMBER_LAYOUTS.items()}
SUFFIXES = (".txt", ".dat", ".csv", ".tsv", ".json", ".xlsx", ".kp", ".in")
# The second part finds JSON behind a comment or a code fence, so that the error names that line.
_JSON = re.compile(r'\A\s*(\{|\[\s*[\[{\]"\d])|^\s*\[?\s*\{\s*"\w+"\s*:', re.MULTILINE)
_NO_ANSWERS = Answers()


def stem(file_name: str) -> str:
    """The name without a known ending. Pisinger's and Chu's names hold dots of their own."""
    path = PurePath(file_name)
    return path.stem if path.suffix.lower() in SUFFIXES else path.name


def read_path(path: Path, answers: Answers = _NO_ANSWERS) -> Reading:
    return read_bytes(read_file(path, MAX_BYTES), path.name, answers)


def read_bytes(data: bytes, file_name: str, answers: Answers = _NO_ANSWERS) -> Reading:
    if answers.format not in (None, *FORMATS):
        raise unknown_name("format", answers.format, FORMATS)
    if answers.decimal not in (None, "point", "comma"):
        raise unknown_name("decimal mark", answers.decimal, ("point", "comma"))
    try:
        if len(data) > MAX_BYTES:
            raise InputError(f"The file is larger than the limit of {MAX_BYTES / 1e6:.0f} MB.")
        if data.startswith(b"PK\x03\x04"):
            return _read_workbook(data, stem(file_name), answers)
        text, notes = decode(data)
        reading = _read_text(text, stem(file_name), answers)
    except InputError as error:
        error.args = (f"{file_name}: {error}",)
        raise
    reading.notes[:0] = notes
    return reading


def _read_text(text: str, name: str, answers: Answers) -> Reading:
    format = answers.format
    check_values(text.count("\n"))
    if format == "json" or (format is None and _JSON.search(text[:2000])):
        reading = json_layout.read_json(text, name, answers)
    elif format == "pisinger-csv" or (format is None and pisinger_csv.is_pisinger_csv(text)):
        reading = pisinger_csv.read_pisinger_csv(text, name, answers)
    elif format in (None, "table") and (grid := find_grid(text, lambda grid: find_header(grid) is not None)):
        return table.read_table(grid, name, answers)
    elif format == "table":
        raise InputError(table.NO_HEADER)
    else:
        reading = read_bare_numbers(text, name, answers)
    if len(answers.capacities) or answers.ignore_columns:
        raise InputError("Capacities and columns to ignore apply to tables only, and this file is not one.")
    return reading


def _read_workbook(data: bytes, name: str, answers: Answers) -> Reading:
    sheets = workbook_grids(data)
    tables = {title: grid for title, grid in sheets.items() if find_header(grid)}
    if not tables:
        raise InputError(table.NO_HEADER)
    whole = Reading([], f"{table.DESCRIPTION}, in a workbook")
    whole.notes += [f"The sheet {title!r} holds no table." for title in sheets if title not in tables]
    for title, grid in tables.items():
        try:
            reading = table.read_table(grid, name if len(tables) == 1 else title, answers)
        except InputError as error:
            error.args = (f"Sheet {title!r}: {error}",)
            raise
        whole.instances += reading.instances
        whole.notes += reading.notes
    return whole


__all__ = ["FORMATS", "SUFFIXES", "Answers", "Question", "Reading", "read_bytes", "read_path", "stem"]
