"""A report: text, tables and charts in order, as one offline HTML page with each part also as files."""

import html
from collections.abc import Collection
from dataclasses import dataclass, field

from bpso.figures.chart import Chart
from bpso.reports import images
from bpso.reports.latex import to_latex
from bpso.reports.table import TABLE_STYLE, Table, to_csv, to_html, to_xlsx
from bpso.support.text import safe_file_name

TABLE_FORMATS = {"csv": to_csv, "xlsx": to_xlsx, "tex": to_latex}
FORMATS = ("html", *TABLE_FORMATS, *images.FORMATS)  # index.html is always written
_STYLE = "body { font: 16px/1.5 system-ui, sans-serif; max-width: 70rem; margin: auto; padding: 1rem; color: #222; }"
_MOST_HTML_ROWS = 2000


@dataclass
class Document:
    title: str
    parts: list[str | Table | Chart] = field(default_factory=list)

    def files(self, formats: Collection[str] = FORMATS) -> tuple[dict[str, bytes], str]:
        """By relative path; and what is missing and why."""
        names, charts, files = self._file_names(), {}, dict[str, bytes]()
        for name, part in zip(names, self.parts, strict=True):
            if isinstance(part, Chart):
                charts[f"figures/{name}"] = part
            elif isinstance(part, Table):
                kinds = [kind for kind in TABLE_FORMATS if kind in formats]
                files |= {f"tables/{name}.{kind}": TABLE_FORMATS[kind](part) for kind in kinds}
        drawn, missing = images.chart_files(charts, formats)
        files |= drawn
        body = [f"<h1>{html.escape(self.title)}</h1>"] + [f"<p><b>{html.escape(missing)}</b></p>"] * bool(missing)
        for k, (name, part) in enumerate(zip(names, self.parts, strict=True)):
            own = [path for path in files if path.partition("/")[2].rpartition(".")[0] == name]
            links = " · ".join(f'<a href="{html.escape(path)}">{path.rpartition(".")[2].upper()}</a>' for path in own)
            body.append(_html(part, f"chart-{k}", links))
        page = images.page_html(self.title, "\n".join(body), _STYLE + TABLE_STYLE)
        return {"index.html": page, **files}, missing

    def _file_names(self) -> list[str]:
        names: list[str] = []
        for part in self.parts:
            name = "" if isinstance(part, str) else file_stem(part.title)
            names.append(f"{name}-{len(names)}" if name and name in names else name)
        return names


def file_stem(title: str) -> str:
    spelt = title.replace("Δ%", "gap").replace("ρ", "rho").lower()
    return safe_file_name(spelt).replace("_", "-").strip("-") or "unnamed"


def _html(part: str | Table | Chart, element: str, links: str) -> str:
    if isinstance(part, str):
        return f"<p>{html.escape(part)}</p>"
    if isinstance(part, Table):
        cut = " Further rows are in the files." if len(part.rows) > _MOST_HTML_ROWS else ""
        content = f"{to_html(part, _MOST_HTML_ROWS)}<p><small>{html.escape(part.note + cut)}</small></p>"
    else:
        content = images.chart_html(part.spec(), element)
    return f"<h2>{html.escape(part.title)}</h2>{content}<p><small>{links}</small></p>"
