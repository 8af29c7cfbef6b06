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


def decode(data: bytes, notes: list[str] | None = None) -> str:
    """An encoding that had to be inferred is added to `notes`."""
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"The file is {what}.")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data) or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"The file starts as {encoding.upper()} text but breaks at byte {error.start}.") from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        if notes is not None:
            notes.append("The text is not UTF-8, so it was read as Windows-1252. Check names with accents.")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if control := re.search(r"[\x00-\x08\x0e-\x1f]", text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"The file is binary, not text: line {line} has a control character.")
    if not text.strip():
        raise InputError("The file is empty.")
    return text


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd, pairs = data[:400:2].count(0), data[1:400:2].count(0), len(data[:400]) // 2
    if max(even, odd) > pairs / 2 and min(even, odd) <= pairs / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
