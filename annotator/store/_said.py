"""An annotation taken apart into what it says of each token, and put together again."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from annotator.store._records import (
    SUGGESTED,
    UNTAGGED,
    Citation,
    Decision,
    Note,
    Rival,
    StoredSentence,
)

Annotated = TypeVar("Annotated", bound=StoredSentence)


class Said(NamedTuple):
    """All that one set says of a token in one layer. A suggestion is not part of it."""

    state: str = UNTAGGED
    tag: str | None = None
    decision: Decision | None = None
    note: Note | None = None
    rivals: tuple[Rival, ...] = ()

    @property
    def value(self) -> tuple[str, str | None]:
        return self.state, self.tag

    @property
    def evidence(self) -> tuple[Citation, ...]:
        return self.decision.evidence if self.decision else ()

    @property
    def remark(self) -> str:
        return self.note.text if self.note else ""

    def content(self) -> tuple[object, ...]:
        """Without who said it and when."""
        return self.value, self.decision is None, self.evidence, self.note, set(self.rivals)


def said_of(sentence: StoredSentence) -> list[Said]:
    decisions, notes, rivals = sentence.decisions, sentence.notes, sentence.rivals
    return [
        Said(
            *((UNTAGGED, None) if state == SUGGESTED else (state, tag)),
            decisions.get(token),
            notes.get(token),
            rivals.get(token, ()),
        )
        for token, (state, tag) in enumerate(zip(sentence.states, sentence.tags, strict=True))
    ]


def saying(sentence: Annotated, said: Sequence[Said]) -> Annotated:
    """Its suggestions stay where nothing else is said, and its marks where the value does."""
    tags, states = list(sentence.tags), list(sentence.states)
    confidence, marks = list(sentence.confidence), bytearray(sentence.marks)
    for token, each in enumerate(said):
        if each.state != UNTAGGED or states[token] != SUGGESTED:
            if each.tag != tags[token]:
                confidence[token], marks[token] = math.nan, 0
            states[token], tags[token] = each.value
    return replace(
        sentence,
        tags=tags,
        states="".join(states),
        confidence=confidence,
        marks=bytes(marks),
        decisions={token: each.decision for token, each in enumerate(said) if each.decision},
        notes={token: each.note for token, each in enumerate(said) if each.note},
        rivals={token: each.rivals for token, each in enumerate(said) if each.rivals},
    )
