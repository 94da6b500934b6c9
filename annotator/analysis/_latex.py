"""Tables as LaTeX, in a file that compiles by itself and can also be `\\input` into a paper."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from annotator.analysis._table import Table

_ROWS_A_PAGE = 45
_OPENING = r"""% This file compiles by itself. To \input it into a paper, load these there:
%   \usepackage[T1]{fontenc} \usepackage{graphicx,colortbl}
\begingroup\expandafter\endgroup
\expandafter\ifx\csname @notprerr\endcsname\documentclass\else
\documentclass[a4paper]{article}
\ifdefined\Umathcode\else\usepackage[utf8]{inputenc}\usepackage[T1]{fontenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}\fi
\usepackage{graphicx,colortbl}
\setlength{\textwidth}{180mm}\setlength{\oddsidemargin}{-10mm}
\setlength{\textheight}{250mm}\setlength{\topmargin}{-15mm}
\pagestyle{empty}
\def\annotatorend{\end{document}}
\begin{document}
\fi
% pdfLaTeX lacks most of Unicode, and prints such a character's code instead.
\providecommand{\annotatorchar}[2]{\ifdefined\Umathcode#1\else[U+#2]\fi}
\providecommand{\annotatorfit}[1]{%
\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
"""
_CLOSING = "\\csname annotatorend\\endcsname\n"
_COMMANDS = {sign: f"\\{sign}" for sign in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "'": r"\textquotesingle{}",
    "→": r"$\rightarrow$",
    "←": r"$\leftarrow$",
    "−": "$-$",
    "∅": r"$\emptyset$",
    "␣": r"\textvisiblespace{}",
    "✓": r"$\surd$",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0308\u030c\u0327", "`'^~=\"vc", strict=True))
_PRINTS_AS_IT_IS = re.compile(r"[ -~¡-¬®-ÿ–—‘’“”…œŒ]")
_LETTER = re.compile(r"(?s).[\u0300-\u036f]*")
_JOINS_THE_NEXT = re.compile(r"([-,–!?‘’])(?=[-,‘’])")


def latex_safe(text: str) -> str:
    """Braced, since a `[` or a `*` that starts a row would belong to the `\\\\` before it."""
    plain = unicodedata.normalize("NFC", " ".join(text.split()))
    escaped = "".join(map(_letter, _LETTER.findall(plain)))
    return "{" + _JOINS_THE_NEXT.sub(r"\1\\kern0pt ", escaped) + "}"


def _letter(letter: str) -> str:
    if letter in _COMMANDS or _PRINTS_AS_IT_IS.fullmatch(letter):
        return _COMMANDS.get(letter, letter)
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if len(marks) == 1 and marks[0] in _ACCENTS and base.isascii() and base.isalpha():
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    if len(letter) > 1:
        return "".join(map(_letter, letter))
    return f"\\annotatorchar{{{letter if letter.isprintable() else '?'}}}{{{ord(letter):04X}}}"


def tabular(columns: str, head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The cells are LaTeX already. It shrinks if it is wider than the text."""
    header, *lines = (" & ".join(cells) + r" \\" for cells in (head, *rows))
    parts = [rf"\annotatorfit{{\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline"]
    return "\n".join([*parts, *lines, r"\hline", r"\end{tabular}}\par"])


def latex_file(title: str, note: str, tables: Iterable[str]) -> str:
    parts = [r"\begingroup\centering", rf"\textbf{latex_safe(title)}\par\nopagebreak\medskip"]
    parts += [f"{table}\\medskip" for table in tables]
    parts += [rf"{{\footnotesize {latex_safe(note)}\par}}"] if note else []
    return _OPENING + "\n".join([*parts, r"\endgroup", _CLOSING])


def table_latex(table: Table) -> str:
    columns = "".join("l" if column.kind == "text" else "r" for column in table.columns)
    head, *rows = (list(map(latex_safe, row)) for row in (table.header(), *table.formatted()))
    pages = (rows[at : at + _ROWS_A_PAGE] for at in range(0, len(rows) or 1, _ROWS_A_PAGE))
    return latex_file(table.title, table.note, (tabular(columns, head, page) for page in pages))
