"""Lines of tagged tokens: how plausible a file is as such, and reading it."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache

from annotator._i18n import translatable
from annotator.corpus._model import Sentence
from annotator.formats._format import Kept, composed
from annotator.formats._losses import Losses
from annotator.formats.detection._evidence import Column, ramp
from annotator.formats.detection._roles import find_roles
from annotator.formats.io import _limits
from annotator.formats.layout._layout import END, GAP, MARKUP_LINE, OPEN, TOKEN, Item, group
from annotator.formats.word_tag._parts import Parts, columns_of_parts

_SPACING = re.compile(r"([ \t\r\n\f\v\ufeff]+)")
_TAG_SHAPE = re.compile(r"(?!\d+\W*$)[^\s]{0,200}")
_INLINE_MARKUP = re.compile(r"(?:</?[A-Za-z][\w.-]*/?>)+|<[^<>]*>[/_]CODE|\S+[,.]\d+[/_]ID")
_CLOSING_TAG = re.compile(r"</[\w:]+>$")
# A sentence's element may touch its first and last token; `<s>/<s>` is itself a token.
_OPENING = re.compile(r"\s*+<s(?: [^<>]*+)?>(?![/_|<])")
_CLOSING = re.compile(r"(?<![/_|>])</s>\s*+$")
_CHUNK_MARK = re.compile(r"\[[A-Z]*|[A-Z]*\]")
_RULE = re.compile(r"\s*(?:={8,}|\*x\*.*)\s*")  # between the paragraphs of the Penn Treebank
_LINKS = ("http://", "https://")


def word_and_tag(token: str, separator: str, parts: Parts | None) -> tuple[str, str | None]:
    """Of two parts the last separator divides, as words such as 1/2 hold one and tags do not."""
    if parts:
        values = parts.values(token)
        return values["word"], values["tag"] or None
    word, found, tag = token.rpartition(separator)
    if not found:
        return token, None
    if token == separator * 3:
        return separator, separator
    return word, tag or None


def is_markup(line: str, separator: str) -> bool:
    if line.lstrip().startswith("#"):
        return separator not in line.split()[0] or line.startswith("#!FORMAT")
    if "<" in line and MARKUP_LINE.fullmatch(line):
        return not all(separator in token.lstrip("</").rstrip("/>") for token in line.split())
    return _RULE.fullmatch(line) is not None


class TaggedSample:
    """The start of a file, taken as tokens with this separator."""

    def __init__(self, head: str, separator: str) -> None:
        self.separator = separator
        lines = head[:50_000].split("\n")
        self.rows = [line.split() for line in lines if not is_markup(line, separator)]
        tokens = [token for row in self.rows for token in row]
        marks = list(filter(_CHUNK_MARK.fullmatch, tokens))
        self.chunked = len(marks) > max(1, len(tokens) / 20)
        self.tokens = [
            token
            for token in tokens
            if not token.startswith(_LINKS)
            and not (token.endswith((">", "CODE", "ID")) and _INLINE_MARKUP.fullmatch(token))
            and not (self.chunked and _CHUNK_MARK.fullmatch(token))
        ]

    @cached_property
    def columns(self) -> tuple[list[Column], bool]:
        return columns_of_parts(self.tokens[:1_000], self.separator)

    @cached_property
    def tag_first(self) -> bool:
        first, last = self.columns[0][0], self.columns[0][-1]
        return first.size > 5 and last.known < 0.2 < last.as_words and first.as_tags(last) > 0.9

    @property
    def wrapped(self) -> bool:
        """Whether a line is a chunk, and not a sentence."""
        ends = [row[-1][0] in ".!?" for row in self.rows if row]
        return self.chunked and 0 < sum(ends) < len(ends) / 2

    @cached_property
    def share(self) -> float:
        """Of the tokens, those that have something like a tag."""
        tagged = sum(
            any(map(_TAG_SHAPE.fullmatch, token.split(self.separator)[1:]))
            for token in self.tokens
            if self.separator in token and not (token[-1] == ">" and _CLOSING_TAG.search(token))
        )
        return tagged / max(1, len(self.tokens))

    @cached_property
    def plausibility(self) -> float:
        if self.share <= 0.1:
            return 0.0
        columns, _ = self.columns
        words, tags = columns[0], columns[-1]
        if len(columns) > 2 or self.tag_first:
            evidence = find_roles(columns, []).tags
        else:
            # No other part could be the tag, so one that is empty or labels entities will do.
            evidence = 0.8 if tags.untouched or tags.spans else tags.as_tags(words)
            divided = sum(n for word, n in words.counts.items() if self.separator in word[1:-1])
            evidence *= 1 - ramp(divided / (words.size + 8), 0.15, 0.3)
        if self.share < 0.6:  # tagged in part; `PT/SP` and `TCP/IP` in prose are not that
            evidence *= ramp(tags.size, 2, 4) * (1 - ramp(_capitals(words), 0.5, 0.8))
        return ramp(self.share, 0.1, 0.6) * (0.15 + 0.85 * evidence)


tagged_sample = lru_cache(maxsize=4)(TaggedSample)  # detection has just made the one that is read


def _capitals(words: Column) -> float:
    return sum(count for word, count in words.counts.items() if word.isupper()) / max(1, words.size)


class LineReader:
    def __init__(self, separator: str, parts: Parts | None, chunked: bool) -> None:
        self._separator, self._parts, self._chunked = separator, parts, chunked
        self.remarks = Losses()

    def across_lines(
        self, lines: Iterable[str], kept: Kept, by_punctuation: bool
    ) -> Iterator[Sentence]:
        return group(self._items(lines), kept, by_punctuation)

    def by_line(self, lines: Iterable[str], kept: Kept) -> Iterator[Sentence]:
        separator, simple = self._separator, self._parts is None
        waiting: list[Item] = []
        newline = "\r\n" if kept["newline"] == "\r\n" else "\n"
        for line in lines:
            if simple and not waiting and line.endswith(newline):
                sentence = _usual_sentence(line[: -len(newline)], separator)
                if sentence:
                    yield sentence
                    continue
            items = list(self._items([line]))
            waiting += items
            if size := sum(item[0] == TOKEN for item in items):
                yield from group(waiting, kept, size > _limits.IMPLIED_SENTENCE_TOKENS)
                waiting = []
        kept["tail"] = "".join(item[1] for item in waiting)

    def _items(self, lines: Iterable[str]) -> Iterator[Item]:
        for line in lines:
            if not line.strip() or is_markup(line, self._separator):
                inline = line.strip() and not re.search(r"</?(s|p|text|doc)\b|={8}", line)
                yield GAP if inline else END, line, "", None
                continue
            if opening := _OPENING.match(line):
                yield OPEN, opening[0], "", None
            closing = _CLOSING.search(line) if "</s>" in line else None
            inner = line[opening.end() if opening else 0 : closing.start() if closing else None]
            for index, piece in enumerate(_SPACING.split(inner)):
                if (
                    index % 2
                    or not piece.strip()
                    or (self._chunked and _CHUNK_MARK.fullmatch(piece))
                ):
                    yield GAP, piece, "", None
                elif _INLINE_MARKUP.fullmatch(piece):
                    yield OPEN if piece.endswith("<s>") else GAP, piece, "", None
                else:
                    yield self._token(piece)
            if closing:
                yield GAP, closing[0], "", None

    def _token(self, piece: str) -> Item:
        word, tag = word_and_tag(piece, self._separator, self._parts)
        if not word.strip():
            self.remarks.add(
                translatable(
                    "Tags without a word, such as “{example}”, are kept for export "
                    "but are not tokens ({count} in all)."
                ),
                piece,
            )
            return GAP, piece, "", None
        if word == piece:
            self.remarks.add(
                translatable(
                    "Words without a tag, such as “{example}”, are read as untagged "
                    "({count} in all)."
                ),
                piece,
            )
        return TOKEN, piece, word, tag


def _usual_sentence(line: str, separator: str) -> Sentence | None:
    """A line that needs no layout, because the writer makes it again from words and tags."""
    if "<" in line or line[:1] == "#" or not line.isprintable() or composed(line) != line:
        return None
    # Marked by what follows it, a piece shows whether it is a word: then all are split at once.
    pieces = line.replace(separator, " \n ").split(" ")
    words, tags = pieces[::3], pieces[2::3]
    if not len(pieces) == 3 * line.count(separator) == 3 * pieces[1::3].count("\n"):
        parts = [token.rpartition(separator) for token in line.split(" ")]
        words, tags = [part[0] for part in parts], [part[2] for part in parts]
        if separator * 3 in line:
            return None
    if not all(words) or "ID" in tags or not 1 < len(words) <= _limits.IMPLIED_SENTENCE_TOKENS:
        return None
    return Sentence(words, tags if all(tags) else [tag or None for tag in tags])  # type: ignore[arg-type]
