"""A file as sheets: those of a workbook, or a text as one. Each is read by itself, with answers of its own."""

import re
from dataclasses import dataclass
from functools import cached_property

from bpso.problems.knapsack.formats import json_drafts, pisinger_csv, table, words
from bpso.problems.knapsack.formats.assembly import assemble
from bpso.problems.knapsack.formats.bare_numbers import number_drafts
from bpso.problems.knapsack.formats.draft import Draft
from bpso.problems.knapsack.formats.misfits import Unlabelled
from bpso.problems.knapsack.formats.number_layouts import NUMBER_FORMATS
from bpso.problems.knapsack.formats.reading import Answers, Reading
from bpso.problems.knapsack.formats.table_header import find_header, guess_header
from bpso.problems.knapsack.formats.tokens import without_comments
from bpso.support.errors import InputError, Question, unknown_name
from bpso.support.reading.decoding import decode
from bpso.support.reading.grids import TITLE_ROWS, Grid, find_grid
from bpso.support.reading.limits import check_bytes, check_values
from bpso.support.reading.numbers import looks_numeric
from bpso.support.reading.workbooks import is_zip, workbook_grids

FORMATS = {
    "table": table.DESCRIPTION,
    "json": json_drafts.DESCRIPTION,
    "pisinger-csv": pisinger_csv.DESCRIPTION,
} | NUMBER_FORMATS
# The second part finds JSON behind a comment or a code fence, so that the error names that line.
_JSON = re.compile(r'\A\s*(\{|\[\s*[\[{\]"\d])|^\s*\[?\s*\{\s*"\w+"\s*:', re.MULTILINE)
_MODEL_LANGUAGES = {
    "MiniZinc data": r"^[ \t]*\w+\s*=\s*(?:array\dd\s*\([^\[]{0,80})?\[[^\]=]*\]\s*\)?\s*;",
    "a MiniZinc model": r"^[ \t]*solve\s+(?:maximize|minimize|satisfy)\b",
    "AMPL or MathProg data": r"^[ \t]*param\b[^\n]{0,200}(?::=|;)",
    "an MPS model": r"^ROWS[ \t]*\n\s+[NLGE]\s",
    "an LP model": r"(?i)^[ \t]*(?:(?:subject to|s\.t\.|st):?[ \t]*$|max(?:imi[sz]e)?:[^\n]*\d ?[a-z]\w* ?\+)",
    "a program's assignments": r"^[ \t]*\w+[ \t]*(?:=|<-)[ \t]*(?:[\[{]|c\()",
}
_NO_TABLE = "No table was found. One needs a row per item, with a column of profits and at least one of weights."


@dataclass(eq=False)
class Sheet:
    name: str  # of its instance
    content: str | Grid
    title: str | None = None  # in a workbook
    notes: tuple[str, ...] = ()

    @cached_property
    def first_draft(self) -> Draft | None:
        try:
            return self.drafts(Answers())[0]
        except InputError:
            return None

    def drafts(self, answers: Answers) -> list[Draft]:
        if answers.format not in (None, *FORMATS):
            raise unknown_name("format", answers.format, FORMATS)
        if answers.decimal not in (None, "point", "comma"):
            raise unknown_name("decimal mark", answers.decimal, ("point", "comma"))
        if isinstance(self.content, str):
            return _text_drafts(self.content, self.name, answers)
        header = find_header(self.content) or guess_header(self.content)
        if header is None and not _has_rows_of_numbers(self.content):
            raise InputError(_NO_TABLE)
        return [table.table_draft(self.content, header, self.name, answers)]

    def read(self, answers: Answers, drafts: list[Draft] | None = None) -> Reading:
        reading = assemble(drafts or self.drafts(answers), answers)
        reading.notes[:0] = self.notes
        return reading


def open_sheets(data: bytes, name: str) -> list[Sheet]:
    check_bytes(data)
    notes: list[str] = []
    if not is_zip(data):
        text = decode(data, notes)
        check_values(text.count("\n"))
        return [Sheet(name, text, notes=tuple(notes))]
    sheets = [Sheet(title, grid, title) for title, grid in workbook_grids(data, notes).items()]
    if not sheets:
        raise InputError(" ".join(["The workbook is empty.", *notes]))
    if len(found := instance_sheets(sheets)) == 1:
        found[0].name = name
    found[0].notes = tuple(notes)
    return sheets


def instance_sheets(sheets: list[Sheet]) -> list[Sheet]:
    """Those meant as instances, and not as notes or settings. If none plainly is, every table is asked about."""
    if len(sheets) == 1:
        return sheets
    tables = {sheet: draft for sheet in sheets if (draft := sheet.first_draft) and draft.having("weight")}
    limited = [s for s, draft in tables.items() if draft.capacities or any(c.capacity for c in draft.columns)]
    titles = {column.title for sheet in limited for column in tables[sheet].having("weight")}

    def has_weights(draft: Draft) -> bool:
        weights = draft.having("weight")
        return any(c.title in titles or words.suggested_role(c.title) == "weight" for c in weights)

    found = [sheet for sheet, draft in tables.items() if sheet in limited or has_weights(draft)]
    return found or [sheet for sheet, draft in tables.items() if not draft.doubt] or list(tables) or sheets[:1]


def _text_drafts(text: str, name: str, answers: Answers) -> list[Draft]:
    format = answers.format
    if format == "json" or (format is None and _JSON.search(text[:2000])):
        return json_drafts.json_drafts(text, name, answers)
    if format == "pisinger-csv" or (format is None and pisinger_csv.is_pisinger_csv(text)):
        return pisinger_csv.pisinger_drafts(text, name, answers)
    if format not in (None, "table"):
        return number_drafts(text, name, answers)
    if format is None:
        _refuse_model_language(text)
    for find in (find_header, guess_header):
        if grid := find_grid(text, find):
            return [table.table_draft(grid, find(grid), name, answers)]
    refusal = InputError(_NO_TABLE)
    if format is None and not answers.rows:
        try:
            return number_drafts(text, name, answers)
        except Question:
            raise
        except InputError as error:
            refusal = error
    grid = find_grid(without_comments(text), _has_rows_of_numbers)
    has_names = grid is not None and _has_names(grid)
    if grid is None or not (format or answers.rows or has_names or isinstance(refusal, Unlabelled)):
        raise refusal
    draft = table.table_draft(grid, None, name, answers)
    draft.doubt = str(refusal) if isinstance(refusal, Unlabelled) else draft.doubt
    return [draft]


def _refuse_model_language(text: str) -> None:
    for language, pattern in _MODEL_LANGUAGES.items():
        if re.search(pattern, text[:100_000], re.MULTILINE):
            raise InputError(
                f"The file is {language}, which the workbench does not read. Save its numbers as a CSV table with a "
                "row per item, a column named profit, a column per constraint and a row labelled capacity, or as JSON."
            )


def _has_rows_of_numbers(grid: Grid) -> bool:
    rows = grid.rows[:TITLE_ROWS]
    return 2 * sum(map(table.has_numbers, rows)) >= len(rows) > 0


def _has_names(grid: Grid) -> bool:
    """Whether most rows hold a word beside their numbers, which no layout of bare numbers does."""
    rows = grid.rows[:TITLE_ROWS]
    named = sum(any(words.words_of(cell) and not looks_numeric(cell) for cell in row[:50]) for row in rows)
    return 4 * named > 3 * len(rows)
