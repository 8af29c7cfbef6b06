"""Any text as LaTeX that prints it."""

import unicodedata

_SIGNS = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*`"},  # after \\ or beside ? and !, these would be read as commands
    **{sign: f"${sign}$" for sign in "<>|"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': r"\texttt{\char34}",
    "-": "-{}",
    "–": "--",
    "—": "---",
    "’": "'",
    "…": r"\ldots{}",
    "ß": r"\ss{}",
    **{
        sign: f"\\{name}{{}}"
        for sign, name in zip("øØæÆłŁœŒ", ["o", "O", "ae", "AE", "l", "L", "oe", "OE"], strict=True)
    },
    **{
        sign: f"$\\{name}$"
        for sign, name in zip(
            "Δραβλμσ±×≤≥≠→·",
            ["Delta", "rho", "alpha", "beta", "lambda", "mu", "sigma", "pm", "times", "le", "ge", "ne", "to", "cdot"],
            strict=True,
        )
    },
    "−": "$-$",
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)


def latex_text(text: str) -> str:
    return "".join(map(_letter, unicodedata.normalize("NFC", " ".join(text.split()))))


def _letter(letter: str) -> str:
    if letter in _SIGNS:
        return _SIGNS[letter]
    if letter.isascii():
        return letter if letter.isprintable() else " "
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    # XeLaTeX and LuaLaTeX print other scripts. pdfLaTeX would stop at them, so it gets the letter's code.
    return f"\\ifdefined\\Umathchar {letter}\\else{{[U+{ord(letter):04X}]}}\\fi{{}}"
