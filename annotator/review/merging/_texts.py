"""Merging the text itself: the linguist's changes of tokens, made again in the file's new text."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import accumulate, chain
from typing import NamedTuple

from annotator._errors import AnnotatorError
from annotator.corpus._model import Sentence
from annotator.formats.editing import _retokenise
from annotator.store._moves import differences
from annotator.store._schema import SEPARATOR

Words = Sequence[str]
_Opcodes = Sequence[tuple[str, int, int, int, int]]


class Piece(NamedTuple):
    """A sentence, with its number in the file unless the linguist began it."""

    sentence: Sentence
    number: int | None


class Clash(NamedTuple):
    """At a token of the merged text: the linguist's `words` that found no place, or else the `tag`
    that the file now gives to words which the linguist has cut up.
    """

    at: int
    words: str
    tag: str | None = None
    instead: Words = ()  # the file's tokens there, if the linguist's could take their place


def flat(sentences: Sequence[Sentence]) -> tuple[list[str], list[str | None]]:
    return [*chain(*(s.words for s in sentences))], [*chain(*(s.tags for s in sentences))]


def foreign_to(base: Sequence[Sentence], ours: Sequence[Words]) -> set[int]:
    """Those of our sentences that the file never had here, such as a recovered one."""

    def lost(sentences: Sequence[Words]) -> list[tuple[str, int, int]]:
        found = differences(flat(base)[0], [*chain(*sentences)])
        return [each[:3] for each in found if each[0] in ("delete", "replace")]

    foreign: set[int] = set()
    for at in reversed(range(len(ours))):
        rest = [each for index, each in enumerate(ours) if index not in foreign | {at}]
        if rest and lost(rest) == lost(ours):
            foreign.add(at)
    return foreign


def tags_for(base: Sequence[Sentence], ours: Words) -> list[str | None]:
    """The file's old tags for our tokens, as far as they are the file's tokens."""
    (words, tags), found = flat(base), list[str | None]()
    for _, start, stop, first, last in differences(words, ours):
        found += tags[start:stop] if stop - start == last - first else [None] * (last - first)
    return found


def merge_text(
    document_format: str, base: Sequence[Sentence], ours: Sequence[Words], new: Sequence[Piece]
) -> tuple[list[Piece], list[Clash]]:
    """Where both changed the same tokens, the file's stand."""
    if [each.words for each in base] == ours:
        return list(new), []
    text = _Text(document_format, new)
    (old, old_tags), own, (theirs, tags) = flat(base), [*chain(*ours)], text.flat()
    to_ours, to_theirs = differences(old, own), differences(old, theirs)
    their_cuts, our_cuts = _cuts([each.words for each in base]), _cuts(ours)
    clashes = []
    for cut in their_cuts:
        if _offset(to_ours, cut) not in our_cuts and not text.join(_offset(to_theirs, cut)):
            clashes.append(Clash(_nearest(to_theirs, cut), " ".join(old[cut - 1 : cut + 1])))
    for start, stop, words in reversed(_hunks(to_ours, old, own)):
        first, last = _offset(to_theirs, start), _offset(to_theirs, stop, ending=True)
        now = None if first is None or last is None else theirs[first:last]
        if now == words:
            continue
        if first is None or now != old[start:stop] or not text.replace(first, len(now), words):
            at = first if now and first is not None else _nearest(to_theirs, start)
            clashes.append(Clash(at, SEPARATOR.join(words), instead=now or ()))
        elif len(words) != len(now):
            pairs = zip(now, tags[first:last], old_tags[start:stop], strict=True)
            clashes += [Clash(first, word, tag) for word, tag, was in pairs if tag and tag != was]
    merged = text.flat()[0]
    clashes = [each._replace(at=_nearest(differences(theirs, merged), each.at)) for each in clashes]
    from_ours = differences(own, merged)
    for cut in sorted(our_cuts - {_offset(to_ours, each) for each in their_cuts}):
        if not text.split(_offset(from_ours, cut)):
            clashes.append(Clash(_nearest(from_ours, cut), f"{own[cut - 1]} ¶ {own[cut]}"))
    return text.pieces, clashes


