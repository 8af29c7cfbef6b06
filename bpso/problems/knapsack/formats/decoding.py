"""From bytes to text with plain line ends."""

import codecs
import re

from bpso.support.errors import InputError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook. Save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF. Save the table as CSV or .xlsx",
}
_MODEL_LANGUAGES = {
    "MiniZinc data": r"^[ \t]*\w+\s*=\s*(?:array\dd\s*\([^\[]{0,80})?\[[^\]=]*\]\s*\)?\s*;",
    "a MiniZinc model": r"^[ \t]*solve\s+(?:maximize|minimize|satisfy)\b",
    "AMPL or MathProg data": r"^[ \t]*param\b[^\n]{0,200}(?::=|;)",
    "an MPS model": r"^ROWS[ \t]*\n\s+[NLGE]\s",
    "an LP model": r"(?i)^[ \t]*(?:(?:subject to|s\.t\.|st):?[ \t]*$|max(?:imi[sz]e)?:[^\n]*\d ?[a-z]\w* ?\+)",
    "a program's assignments": r"^[ \t]*\w+[ \t]*(?:=|<-)[ \t]*(?:[\[{]|c\()",
}


def refuse_model_language(text: str) -> None:
    for language, pattern in _MODEL_LANGUAGES.items():
        if re.search(pattern, text[:100_000], re.MULTILINE):
            raise InputError(
                f"The file is {language}, which the workbench does not read. Save its numbers as a CSV table with a "
                "row per item, a column named profit, a column per constraint and a row labelled capacity, or as JSON."
            )


def decode(data: bytes) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be inferred."""
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"The file is {what}.")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data) or "utf-8"
    notes = []
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"The file starts as {encoding.upper()} text but breaks at byte {error.start}.") from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        notes.append("The text is not UTF-8, so it was read as Windows-1252. Check names with accents.")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if control := re.search(r"[\x00-\x08\x0e-\x1f]", text):
        raise InputError(
            f"The file is binary, not text: line {line_at(text, control.start())} has a control character."
        )
    if not text.strip():
        raise InputError("The file is empty.")
    return text, notes


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd, pairs = data[:400:2].count(0), data[1:400:2].count(0), len(data[:400]) // 2
    if max(even, odd) > pairs / 2 and min(even, odd) <= pairs / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
