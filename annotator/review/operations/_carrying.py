"""Carrying an annotation, with its decisions, evidence and notes, over to a sentence's new text."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from annotator.corpus._model import Sentence
from annotator.store._records import (
    IMPORTED,
    SUGGESTED,
    UNSURE,
    UNTAGGED,
    VERIFIED,
    Decision,
    Note,
    Rival,
    SourcedSentence,
)

# Where an old token went: nowhere, to one token, or to the several that it was split into.
NewPositions = Callable[[int], Sequence[int]]

_LEAST_SURE_FIRST = (SUGGESTED, UNTAGGED, UNSURE, IMPORTED, VERIFIED)


def replaced(
    sentence: SourcedSentence, text: Sentence, start: int, stop: int, tags: Sequence[str | None]
) -> SourcedSentence:
    """New tokens, with `tags`, have taken the place of tokens `start` to `stop - 1`.

    The new tags are as sure as the least sure of the old ones. The first new token inherits the
    old ones' decision and notes; a citation of an old one cites all the new ones.
    """
    count = len(tags)
    state = next(each for each in _LEAST_SURE_FIRST if each in sentence.states[start:stop])
    state = IMPORTED if state == UNTAGGED else state
    states = "".join(state if tag else UNTAGGED for tag in tags)

    def moved(token: int) -> Sequence[int]:
        if start <= token < stop:
            return range(start, start + count)
        return [token if token < start else token + count - (stop - start)]

    changed = replace(
        sentence,
        words=text.words,
        kept=text.kept,
        tags=[*sentence.tags[:start], *tags, *sentence.tags[stop:]],
        states=sentence.states[:start] + states + sentence.states[stop:],
        confidence=[*sentence.confidence[:start], *[math.nan] * count, *sentence.confidence[stop:]],
        marks=sentence.marks[:start] + bytes(count) + sentence.marks[stop:],
    )
    return _carry_over(changed, [(sentence, moved)])


def joined(first: SourcedSentence, second: SourcedSentence, text: Sentence) -> SourcedSentence:
    whole = replace(
        first,
        words=text.words,
        kept=text.kept,
        tags=first.tags + second.tags,
        states=first.states + second.states,
        confidence=[*first.confidence, *second.confidence],
        marks=first.marks + second.marks,
        model=first.model or second.model,
    )
    offset = len(first.words)
    return _carry_over(
        whole, [(first, lambda token: [token]), (second, lambda token: [token + offset])]
    )


def part(sentence: SourcedSentence, text: Sentence, span: range) -> SourcedSentence:
    cut = slice(span.start, span.stop)
    piece = replace(
        sentence,
        words=text.words,
        kept=text.kept,
        tags=sentence.tags[cut],
        states=sentence.states[cut],
        confidence=sentence.confidence[cut],
        marks=sentence.marks[cut],
    )
    return _carry_over(
        piece, [(sentence, lambda token: [token - span.start] if token in span else [])]
    )


def _carry_over(
    target: SourcedSentence, origins: Iterable[tuple[SourcedSentence, NewPositions]]
) -> SourcedSentence:
    decisions: dict[int, Decision] = {}
    notes: dict[int, Note] = {}
    rivals: dict[int, tuple[Rival, ...]] = {}
    for origin, moved in origins:
        for old, its in sorted(origin.rivals.items()):
            for new in moved(old)[:1]:
                rivals[new] = (*rivals.get(new, ()), *its)
        for old, note in sorted(origin.notes.items()):
            for new in moved(old)[:1]:
                both = f"{notes[new].text}; {note.text}" if new in notes else note.text
                notes[new] = replace(note, text=both)
        for old, decision in sorted(origin.decisions.items()):
            for new in moved(old)[:1]:
                tag = target.tags[new]
                if tag is None or target.states[new] != VERIFIED:
                    continue
                # Evidence was given for one tag, and a cited tag was that one.
                cited = {
                    (token, each.kind): each._replace(token=token)
                    for each in (decision.evidence if tag == decision.tag else ())
                    for token in moved(each.token)
                    if token != new
                    and (each.kind == "word" or target.tags[token] == origin.tags[each.token])
                }
                first = decisions.get(new, decision)
                if new in decisions:
                    cited |= {(each.token, each.kind): each for each in first.evidence}
                # A verdict on another unit says nothing about the suggestion that was shown.
                shown = first.shown if tag == first.tag else None
                evidence = tuple(sorted(cited.values()))
                decisions[new] = first._replace(tag=tag, shown=shown, evidence=evidence)
    return replace(target, decisions=decisions, notes=notes, rivals=rivals)
