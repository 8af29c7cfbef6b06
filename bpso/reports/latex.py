"""Tables, and any text, as LaTeX that prints them."""

import unicodedata

from bpso.reports.table import Table

_ROWS_PER_FLOAT = 40
_GROUPS_PER_FLOAT = 3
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


def to_latex(table: Table) -> bytes:
    """Needs only \\usepackage{booktabs}. A table too long or too wide for a page goes on in further floats."""
    lead, *groups = table.groups or [("", len(table.columns))]
    floats: list[str] = []
    first_column = lead[1]
    for k in range(0, max(len(groups), 1), _GROUPS_PER_FLOAT):
        own = groups[k : k + _GROUPS_PER_FLOAT]
        width = sum(span for _, span in own)
        columns = [*range(lead[1]), *range(first_column, first_column + width)]
        first_column += width
        for first in range(0, max(len(table.rows), 1), _ROWS_PER_FLOAT):
            rows = range(first, min(first + _ROWS_PER_FLOAT, len(table.rows)))
            caption = f"{table.title} (continued)." if floats else f"{table.title}. {table.note}"
            floats.append(_float(table, rows, columns, [lead, *own] if own else [], caption))
    # LaTeX holds only so many floats at a time.
    return ("% Needs \\usepackage{booktabs}\n" + "\\clearpage\n".join(floats)).encode(errors="replace")


def _float(table: Table, rows: range, columns: list[int], groups: list[tuple[str, int]], caption: str) -> str:
    wordy = [c for c in columns if any(len(table.text(r, c)) > 40 for r in rows)]
    paragraph = f"p{{{0.45 / max(len(wordy), 1):.2f}\\linewidth}}"
    alignment = "".join("r" if table.is_numeric(c) else paragraph if c in wordy else "l" for c in columns)

    def cell(r: int, c: int) -> str:
        text = latex_text(table.text(r, c)) + ("$^{*}$" if (r, c) in table.starred else "")
        return f"\\textbf{{{text}}}" if (r, c) in table.bold else text

    lines = [r"\begin{table}[htbp]", r"\centering", f"\\caption{{{latex_text(caption)}}}", r"\smallskip"]
    lines += [r"\footnotesize\setlength{\tabcolsep}{3pt}"] if len(columns) > 5 else []
    lines += [f"\\begin{{tabular}}{{{alignment}}}", r"\toprule"]
    if groups:
        lines.append(
            " & ".join(f"\\multicolumn{{{span}}}{{c}}{{{latex_text(label)}}}" for label, span in groups) + r" \\"
        )
    start = 1
    for label, span in groups:
        lines += [f"\\cmidrule(lr){{{start}-{start + span - 1}}}"] if label else []
        start += span
    lines += [" & ".join(latex_text(table.columns[c]) for c in columns) + r" \\", r"\midrule"]
    lines += [" & ".join(cell(r, c) for c in columns) + r" \\" for r in rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", r"\end{table}", ""])
