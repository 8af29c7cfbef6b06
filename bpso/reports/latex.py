"""A table as LaTeX that fits an article's page, and needs only booktabs.

That leaves no way to scale a table, so the text is measured and broken into lines here. Widths are in ems.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise, zip_longest

from bpso.reports.latex_text import latex_text, width, wrapped
from bpso.reports.table import Table

_PAGE_HEIGHT = 510  # pt: what the article class has at 10 to 12 pt, less the rules and the skips
_CAPTION_LINE = 14.5  # pt
_BOLD, _STAR = 1.17, 0.5
_NARROWEST_TEXT, _WIDEST_NUMBER = 8, 12


@dataclass(frozen=True)
class _Size:
    commands: str
    room: float  # less than the points suggest, since small letters are cut wider
    gap: float  # between columns
    line: float  # pt


_SIZES = (
    _Size("", 32.4, 1.2, 14.5),
    _Size(r"\fontsize{8}{9.5}\selectfont\setlength{\tabcolsep}{3pt}", 40.2, 0.71, 9.5),
    _Size(r"\fontsize{7}{8.5}\selectfont\setlength{\tabcolsep}{2pt}", 43, 0.51, 8.5),
)


@dataclass(frozen=True)
class _Column:
    index: int
    group: tuple[int, str]  # the label above it, and which of the labels that is
    numeric: bool
    least: float
    cells: float  # the width at which no cell is broken
    whole: float  # and at which the heading is not either


def to_latex(table: Table) -> bytes:
    """Takes the largest letters that keep the most columns together. The rest goes on in further floats."""
    columns = _measured(table)
    lead = table.groups[0][1] if table.groups else 1
    roomy = _span([column.cells for column in columns], _SIZES[0]) <= _SIZES[0].room
    size = min(_SIZES if roomy else _SIZES[1:], key=lambda size: len(_blocks(columns, lead, size)))
    parts, filled = ["% Needs \\usepackage{booktabs}\n"], 0.0
    for k, block in enumerate(_blocks(columns, lead, size)):
        for text, height in _floats(table, block, size, continued=k > 0):
            if filled and filled + height > _PAGE_HEIGHT:  # LaTeX holds back only so many floats
                parts.append("\\clearpage\n")
                filled = 0
            parts.append(text)
            filled += height
    return "".join(parts).encode(errors="replace")


def _measured(table: Table) -> list[_Column]:
    spans = table.groups or [("", len(table.columns))]
    groups = [(k, label) for k, (label, span) in enumerate(spans) for _ in range(span)]
    columns = []
    for c, name in enumerate(table.columns):
        cells, numeric = max((_cell_width(table, r, c) for r in range(len(table.rows))), default=0), table.is_numeric(c)
        word = min(max(map(width, name.split()), default=1), _NARROWEST_TEXT)
        least = max(min(cells, _WIDEST_NUMBER if numeric else _NARROWEST_TEXT), word)
        columns.append(_Column(c, groups[c], numeric, least, max(cells, least), max(cells, least, width(name))))
    return columns


def _cell_width(table: Table, r: int, c: int) -> float:
    return (width(table.text(r, c)) + _STAR * ((r, c) in table.starred)) * (_BOLD if (r, c) in table.bold else 1)


def _span(widths: list[float], size: _Size) -> float:
    return sum(widths) + size.gap * (len(widths) - 1)


def _blocks(columns: list[_Column], lead: int, size: _Size) -> list[list[_Column]]:
    """The columns that share a float. Each block repeats the leading ones, and a group stays together if it can."""

    def fits(block: list[_Column]) -> bool:
        return _span([column.least for column in block], size) <= size.room

    blocks = [columns[:lead]]
    for (_, label), members in groupby(columns[lead:], lambda column: column.group):
        group = list(members)
        for unit in [group] if label and fits(columns[:lead] + group) else [[column] for column in group]:
            if not fits(blocks[-1] + unit):
                blocks.append(columns[:lead])
            blocks[-1] += unit
    return blocks


def _widths(block: list[_Column], size: _Size) -> list[float]:
    """Room to spare goes to the cells, short texts first, and then to the headings."""
    widths = [column.least for column in block]
    for wanted in ([column.cells for column in block], [column.whole for column in block]):
        wanting = sorted(range(len(block)), key=lambda k: wanted[k] - widths[k])
        for served, k in enumerate(wanting):
            widths[k] = min(wanted[k], widths[k] + (size.room - _span(widths, size)) / (len(block) - served))
    return [own + 1e-6 for own in widths]  # so that rounding breaks no line


def _floats(table: Table, block: list[_Column], size: _Size, continued: bool) -> Iterator[tuple[str, float]]:
    """Each with its height."""
    widths = _widths(block, size)
    head = _head(table, block, widths, size)
    rows = [_row(table, r, block, widths) for r in range(len(table.rows))]
    alignment = "".join("r" if column.numeric else "l" for column in block)
    done = 0
    while True:
        caption = f"{table.title} (continued)." if continued or done else f"{table.title}. {table.note}"
        height = _CAPTION_LINE * (1 + len(wrapped(caption, 31))) + size.line * len(head)
        body: list[str] = []
        while done < len(rows) and (not body or height + size.line * len(rows[done]) <= _PAGE_HEIGHT):
            body += rows[done]
            height += size.line * len(rows[done])
            done += 1
        lines = [r"\begin{table}[htbp]", r"\centering\sloppy\emergencystretch=\linewidth", _caption(caption)]
        lines += [r"\smallskip\frenchspacing" + size.commands, f"\\begin{{tabular}}{{@{{}}{alignment}@{{}}}}"]
        lines += [r"\toprule", *head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", r"\end{table}", ""]
        yield "\n".join(lines), height
        if done == len(rows):
            return


def _caption(text: str) -> str:
    words = (r"\allowbreak{}".join(map(latex_text, wrapped(word, 16))) for word in text.split())
    return f"\\caption{{{' '.join(words)}}}"


def _head(table: Table, block: list[_Column], widths: list[float], size: _Size) -> list[str]:
    starts = [k for k, column in enumerate(block) if not k or column.group != block[k - 1].group]
    labels, rules = [], ""
    for start, end in pairwise([*starts, len(block)]):
        label, edge = block[start].group[1], "@{}" * (end == len(block))
        lines = [latex_text(line) for line in wrapped(label, _span(widths[start:end], size))]
        labels.append((f"\\multicolumn{{{end - start}}}{{{'@{}' * (not start)}c{edge}}}", lines))
        rules += f"\\cmidrule(l{'' if edge else 'r'}){{{start + 1}-{end}}}" if label else ""
    depth = max(len(lines) for _, lines in labels)
    above = [[f"{cell}{{{line}}}" for line in [""] * (depth - len(lines)) + lines] for cell, lines in labels]
    names = [wrapped(table.columns[column.index], room) for column, room in zip(block, widths, strict=True)]
    below = _lines([[latex_text(line) for line in reversed(name)] for name in names])[::-1]
    return [*_lines(above), rules, *below] if rules else below


def _row(table: Table, r: int, block: list[_Column], widths: list[float]) -> list[str]:
    cells = []
    for column, room in zip(block, widths, strict=True):
        bold, starred = (r, column.index) in table.bold, (r, column.index) in table.starred
        lines = wrapped(table.text(r, column.index), room / (_BOLD if bold else 1) - _STAR * starred)
        lines = [latex_text(line) for line in lines]
        lines[-1] += "$^{*}$" * starred
        cells.append([f"\\textbf{{{line}}}" if bold else line for line in lines])
    return _lines(cells)


def _lines(cells: list[list[str]]) -> list[str]:
    return [" & ".join(line) + r" \\" for line in zip_longest(*cells, fillvalue="")]