def cut_around(
    document_format: str, base: Sequence[Sentence], gone: Collection[int], ours: Sequence[Sentence]
) -> list[tuple[Sentence, bool]] | None:
    """Our sentences, cut wherever a `gone` one begins or ends, and whether each is of those."""
    text = _Text(document_format, [Piece(each, None) for each in ours])
    own = text.flat()[0]
    to_ours = differences(flat(base)[0], own)
    cuts = accumulate(len(each.words) for each in base[:-1])
    starts = [0, *(_offset(to_ours, each) for each in cuts), len(own)]
    spans = []
    for start, stop in (starts[at : at + 2] for at in gone):
        if start is None or stop is None or not (text.split(start) and text.split(stop)):
            return None
        spans.append(range(start, stop))
    sentences = [each.sentence for each in text.pieces]
    offsets = accumulate((len(each.words) for each in sentences), initial=0)
    are_gone = [any(at in span for span in spans) for at in offsets][:-1]
    return None if all(are_gone) else list(zip(sentences, are_gone, strict=True))


def _cuts(sentences: Sequence[Words]) -> set[int]:
    return set(accumulate(map(len, sentences[:-1])))


def _offset(opcodes: _Opcodes, at: int, *, ending: bool = False) -> int | None:
    """Where the gap before a token is on the other side; `None` if it lies inside a change."""
    for kind, start, stop, first, last in opcodes:
        if start < at <= stop if ending else start <= at < stop:
            if kind == "equal" or stop - start == last - first:
                return first + at - start
            return {start: first, stop: last}.get(at)
    return None


def _nearest(opcodes: _Opcodes, at: int) -> int:
    kind, start, _, first, _ = next((each for each in opcodes if at < each[2]), opcodes[-1])
    return min(first + (at - start if kind == "equal" else 0), opcodes[-1][4] - 1)


def _hunks(opcodes: _Opcodes, old: Words, own: Words) -> list[tuple[int, int, list[str]]]:
    """Each replaces at least one token by at least one."""
    hunks: list[tuple[int, int, list[str]]] = []
    for kind, start, stop, first, last in opcodes:
        if kind in ("insert", "delete"):
            back = int(start > 0)
            start, first, stop, last = start - back, first - back, stop + 1 - back, last + 1 - back
        if kind == "replace" and stop - start == last - first:
            hunks += [(start + n, start + n + 1, [own[first + n]]) for n in range(stop - start)]
        elif kind != "equal":
            hunks.append((start, stop, list(own[first:last])))
    return hunks


class _Text:
    """Sentences whose tokens are counted throughout. Each change says whether it could be made."""

    def __init__(self, document_format: str, pieces: Sequence[Piece]) -> None:
        self._format, self.pieces = document_format, list(pieces)
        self._numbers = {each.number for each in pieces}

    def flat(self) -> tuple[list[str], list[str | None]]:
        return flat([each.sentence for each in self.pieces])

    def _locate(self, at: int) -> tuple[int, int]:
        index = 0
        while at >= (length := len(self.pieces[index].sentence.words)):
            index, at = index + 1, at - length
        return index, at

    def join(self, at: int | None) -> bool:
        if not at or at == len(self.flat()[0]) or (found := self._locate(at))[1]:
            return True  # the file has no end of a sentence there any more
        index = found[0]
        (first, number), (second, following) = self.pieces[index - 1 : index + 1]
        assert following is not None
        with suppress(AnnotatorError):
            if following - 1 in self._numbers:  # or the file has put another between them
                joined = _retokenise.join_sentences(self._format, first, second)
                self.pieces[index - 1 : index + 1] = [Piece(joined, number)]
                return True
        return False

    def replace(self, at: int, count: int, words: list[str]) -> bool:
        index, start = self._locate(at)
        sentence, number = self.pieces[index]
        tags = sentence.tags[start : start + count] if count == len(words) else [None] * len(words)
        with suppress(AnnotatorError):
            if start + count <= len(sentence.words):
                is_contraction = "".join(words) != "".join(sentence.words[start : start + count])
                changed = _retokenise.replace_tokens(
                    self._format, sentence, start, start + count, words, tags, is_contraction
                )
                self.pieces[index] = Piece(changed, number)
                return True
        return False

    def split(self, at: int | None) -> bool:
        if at is None or at == len(self.flat()[0]):
            return at is not None
        index, token = self._locate(at)
        sentence, number = self.pieces[index]
        with suppress(AnnotatorError):
            if token:
                first, second = _retokenise.split_sentence(self._format, sentence, token)
                self.pieces[index : index + 1] = [Piece(first, number), Piece(second, None)]
            return True
        return False
