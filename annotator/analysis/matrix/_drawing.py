"""The matrix as SVG and as LaTeX, in greys alone, so that it survives any printer."""

import textwrap
from itertools import accumulate, pairwise

from annotator.analysis._charts import markup_safe
from annotator.analysis._latex import latex_file, latex_safe, tabular
from annotator.analysis.matrix._figure import MatrixFigure, Printed

_FONT = 12
_ROW = 17
_EDGE = 10
_NARROWEST = 430  # so that the caption is no tall column
_ROOMY_UP_TO = 20  # tags
_LIGHT_GREYS, _DARK_GREYS = (0.93, 0.66), (0.38, 0.2)  # those between suit neither ink
_DARK_FROM = 0.7
_STRIPE, _RULE, _INK = "#f7f7f7", "#d4d4d4", "#000000"


def _grey(shade: float) -> float:
    """From 0, black, to 1."""
    if shade < _DARK_FROM:
        (first, last), part = _LIGHT_GREYS, shade / _DARK_FROM
    else:
        (first, last), part = _DARK_GREYS, (shade - _DARK_FROM) / (1 - _DARK_FROM)
    return first + part * (last - first)


def _width(text: str) -> float:
    """A little wider than Helvetica, since the reader's font is unknown."""

    def ems(letter: str) -> float:
        if letter in "MWmw%@→" or ord(letter) > 0x2E7F:
            return 1
        return 0.34 if letter in " .,:;'|ilI!-" else 0.75 if letter.isupper() else 0.6

    return _FONT * sum(map(ems, text))


def _text(x: float, y: float, text: str, anchor: str, more: str = "", angle: int = 0) -> str:
    place = f'x="{x:.1f}" y="{y:.1f}"'
    if angle:
        place = f'transform="translate({x:.1f},{y:.1f}) rotate({angle})"'
    return f'<text {place} text-anchor="{anchor}"{more}>{markup_safe(text)}</text>' if text else ""


def _box(x: float, y: float, width: float, height: float, fill: str, more: str = "") -> str:
    size = f'width="{width:.1f}" height="{height:.1f}"'
    return f'<rect x="{x:.1f}" y="{y:.1f}" {size} fill="{fill}"{more}/>'


class _Layout:
    """`xs` are the edges of the matrix's columns, and `ends` those of the margins beside it."""

    def __init__(self, page: Printed) -> None:
        is_roomy = len(page.rows) <= _ROOMY_UP_TO
        self.row, padding = (_ROW + 6, 12) if is_roomy else (_ROW, 3)
        widths = [
            max(self.row if is_roomy else _FONT + 3, *(_width(cell) + padding for cell in column))
            for column in zip(*page.cells, strict=True)
        ]
        headings = [_width(label) + 8 for label in page.columns]
        if is_roomy and sum(map(max, widths, headings)) < _NARROWEST:
            widths = list(map(max, widths, headings))
        self.upright = all(need <= room for need, room in zip(headings, widths, strict=True))
        left = _EDGE + _ROW + max(map(_width, page.rows), default=0) + 8
        self.xs = list(accumulate(widths, initial=left))
        titles = [_width(title) for title in page.margin_titles]
        margins = [max(map(_width, column)) for column in zip(*page.margins, strict=True)]
        if self.upright:
            margins = list(map(max, margins, titles))
        self.ends = list(accumulate((each + 9 for each in margins), initial=self.xs[-1]))[1:]
        self.heading = _ROW + 2 if self.upright else max(*headings, *titles) + 6
        self.width = max(self.ends[-1] + _EDGE, _NARROWEST)

    def wrap(self, text: str, letter: float) -> list[str]:
        return textwrap.wrap(text, int((self.width - 2 * _EDGE) / letter))


