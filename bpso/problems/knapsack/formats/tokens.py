"""A text of bare numbers as one stream, with the line of each."""

import re
from dataclasses import dataclass

import numpy as np

from bpso.problems.knapsack.formats.numbers import looks_numeric, parse_numbers
from bpso.problems.knapsack.formats.reading import MAX_VALUES, check_values
from bpso.support.errors import InputError

_COMMENT = re.compile(r"(?:#|//|(?<![^\s;,])%).*|^[ \t]*[+\-=*_]{3,}[ \t,;]*$", re.MULTILINE)
_WORD = re.compile(r"[^\W\d_]{3,}")
_PART = re.compile("profit|value|weight", re.IGNORECASE)
_NO_PART = re.compile("optim|best|max|limit|total", re.IGNORECASE)  # the optimal value, the weight limit
_SPACED_NUMBERS = re.compile(r"\d\"?[ \t;]+\"?[+\-]?\d")
_LIST_COMMA = re.compile(r",[ \t]+\d|,,|\s,\s")


@dataclass(frozen=True)
class Tokens:
    values: list[int | float]
    lines: np.ndarray
    ends_line: np.ndarray  # ends_line[k]: the first k numbers fill whole lines
    notes: list[str]
    text: str  # with its comments
    first_line: int

    def place(self, k: int) -> str:
        return f"Line {self.lines[min(k, len(self.lines) - 1)]}"

    def mentions(self) -> list[tuple[int, str]]:
        """Each "profit" or "weight" with its line. Prose names things in any order, so only short lines count."""
        found = []
        for line, row in enumerate(self.text.split("\n"), self.first_line):
            if (parts := _PART.findall(row)) and len(_WORD.findall(row)) <= 4 and not _NO_PART.search(row):
                found += [(line, "weight" if part.lower() == "weight" else "profit") for part in parts]
        return found


def tokenise(text: str, first_line: int, decimal: str | None) -> Tokens:
    rows, notes = _without_title_and_tail(_COMMENT.sub("", text), first_line)
    body = "\n".join(row for _, row in rows)
    # Commas part the numbers unless something else already does.
    commas_part = decimal != "comma" and (not _SPACED_NUMBERS.search(body) or _LIST_COMMA.search(body))
    if commas_part and re.search(r'"\d+,\d', body):  # a comma inside quotes belongs to its number
        commas_part = False
        body = re.sub(r'"[^"\n]*"|,', lambda m: " " if m[0] == "," else m[0], body)
    partings = str.maketrans(';",' if commas_part else ';"', "   " if commas_part else "  ")
    cells: list[str] = []
    counts = []
    for row in body.translate(partings).split("\n"):
        words = row.split(maxsplit=MAX_VALUES)
        cells += words
        counts.append(len(words))
        check_values(len(cells))
    lines = np.repeat([number for number, _ in rows], counts)
    values = parse_numbers(cells, lambda k: f"Line {lines[k]}", decimal, point_is_usual=";" not in body)
    return Tokens(values, lines, np.concatenate([[True], np.diff(lines) > 0, [True]]), notes, text, first_line)


def _without_title_and_tail(text: str, first_line: int) -> tuple[list[tuple[int, str]], list[str]]:
    rows = [(k, row) for k, row in enumerate(text.split("\n"), first_line) if row.strip(' \t,;"\u00a0')]
    first = next((k for k, (_, row) in enumerate(rows) if _is_data(row)), None)
    if first is None:
        raise InputError(
            "No instance was found: the text has neither a table with a column named profit or value, "
            "nor lines of numbers."
        )
    last = len(rows)
    while not re.search(r"\d", rows[last - 1][1]) and not looks_numeric(rows[last - 1][1].strip()):
        last -= 1
    notes = [f"The text above line {rows[first][0]} was taken as a title."] if first else []
    if last < len(rows):
        notes.append(f"The text after the last number, {rows[last][1].strip()[:30]!r}, was left out.")
    return rows[first:last], notes


def _is_data(row: str) -> bool:
    cells = re.split(r'[\s,;"]+', row.strip(' \t,;"')[:200])
    return looks_numeric(cells[0]) and all(looks_numeric(cell) or not _WORD.search(cell) for cell in cells)
