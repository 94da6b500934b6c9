"""What the store hands out and takes back. Records are values: an edit makes new ones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import IntFlag, StrEnum
from typing import Any, Literal, NamedTuple

# A token's state is one character of `StoredSentence.states`.
UNTAGGED = "-"
SUGGESTED = "s"  # by a model
IMPORTED = "i"  # suggested by the file; a model doubts it but does not replace it
VERIFIED = "v"


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


class Role(StrEnum):
    REVIEW = "review"
    TRAINING = "training"
    HELD_OUT = "held-out"


class Mark(IntFlag):
    """What the tagger had to say about a token, beside its tag."""

    UNKNOWN = 1
    DOUBTED = 2
    DISPUTED = 4  # the tagger would not have given the imported tag
    RULED = 8


class Place(NamedTuple):
    sentence_id: int
    token: int


class Citation(NamedTuple):
    """A context word, or its tag, given as the reason for a decision."""

    token: int
    kind: Literal["word", "tag"] = "word"


class Decision(NamedTuple):
    """The linguist's tag for a token, and what was on screen before they first decided."""

    tag: str
    shown: str | None
    confidence: float | None
    model: str | None
    author: str
    made_at: str
    evidence: tuple[Citation, ...] = ()

    @property
    def is_correction(self) -> bool:
        return self.shown is not None and self.shown != self.tag


@dataclass(slots=True)
class StoredSentence:
    """`position` orders a document: whole at import, fractional for the rest of a split sentence.

    `confidence` is NaN where no model spoke, and `marks` holds a `Mark` for each token. `kept` is
    `None` unless it was asked for; saving `None` leaves the stored one alone.
    """

    id: int
    document_id: int
    position: float
    words: list[str]
    tags: list[str | None]
    states: str
    confidence: Sequence[float]
    marks: bytes
    model: str | None = None
    decisions: Mapping[int, Decision] = field(default_factory=dict)
    notes: Mapping[int, str] = field(default_factory=dict)
    kept: str | None = None
    revision: int = 0

    @property
    def number(self) -> int:
        """Its number in the imported file, from 1; the parts of a split sentence share one."""
        return int(self.position) + 1

    @property
    def is_verified(self) -> bool:
        return self.states.count(VERIFIED) == len(self.states)

    def pins(self) -> dict[int, str]:
        """The verified tags, by token."""
        if VERIFIED not in self.states:
            return {}
        return {token: tag for token, tag in enumerate(self.verified_tags()) if tag is not None}

    def verified_tags(self) -> list[str | None]:
        pairs = zip(self.tags, self.states, strict=True)
        return [tag if state == VERIFIED else None for tag, state in pairs]


@dataclass(frozen=True, slots=True)
class StoredDocument:
    id: int
    name: str
    role: Role
    format: str
    digest: str | None
    tokens: int
    verified: int
    removed: bool = False


class Change(NamedTuple):
    """One sentence's part in an edit; a side is `None` where the sentence does not exist."""

    before: StoredSentence | None
    after: StoredSentence | None

    def reversed(self) -> "Change":
        return Change(self.after, self.before)

    def retracts(self) -> bool:
        """Whether a tag that was verified, and so may have been learned, is gone."""
        if self.before is None or VERIFIED not in self.before.states:
            return False
        if self.after is None or self.after.words != self.before.words:
            return True
        return not self.before.pins().items() <= self.after.pins().items()


class DocumentChange(NamedTuple):
    """New values for a document's `name`, `role` or `removed`."""

    document_id: int
    before: dict[str, Any]
    after: dict[str, Any]

    def reversed(self) -> "DocumentChange":
        return DocumentChange(self.document_id, self.after, self.before)

    def retracts(self) -> bool:
        return self.after.keys() != {"name"}


@dataclass(frozen=True, slots=True)
class Edit:
    """One undoable step: one transaction, and one row of the history."""

    kind: str
    author: str
    changes: Sequence[Change] = ()
    document_changes: Sequence[DocumentChange] = ()
    place: Place | None = None

    def reversed(self) -> "Edit":
        return Edit(
            self.kind,
            self.author,
            [change.reversed() for change in self.changes],
            [change.reversed() for change in self.document_changes],
            self.place,
        )


class StoredModel(NamedTuple):
    """A training cycle. `origin` is `automatic`, `requested` or `imported` (a base model)."""

    id: int
    tagger: str
    options: dict[str, Any]
    origin: str
    made_at: str
    revision: int
    trained_tokens: int
    held_out_tokens: int
    held_out_accuracy: float | None
    available: bool  # the record of a cycle outlives its weights
