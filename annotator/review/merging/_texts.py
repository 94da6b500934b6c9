"""Merging the text itself: the linguist's changes of tokens, made again in the file's new text."""

import math
import re
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import accumulate, chain
from typing import NamedTuple

from annotator._errors import AnnotatorError
from annotator.corpus._model import Sentence
from annotator.formats._details import contractions
from annotator.formats.editing import _retokenise
from annotator.review.merging._hunks import Hunk, hunks
from annotator.store._moves import differences
from annotator.store._schema import SEPARATOR

Words = Sequence[str]
_Opcodes = Sequence[tuple[str, int, int, int, int]]


class Piece(NamedTuple):
    """A sentence, with its number in the file unless the linguist began it."""

    sentence: Sentence
    number: int | None


class TextClash(NamedTuple):
    """At a token of the merged text: the linguist's `words` that found no place, or else the `tag`
    that the file now gives to words which the linguist has cut up.
    """

    at: int
    words: str
    tag: str | None = None
    instead: Words = ()  # the file's tokens there, if the linguist's could take their place
    is_contraction: bool = False


class _Way(NamedTuple):
    """Of making a change in the file's markup. `misfit` is how unlike the linguist's own it is."""

    misfit: int
    is_contraction: bool
    place: int  # of the piece
    piece: Piece


def flat(sentences: Sequence[Sentence]) -> tuple[list[str], list[str | None]]:
    return [*chain(*(s.words for s in sentences))], [*chain(*(s.tags for s in sentences))]


def foreign_to(base: Sequence[Sentence], ours: Sequence[Words]) -> set[int]:
    """Those of our sentences that the file never had here, such as a recovered one."""

    def lost(sentences: Sequence[Words]) -> list[tuple[str, int, int]]:
        found = differences(flat(base)[0], [*chain(*sentences)])
        return [each[:3] for each in found if each[0] in ("delete", "replace")]

    foreign, lost_anyway = set[int](), lost(ours)
    for at in reversed(range(len(ours))):
        rest = [each for index, each in enumerate(ours) if index not in foreign | {at}]
        if rest and lost(rest) == lost_anyway:
            foreign.add(at)
    return foreign


def tags_for(base: Sequence[Sentence], ours: Words) -> list[str | None]:
    """The file's old tags for our tokens, as far as they are the file's tokens."""
    (words, tags), found = flat(base), list[str | None]()
    for _, start, stop, first, last in differences(words, ours):
        found += tags[start:stop] if stop - start == last - first else [None] * (last - first)
    return found


def merge_text(
    document_format: str,
    base: Sequence[Sentence],
    own_sources: Sequence[Sentence],
    new: Sequence[Piece],
) -> tuple[list[Piece], list[TextClash]]:
    """Where both changed the same tokens, the file's stand."""
    ours = [each.words for each in own_sources]
    if [each.words for each in base] == ours:
        return list(new), []
    text = _Text(document_format, new, "".join(each.kept for each in own_sources))
    (old, old_tags), own, (theirs, tags) = flat(base), [*chain(*ours)], text.flat()
    to_ours, to_theirs = differences(old, own), differences(old, theirs)
    their_cuts, our_cuts = _cuts([each.words for each in base]), _cuts(ours)
    clashes = []
    for cut in their_cuts:
        if _offset(to_ours, cut) not in our_cuts and not text.join(_offset(to_theirs, cut)):
            clashes.append(TextClash(_nearest(to_theirs, cut), " ".join(old[cut - 1 : cut + 1])))

    contracted = {
        tuple(sentence.words[each.start : each.stop])
        for sentence in own_sources
        for each in contractions(document_format, sentence)
    }

    def in_file(hunk: Hunk) -> Hunk | None:
        first, last = _offset(to_theirs, hunk.start), _offset(to_theirs, hunk.stop, ending=True)
        return None if first is None or last is None else Hunk(first, last, hunk.words)

    def misfit(hunk: Hunk) -> float:
        """One that the file has changed too comes first, so that a person is asked."""
        there = in_file(hunk)
        if there is None or theirs[there.start : there.stop] != old[hunk.start : hunk.stop]:
            return -1
        return min((each.misfit for each in text.ways(there)), default=math.inf)

    made_too = hunks(to_theirs, old, theirs)
    for readings in reversed([each for each in hunks(to_ours, old, own) if each not in made_too]):
        start, stop, words = hunk = min(readings, key=misfit) if readings[1:] else readings[0]
        there = in_file(hunk)
        now = theirs[there.start : there.stop] if there else []
        way = min(text.ways(there), key=lambda w: w.misfit, default=None) if there and now else None
        if now == words:
            continue
        if there is None or way is None:
            clashes.append(TextClash(_nearest(to_theirs, start), SEPARATOR.join(words)))
        elif now != old[start:stop]:
            is_contraction = tuple(words) in contracted if len(words) > 1 else way.is_contraction
            clashes.append(TextClash(there.start, SEPARATOR.join(words), None, now, is_contraction))
        else:
            text.pieces[way.place] = way.piece
            if len(words) != len(now):
                pairs = zip(now, tags[there.start : there.stop], old_tags[start:stop], strict=True)
                clashes += [
                    TextClash(there.start, word, tag)
                    for word, tag, was in pairs
                    if tag and tag != was and word not in words
                ]
    merged = text.flat()[0]
    from_theirs, from_ours = differences(theirs, merged), differences(own, merged)
    clashes = [each._replace(at=_nearest(from_theirs, each.at)) for each in clashes]
    for cut in sorted(our_cuts - {_offset(to_ours, each) for each in their_cuts}):
        _, _, _, first, last = next(each for each in from_ours if cut < each[2])
        has_cut = any(first <= at <= last for at in _cuts([p.sentence.words for p in text.pieces]))
        if not text.split(at := _offset(from_ours, cut)) and not (at is None and has_cut):
            clashes.append(TextClash(_nearest(from_ours, cut), f"{own[cut - 1]} ¶ {own[cut]}"))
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


def _runs_in(source: str) -> Counter[tuple[str, ...]]:
    """Short and long runs of its markup, without the numbers, which any change shifts."""
    parts = re.findall(r"[^\W\d]+|[^\w\s]", source)
    return Counter(tuple(parts[at : at + size]) for size in (2, 24) for at in range(len(parts)))


class _Text:
    """Sentences whose tokens are counted throughout. Each change says whether it could be made."""

    def __init__(self, document_format: str, pieces: Sequence[Piece], own_source: str = "") -> None:
        self._own_runs = _runs_in(own_source)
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

    def ways(self, hunk: Hunk) -> list[_Way]:
        place, start = self._locate(hunk.start)
        (sentence, number), words = self.pieces[place], hunk.words
        stop, found = start + hunk.stop - hunk.start, []
        tags = sentence.tags[start:stop]
        if len(words) != len(tags):
            tags = [*map(dict(zip(sentence.words[start:stop], tags, strict=True)).get, words)]
        for is_contraction in (False, True) if stop <= len(sentence.words) else ():
            with suppress(AnnotatorError):
                changed = _retokenise.replace_tokens(
                    self._format, sentence, start, stop, words, tags, is_contraction
                )
                made, own = _runs_in(changed.kept), self._own_runs
                misfit = (made - own).total() + (own - made).total()
                found.append(_Way(misfit, is_contraction, place, Piece(changed, number)))
        return found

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
