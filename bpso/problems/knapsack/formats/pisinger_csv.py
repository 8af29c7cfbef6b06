"""Pisinger's own CSV: a name, the lines n, c, z and time, then rows i,profit,weight,x. Many per file."""

import re
from dataclasses import dataclass, field

from bpso.problems.knapsack.formats.numbers import looks_numeric, parse_numbers, refuse_negative
from bpso.problems.knapsack.formats.reading import Answers, Reading, check_instances, check_values
from bpso.problems.knapsack.instance import Instance, check_size
from bpso.support.errors import InputError

DESCRIPTION = "Pisinger's CSV: a name, the lines n, c, z and time, then rows of i, profit, weight, x"
_FIELD = re.compile(r'(n|c|z|time)["\s,;:=]+(\S+?)["\s,;]*', re.IGNORECASE)
_ROW = re.compile(r'\d+(["\s,;]+[\d.]+){3,}')
_START = re.compile(r'^[ \t"]*n["\t ,;:=]+\d[^\n]*\n[\s,;"]*c["\t ,;:=]+-?\d', re.IGNORECASE | re.MULTILINE)


@dataclass
class _Section:
    name: str
    line: int
    fields: dict[str, tuple[int, str]] = field(default_factory=dict)
    lines: list[int] = field(default_factory=list)
    cells: list[str] = field(default_factory=list)  # profit, weight, profit, weight …


def is_pisinger_csv(text: str) -> bool:
    return bool(_START.search(text[:10_000]))


def read_pisinger_csv(text: str, name: str, answers: Answers) -> Reading:
    check_values(text.count("\n") * 4)
    sections: list[_Section] = []
    title = None
    for line, whole in enumerate(text.split("\n"), 1):
        row = whole.strip(' \t,;"')
        if not row.strip("-") or row.startswith("#"):
            continue
        if (match := _FIELD.fullmatch(row[:200])) and (sections or match[1].lower() == "n"):
            if match[1].lower() == "n":
                sections.append(_Section(title or f"{name}-{len(sections) + 1}", line))
                check_instances(len(sections))
            sections[-1].fields[match[1].lower()], title = (line, match[2]), None
        elif sections and title is None and looks_numeric(row) and re.search(r"[,;\s]", row):
            cells = re.split(r"[;\t]" if re.search(r"[;\t]", row) else "," if "," in row else r"\s+", row, maxsplit=5)
            if len(cells) != 4:
                raise InputError(f"Line {line}: a row needs the 4 numbers i, profit, weight, x, but has {len(cells)}.")
            sections[-1].lines.append(line)
            sections[-1].cells += [cell.strip(' "') for cell in cells[1:3]]
        elif title is not None and sections and _ROW.fullmatch(row[:200]):
            raise InputError(f"Line {line}: the text {title[:30]!r} stands among the rows of {sections[-1].name}.")
        else:
            title = row
    if not sections:
        raise InputError('No line such as "n 50" was found, which starts an instance in Pisinger\'s CSV.')
    return Reading([_instance(section, answers, ";" not in text) for section in sections], DESCRIPTION)


def _instance(section: _Section, answers: Answers, point_is_usual: bool) -> Instance:
    if "c" not in section.fields:
        raise InputError(f"Line {section.line}: {section.name} has no line c with its capacity.")
    head = [section.fields[key] for key in ("n", "c", "z") if key in section.fields]

    def place(k: int) -> str:
        return f"Line {head[k][0] if k < len(head) else section.lines[(k - len(head)) // 2]}"

    values = parse_numbers([text for _, text in head] + section.cells, place, answers.decimal, point_is_usual)
    (items, capacity, *optimum), rows = values[: len(head)], values[len(head) :]
    check_size(int(items), 1)
    if len(section.lines) != items:
        raise InputError(
            f"Line {section.line}: {section.name} announces {items:,} items, but has "
            f"too {'few' if len(section.lines) < items else 'many'} rows: {len(section.lines):,}."
        )
    refuse_negative([capacity], lambda _: place(1), "capacity")
    refuse_negative(rows[1::2], lambda k: f"Line {section.lines[k]}", "weight")
    return Instance(rows[::2], [rows[1::2]], [capacity], name=section.name, optimum=sum(optimum) or None)