def matrix_svg(figure: MatrixFigure) -> str:
    page = figure.printed()
    layout, bold = _Layout(page), ' font-weight="bold"'
    title = layout.wrap(figure.title, 0.66 * _FONT)
    parts = [
        _text(_EDGE, _EDGE + at * _ROW + _FONT, line, "start", bold)
        for at, line in enumerate(title)
    ]
    axis = _EDGE + (len(title) + 1) * _ROW
    top = axis + 4 + layout.heading
    bottom = top + layout.row * len(page.rows)
    italic = ' font-style="italic"'
    parts.append(_text(layout.xs[0], axis, figure.axes[1], "start", italic))
    if _width(figure.axes[0]) < bottom - axis:
        parts.append(_text(_EDGE + _FONT, bottom, figure.axes[0], "start", italic, -90))
    parts += [*_headings(page, layout, top), *_body(page, layout, top)]
    note = layout.wrap(page.note, 0.55 * _FONT)
    parts += [
        _text(_EDGE, bottom + 6 + at * _ROW, line, "start") for at, line in enumerate(note, 1)
    ]
    width, height = round(layout.width), round(bottom + 6 + len(note) * _ROW + _EDGE)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}"'
        f' height="{height}" role="img" font-size="{_FONT}" fill="{_INK}"'
        ' font-family="Helvetica, Arial, Liberation Sans, sans-serif">'
        f"<title>{markup_safe(figure.title)}</title>"
        f"{_box(0, 0, width, height, '#ffffff')}{''.join(parts)}</svg>"
    )


def _headings(page: Printed, layout: _Layout, top: float) -> list[str]:
    centres = [(left + right) / 2 for left, right in pairwise(layout.xs)]
    tags = list(zip(centres, page.columns, strict=True))
    titles = list(zip(layout.ends, page.margin_titles, strict=True))
    if layout.upright:
        return [
            *(_text(x, top - 6, label, "middle") for x, label in tags),
            *(_text(x, top - 6, title, "end") for x, title in titles),
        ]
    turned = [*((x + 4, label) for x, label in tags), *((x - 8, title) for x, title in titles)]
    return [_text(x, top - 5, label, "start", angle=-90) for x, label in turned]


def _body(page: Printed, layout: _Layout, top: float) -> list[str]:
    xs, height = layout.xs, layout.row
    ys = [top + row * height for row in range(len(page.rows))]
    under = [_box(xs[0], y, layout.ends[-1] + 3 - xs[0], height, _STRIPE) for y in ys[1::2]]
    under += [_box(x - 0.3, top, 0.6, height * len(ys), _RULE) for x in xs]
    under += [_box(xs[0], y - 0.3, xs[-1] - xs[0], 0.6, _RULE) for y in (*ys, ys[-1] + height)]
    over = []
    for row, y in enumerate(ys):
        line = y + height / 2 + 4.3
        over.append(_text(xs[0] - 5, line, page.rows[row], "end"))
        over += [
            _text(x, line, cell, "end")
            for x, cell in zip(layout.ends, page.margins[row], strict=True)
        ]
        for column, (left, right) in enumerate(pairwise(xs)):
            shade = page.shades[row][column]
            if shade:
                fill = "#" + f"{round(255 * _grey(shade)):02x}" * 3
                under.append(_box(left, y, right - left, height, fill))
            if row == column:
                over.append(_box(left, y, right - left, height, "none", f' stroke="{_INK}"'))
            ink = ' fill="#ffffff"' if shade >= _DARK_FROM else ""
            over.append(_text((left + right) / 2, line, page.cells[row][column], "middle", ink))
    return under + over


def matrix_latex(figure: MatrixFigure) -> str:
    page = figure.printed()
    is_roomy = len(page.rows) <= _ROOMY_UP_TO
    turn = "" if sum(map(len, page.columns)) < 40 else r"\rotatebox{90}"
    head = ["", *(turn + latex_safe(each) for each in (*page.columns, *page.margin_titles))]
    rows = [
        [
            latex_safe(label),
            *(_latex_cell(page, row, column) for column in range(len(page.columns))),
            *map(latex_safe, page.margins[row]),
        ]
        for row, label in enumerate(page.rows)
    ]
    rule = "" if is_roomy else r"!{\color[gray]{0.8}\vrule}"
    cells = rule.join("c" * len(page.columns))
    table = tabular(f"r|{cells}|" + r">{\enspace}r" * len(page.margin_titles), head, rows)
    setup = r"\setlength{\tabcolsep}{4pt}" if is_roomy else r"\setlength{\tabcolsep}{0.6pt}"
    return latex_file(figure.title, page.note, [rf"{{\small\sffamily{setup}{table}}}"])


def _latex_cell(page: Printed, row: int, column: int) -> str:
    text, shade = page.cells[row][column], page.shades[row][column]
    if row == column:
        return rf"\textbf{latex_safe(text)}" if text else r"$\bullet$"
    if not shade:
        return ""
    ink = r"\textcolor{white}" if shade >= _DARK_FROM else ""
    return rf"\cellcolor[gray]{{{_grey(shade):.2f}}}{ink}{latex_safe(text)}"
