"""What the store hands out and takes back. Records are values: an edit makes new ones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from enum import IntFlag, StrEnum
from typing import Any, Literal, NamedTuple

from annotator.corpus._model import Sentence

MAIN_LAYER = "tag"
SHARED = ""  # the owner of the adjudicated set, and the name of a person who works alone
NO_VALUE = "_"  # a decision that the token has none, as against `None`, which is undecided

# A token's state is one character of `BareSentence.states`.
UNTAGGED = "-"
SUGGESTED = "s"  # by a model
IMPORTED = "i"  # suggested by the file; a model doubts it but does not replace it
UNSURE = "?"  # set aside by the linguist; it neither counts as verified nor trains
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
    DISPUTED = 4  # the tagger would not give this tag, which is the file's or has been passed
    RULED = 8
    GUESSED = 16  # made to suit a corrected tag, with little to go on


class Place(NamedTuple):
    sentence_id: int
    token: int


class Citation(NamedTuple):
    """A context word, or its tag, given as the reason for a decision."""

    token: int
    kind: Literal["word", "tag"] = "word"
    proposed: bool = False  # the program put it forward, and the linguist confirmed it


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


@dataclass(frozen=True, slots=True)
class Note:
    text: str
    author: str = field(default="", compare=False)
    made_at: str = field(default="", compare=False)


@dataclass(slots=True)
class BareSentence:
    """One owner's tags in one layer, with suggestions where they have none. It cannot be edited.

    `position` orders a document: whole at import, fractional for the rest of a split sentence.
    `confidence` is NaN where no model spoke, and `marks` holds a `Mark` for each token.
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
    revision: int = 0
    layer: str = MAIN_LAYER
    owner: str = SHARED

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

    def own_tags(self) -> dict[int, tuple[str, str | None]]:
        """The state and tag of each token that is not left to a model."""
        pairs = enumerate(zip(self.states, self.tags, strict=True))
        return {token: pair for token, pair in pairs if pair[0] not in (SUGGESTED, UNTAGGED)}

    def verified_tags(self) -> list[str | None]:
        pairs = zip(self.tags, self.states, strict=True)
        return [tag if state == VERIFIED else None for tag, state in pairs]


@dataclass(slots=True)
class StoredSentence(BareSentence):
    """With all of the owner's work on it, so that its annotation can be edited."""

    decisions: Mapping[int, Decision] = field(default_factory=dict)
    notes: Mapping[int, Note] = field(default_factory=dict)

    def note_on(self, token: int) -> str:
        return self.notes[token].text if token in self.notes else ""


@dataclass(slots=True)
class SourcedSentence(StoredSentence):
    """With what its file had, so that it can be exported and its tokens can be edited."""

    kept: str = ""

    def source(self) -> Sentence:
        return Sentence(list(self.words), list(self.tags), kept=self.kept)


@dataclass(frozen=True, slots=True)
class StoredDocument:
    """`owner` is whose set the person at work sees in it; `verified` counts that set's tags."""

    id: int
    name: str
    role: Role
    format: str
    digest: str | None
    tokens: int
    verified: int
    removed: bool = False
    owner: str = SHARED
    holder: str = SHARED  # its only annotator, whose set stands for it until that is merged
    listed: bool = True  # an annotator's list leaves out the documents of their colleagues
    finished: bool = False  # by the person at work


class Change(NamedTuple):
    """One annotation's part in an edit; a side is `None` where the sentence does not exist."""

    before: StoredSentence | None
    after: StoredSentence | None

    @property
    def sentence(self) -> StoredSentence:
        either = self.after or self.before
        assert either is not None
        return either

    def reversed(self) -> "Change":
        return Change(self.after, self.before)

    def reshapes(self) -> bool:
        """Whether the text changes, which every layer and owner share."""
        before, after = self
        if before is None or after is None:
            return True
        if isinstance(before, SourcedSentence) and isinstance(after, SourcedSentence):
            return (before.words, before.kept) != (after.words, after.kept)
        return before.words != after.words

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
    """One undoable step: one transaction, and one entry of the log, at `revision` once stored."""

    kind: str
    author: str
    changes: Sequence[Change] = ()
    document_changes: Sequence[DocumentChange] = ()
    place: Place | None = None
    action: Literal["edit", "undo", "redo"] = "edit"
    revision: int = 0

    def reversed(self) -> "Edit":
        return replace(
            self,
            changes=[change.reversed() for change in self.changes],
            document_changes=[change.reversed() for change in self.document_changes],
        )

    def outcomes(self) -> dict[int, StoredSentence]:
        return {after.id: after for _, after in self.changes if after}


class Written(NamedTuple):
    """What a committed write did. Each of a project's watchers gets it, on the writer's thread."""

    edit: Edit | None = None
    imported: Sequence[int] = ()  # documents
    suggested: Sequence[int] = ()  # sentences
    edited_elsewhere: Sequence[int] = ()  # sentences, by a colleague on the same server
    restructured: bool = False  # the text, the team or the settings may be other than they were
    link_changed: bool = False  # the server has gone, come back, or stored an edit sent earlier
    refused: str = ""  # why it did not store one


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
