"""Finding the words of a CIPM text among its references, comments and marks.

What is tagged is cut as its annotators cut it. The rest goes to the tokeniser, with all that is not
its text blanked out, so that each character keeps its place.

`<text …/>` starts a text and has its metadata. `<F 2r>`, comments in `(( ))`, `[sic]` and `||` are
no tokens. `ma~do` and `Alca´cer` are *mãdo* and *Alcácer*, and `Feita_PP?` has the tag `PP`. Words
in braces are tagged `[foreign]`, and `[...]`, `(...)`, `/.../` and `/?/` are each a `[gap]`. `$`
and `(($))` end a sentence, as final punctuation does.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator
from heapq import merge

from annotator._i18n import translatable
from annotator.corpus._tokeniser import tokenise
from annotator.formats._format import composed
from annotator.formats.io._remarks import Lines, Remarks
from annotator.formats.layout._layout import END, GAP, OPEN, TOKEN, USUAL, Item

IN_LATIN = USUAL  # begins the kept text of a token that stands in braces
_GAP_WORD = r"\[\.{3,}\]|\(\.{3,}\)|/\.{3,}/|/\?/"
_MARK = r"<[^\W\d][^<>\n]*+>|</\w+>|\(\((?:[^()]++|\([^()]*+\))*+\)\)|\[sic\]"
_WORD = rf"(?:(?!{_MARK})[^\s{{}}])+?"
# CIPM's own tags are capitals, which punctuation may touch; any other runs to the next space.
_TAG = r"[A-Z][A-Z0-9+-]*+(?=[=?.,;:!})\]|<(]*+(?:\s|$)|[?.,;:]|<|\(\()|[^\s_]*+"
_PART = r"[^\s_]++_[^\s_=]*+"
_PIECE = re.compile(
    rf"""(?P<end>\(\(\$\)\)|(?<!\S)\$(?!\S)|</text>)
      | (?P<text><text\b[^<>]*+>)
      | (?P<mark>{_MARK})
      | (?P<whole>\[\[[^\n_]{{1,60}}?\]\]?+(?=[^\s_\]]++_))
      | (?P<edge>[{{}}]|(?<![^\s{{])\|\||\|\|(?![^\s.,;:}}]))
      | (?P<token>(?:(?<=[\s=\]{{|>)])|^|(?<=[A-Z][.,;:]))
           (?:[^\s_]++(?<==)_[^\s_=]*+(?P<joint>=)(?={_PART}|[^\s_=.,;:?!])|{_WORD}_(?![^\s.,;:]*_)(?:{_TAG})\??))
      | (?P<gap>(?<!\S)(?:{_GAP_WORD})(?![^\s.,;:]))""",
    re.VERBOSE,
)
_MARKS_ALONE = re.compile(_MARK)
_LATIN = re.compile(r"\{[^{}]*+\}")
_ACCENTS = str.maketrans("`´^~", "\u0300\u0301\u0302\u0303")
_ACCENT = re.compile(r"(?:(?<=[^\W\d_])|(?<=[^\W\d_][])/]))[`´^~]+")
_WORD_MARK = re.compile(r"(?<=[^\W\d_])(?:/\?/|[/|]+)|[/|]+(?=[^\W\d_])")
_DOUBT = re.compile(r"(?<=\w)\?$")
_MARKS = translatable(
    "References and comments, such as “{example}”, are kept for export but are not tokens "
    "({count} in all)."
)


def _accented(text: str) -> str:
    """CIPM writes an accent after its letter."""
    return _ACCENT.sub(lambda accents: accents[0].translate(_ACCENTS), text)


def implied_tag(token: str, word: str) -> str | None:
    if re.fullmatch(_GAP_WORD, word):
        return "[gap]"
    return "[foreign]" if token.startswith(IN_LATIN) else None


def written_and_tag(token: str) -> tuple[str, str]:
    written, _, tag = token.removeprefix(IN_LATIN).rpartition("_")
    return (written, tag) if written else (token.removeprefix(IN_LATIN), "")


def word_and_tag(token: str) -> tuple[str, str | None]:
    """Without the `=` that joins the parts of a contraction, or the `?` of a doubtful tag."""
    written, tag = written_and_tag(token)
    word = composed(_accented(written.removesuffix("=").replace("||", "") or written))
    return word, _DOUBT.sub("", tag) or implied_tag(token, word)


def _spans(text: str, remarks: Remarks) -> Iterator[tuple[int, int, int]]:
    """The start, end and kind of each token and each edge of a sentence."""
    rest: list[str] = []
    found, done, lines = [], 0, Lines(text)
    for piece in _PIECE.finditer(text):
        start, stop = piece.span()
        rest += text[done:start], " " * (stop - start)
        done = stop
        if piece["token"] or piece["gap"]:
            found.append((start, stop - bool(piece["joint"]), TOKEN))
        elif piece["end"] or piece["text"]:
            found.append((start, stop, END if piece["end"] else OPEN))
        elif piece["mark"]:
            remarks.add(_MARKS, lines.at(start), piece[0])
    untagged = re.sub(r"[\s\ufeff]", " ", _accented("".join(rest) + text[done:]))
    untagged = _WORD_MARK.sub(lambda marks: "\ue000" * len(marks[0]), untagged)
    sentences = tokenise(untagged, "keep", edition=True)
    return merge(found, ((each.start, each.stop, TOKEN) for tokens in sentences for each in tokens))


def items(text: str, remarks: Remarks) -> Iterator[Item]:
    braces = [edge for latin in _LATIN.finditer(text) for edge in latin.span()]
    done, lines = 0, Lines(text)
    is_tagged = 2 * text.count("_") > len(_MARKS_ALONE.sub("", text).split())
    for start, stop, kind in _spans(text, remarks):
        yield GAP, text[done:start], "", None
        piece, done = text[start:stop], stop
        if kind != TOKEN:
            yield kind, piece, "", None
            continue
        piece = IN_LATIN * (bisect_right(braces, start) % 2) + piece
        if "_" in piece and _DOUBT.search(piece):
            message = translatable(
                "Tags marked as doubtful, as in “{example}”, are read without the mark "
                "({count} in all)."
            )
            remarks.add(message, lines.at(start), text[start:stop])
        word, tag = word_and_tag(piece)
        if is_tagged and not tag and "_" not in piece and any(map(str.isalpha, word)):
            remarks.untagged(lines.at(start), word)
        yield TOKEN, piece, word, tag
    yield GAP, text[done:], "", None
