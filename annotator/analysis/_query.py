"""The concordance's query language.

    que            a word, in any case        que|se     either word
    que/WPRO       a word with a tag          *mente     * is any letters, ? is one
    /VB*           any word with a tag        !/N        any token that is not this
    _              any one token              "/"        a word exactly as quoted
    mais ... que   any gap in the sentence    mais ..3 que   a gap of at most 3 tokens
    [a] /VB        the token to centre on     ^ and $    the sentence's start and end

Without brackets the centre is the last term that names a word.
"""

import fnmatch
import re
from dataclasses import dataclass
from typing import NamedTuple

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator.corpus._model import word_key

ANY_DISTANCE = 1_000_000

_QUOTED = r'"(?:[^"]|"")+"'
_PIECE = re.compile(rf'(?:{_QUOTED}|[^\s"])+|"')
_GAP = re.compile(r"(?:\.\.\.?|…)([0-9]{0,6})")
_SYMBOL = re.compile(rf"{_QUOTED}|.")
_PLAIN = re.compile(r"[\w-]*[^\W_][\w-]*")


class Pattern(NamedTuple):
    """Alternatives: those without wildcards as they are, the others as one expression."""

    exact: frozenset[str]
    wildcards: re.Pattern[str] | None


@dataclass(frozen=True)
class Term:
    """One token. `gap` is how many tokens may lie between it and the term before."""

    word: Pattern | None
    tag: Pattern | None
    negated: bool = False
    gap: int = 0


@dataclass(frozen=True)
class Query:
    """`start` and `end` are the most tokens that may lie before and after the match."""

    terms: tuple[Term, ...]
    focus: int
    start: int = ANY_DISTANCE
    end: int = ANY_DISTANCE


def quote(text: str) -> str:
    """`text` as a query writes it to mean just that word or tag."""
    return text if _PLAIN.fullmatch(text) else '"' + text.replace('"', '""') + '"'


def parse_query(text: str) -> Query:
    """An empty query matches every token, so that filters can be used alone."""
    pieces = _PIECE.findall(text) or ["_"]
    from_start = len(pieces) > 1 and pieces[0] == "^"
    to_end = len(pieces) > 1 and pieces[-1] == "$"
    terms: list[Term] = []
    marked, gap = [], 0
    for piece in pieces[from_start : len(pieces) - to_end]:
        if spacer := _GAP.fullmatch(piece):
            gap += int(spacer[1] or ANY_DISTANCE)
            continue
        if len(piece) > 2 and piece[0] == "[" and piece[-1] == "]":
            marked.append(len(terms))
            piece = piece[1:-1]
        terms.append(_parse_term(piece, gap))
        gap = 0
    if not terms or (terms[0].gap and not from_start) or (gap and not to_end):
        raise AnnotatorError(
            tr('A gap needs a word or tag on each side. To find the dots themselves, write "...".')
        )
    if len(marked) > 1:
        raise AnnotatorError(tr("Only one term can be in [brackets]: the one to centre on."))
    named = [index for index, term in enumerate(terms) if term.word and not term.negated]
    return Query(
        tuple(terms),
        (marked or named or [len(terms) - 1])[-1],
        terms[0].gap if from_start else ANY_DISTANCE,
        gap if to_end else ANY_DISTANCE,
    )


def _parse_term(piece: str, gap: int) -> Term:
    symbols = _SYMBOL.findall(piece)
    if '"' in symbols:
        raise AnnotatorError(tr('A quote is not closed. To find a quotation mark, write """".'))
    if len(symbols) == 1 and piece not in ("_", "*"):
        return Term(
            _parse_pattern([quote(piece) if len(piece) == 1 else piece], piece), None, gap=gap
        )
    if symbols[0] == "[" or symbols[-1] == "]":
        raise AnnotatorError(
            tr("In {term}, the brackets must enclose one term, without spaces.", term=piece)
        )
    negated = symbols[0] == "!"
    word, tag = symbols[negated:], None
    if "/" in word:
        slash = len(word) - 1 - word[::-1].index("/")
        word, tag = word[:slash], _parse_pattern(word[slash + 1 :], piece, is_tag=True)
    return Term(None if word in ([], ["_"]) else _parse_pattern(word, piece), tag, negated, gap)


def _parse_pattern(symbols: list[str], piece: str, is_tag: bool = False) -> Pattern:
    alternatives: list[list[str]] = [[]]
    for symbol in symbols:
        if symbol == "|":
            alternatives.append([])
        else:
            alternatives[-1].append(symbol)
    exact, expressions = set(), []
    for alternative in alternatives:
        if not alternative:
            raise AnnotatorError(
                tr("In {term}, a word or tag is missing after / or beside |.", term=piece)
            )
        # Literal stretches, with a wildcard between each two.
        stretches, wildcards = [""], []
        for symbol in alternative:
            if symbol in ("*", "?"):
                wildcards.append(symbol)
                stretches.append("")
            else:
                stretches[-1] += symbol[1:-1].replace('""', '"') if len(symbol) > 1 else symbol
        stretches = stretches if is_tag else [word_key(stretch) for stretch in stretches]
        if wildcards:
            escaped = [re.sub(r"([*?\[])", r"[\1]", stretch) for stretch in stretches]
            joined = "".join(a + b for a, b in zip(escaped, [*wildcards, ""], strict=True))
            expressions.append(fnmatch.translate(joined))
        else:
            exact.add(stretches[0])
    return Pattern(frozenset(exact), re.compile("|".join(expressions)) if expressions else None)
