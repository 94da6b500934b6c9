"""Tables and charts as one HTML file that needs nothing else, and as a file each."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from annotator._errors import AnnotatorError
from annotator._files import atomic_write
from annotator._i18n import language, tr
from annotator.analysis._charts import Chart, chart_svg, markup_safe
from annotator.analysis._latex import table_latex
from annotator.analysis._table import Table, table_csv
from annotator.analysis.matrix._drawing import matrix_latex, matrix_svg
from annotator.analysis.matrix._figure import MatrixFigure

Figure = Chart | MatrixFigure
Exhibit = Table | Figure

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #24292f; background: #fff;
       max-width: 60rem; margin: 2rem auto; padding: 0 1rem }
h2 { border-bottom: 1px solid #d0d7de; margin-top: 2.5rem }
h3 { margin: 1.5rem 0 .3rem; font-size: 1rem }
p { color: #57606a; margin: .3rem 0 }
nav a { margin-right: 1rem }
div { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .7rem; text-align: right; border-bottom: 1px solid #e1e4e8 }
.text { text-align: left }
svg { max-width: 100%; height: auto }
@media print { nav { display: none } h2, h3 { break-after: avoid } }
"""


class Section(NamedTuple):
    title: str
    exhibits: Sequence[Exhibit]


def report_html(title: str, sections: Sequence[Section]) -> str:
    shown = [section for section in sections if section.exhibits]
    parts = [
        f'<!DOCTYPE html>\n<html lang="{language().replace("_", "-")}">',
        '<head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{markup_safe(title)}</title><style>{_STYLE}</style></head>",
        f"<body><h1>{markup_safe(title)}</h1><nav>",
        *(f'<a href="#s{at}">{markup_safe(each.title)}</a>' for at, each in enumerate(shown)),
        "</nav>",
    ]
    for at, section in enumerate(shown):
        parts.append(f'<h2 id="s{at}">{markup_safe(section.title)}</h2>')
        for exhibit in section.exhibits:
            parts.append(f"<h3>{markup_safe(exhibit.title)}</h3>")
            parts.append(_table_html(exhibit) if isinstance(exhibit, Table) else svg_of(exhibit))
    return "\n".join([*parts, "</body></html>\n"])


def svg_of(figure: Figure) -> str:
    return matrix_svg(figure) if isinstance(figure, MatrixFigure) else chart_svg(figure)


def clipboard_html(table: Table) -> str:
    """For a word processor or a spreadsheet, which are told to leave its text as text."""
    as_text = ' sdnum="1033;0;@" style="mso-number-format:\'\\@\'"'
    marks = [as_text * (column.kind == "text") for column in table.columns]
    head = "".join(f"<th{as_text}>{markup_safe(title)}</th>" for title in table.header())
    rows = (
        "".join(
            f"<td{mark}>{markup_safe(cell)}</td>" for mark, cell in zip(marks, row, strict=True)
        )
        for row in table.formatted()
    )
    body = "".join(f"<tr>{row}</tr>" for row in (head, *rows))
    return f'<meta charset="utf-8"><table>{body}</table>'


def _table_html(table: Table) -> str:
    classes = [' class="text"' if column.kind == "text" else "" for column in table.columns]

    tints = {
        at: f' style="background:rgba(194,56,43,{heat:.2f})"' for at, heat in table.heat.items()
    }

    def row(element: str, cells: Sequence[str], at: int = -1) -> str:
        marked = (
            f"<{element}{kind}{tints.get((at, column), '')}>{markup_safe(cell)}</{element}>"
            for column, (kind, cell) in enumerate(zip(classes, cells, strict=True))
        )
        return f"<tr>{''.join(marked)}</tr>\n"

    note = f"<p>{markup_safe(table.note)}</p>" if table.note else ""
    body = "".join(row("td", cells, at) for at, cells in enumerate(table.formatted()))
    return f"{note}<div><table><thead>{row('th', table.header())}</thead>{body}</table></div>"


def write_report(path: Path, title: str, sections: Sequence[Section]) -> None:
    with atomic_write(path) as stream:
        stream.write(report_html(title, sections).encode("utf-8"))


def write_exhibit(path: Path, exhibit: Exhibit, semicolons: bool = False) -> None:
    """A table as CSV and a figure as SVG, unless the name asks for another form that it has."""
    suffix = path.suffix.lower()
    if isinstance(exhibit, MatrixFigure) and suffix == ".csv":
        exhibit = exhibit.table()
    if isinstance(exhibit, Table):
        data = table_latex(exhibit).encode() if suffix == ".tex" else table_csv(exhibit, semicolons)
    elif isinstance(exhibit, MatrixFigure) and suffix == ".tex":
        data = matrix_latex(exhibit).encode()
    else:
        data = svg_of(exhibit).encode()
    with atomic_write(path) as stream:
        stream.write(data)


def suffixes_of(exhibit: Exhibit) -> tuple[str, ...]:
    """The forms in which it can be saved, the usual one first. A PNG takes Qt."""
    if isinstance(exhibit, MatrixFigure):
        return ".svg", ".png", ".csv", ".tex"
    return (".csv", ".tex") if isinstance(exhibit, Table) else (".svg", ".png")


def file_name(exhibit: Exhibit) -> str:
    """A name from the title that every file system takes."""
    plain = unicodedata.normalize("NFKD", exhibit.title).encode("ascii", "ignore").decode()
    stem = "-".join(re.findall("[a-z0-9]+", plain.lower()))[:60] or "result"
    return stem + suffixes_of(exhibit)[0]


def write_exhibits(folder: Path, sections: Sequence[Section], semicolons: bool = False) -> None:
    """Every table and chart as a numbered file, in the report's order."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise AnnotatorError(
            tr(
                "Cannot make the folder {path}: {cause}. Choose another place.",
                path=folder,
                cause=error.strerror,
            )
        ) from error
    exhibits = [exhibit for section in sections for exhibit in section.exhibits]
    for position, exhibit in enumerate(exhibits, 1):
        path = folder / f"{position:02}-{file_name(exhibit)}"
        write_exhibit(path, exhibit, semicolons)
        if isinstance(exhibit, MatrixFigure):
            write_exhibit(path.with_suffix(".csv"), exhibit, semicolons)
