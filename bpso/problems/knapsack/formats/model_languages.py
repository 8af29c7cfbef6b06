"""Modelling languages, which are named but not read."""

import re

from bpso.support.errors import InputError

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
