"""What the store hands out and takes back. Records are values: an edit makes new ones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from enum import IntFlag, StrEnum
from typing import Any, Literal, NamedTuple, Self

from annotator.analysis._rates import Rate, rate_of
from annotator.corpus._layers import TAG
from annotator.corpus._model import Sentence

SHARED = ""  # the owner of the adjudicated set, and the name of a person who works alone

# A token's state is one character of `BareSentence.states`.
UNTAGGED = "-"
SUGGESTED = "s"  # by a model
IMPORTED = "i"  # suggested by the file; a model doubts it but does not replace it
UNSURE = "?"  # set aside by the linguist; it neither counts as verified nor trains
VERIFIED = "v"


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def set_aside(position: float) -> float:
    """The position of a sentence once it is dropped; and from that, the one it would have."""
    return -2 - position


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
    heard: tuple[tuple[str, str], ...] = ()  # of a verdict: each annotator, and their tag then

    @property
    def is_correction(self) -> bool:
        return self.shown is not None and self.shown != self.tag

    @property
    def is_own(self) -> bool:
        """As against merely confirming the file."""
        return self.shown != self.tag or self.model is not None


@dataclass(frozen=True, slots=True)
class Note:
    text: str
    author: str = field(default="", compare=False)
    made_at: str = field(default="", compare=False)


class Cited(NamedTuple):
    """A citation that names its word, and so outlasts a change of tokens."""

    word: str
    kind: Literal["word", "tag"]
    offset: int  # from the token that it is evidence for


class Rival(NamedTuple):
    """What was said of a token and found no place on it. It is kept until a person decides.

    Its `cause` is a merge with other work, a changed file, or a change of tokens that took away
    its `word` or a word that it cited. `source` is the person or the file that said it.
    """

    cause: Literal["merge", "file", "text"]
    source: str
    word: str
    tag: str | None
    state: str
    cited: tuple[Cited, ...] = ()
    note: str = ""
    # Where `word` is the linguist's tokens: the file's that stand in their place.
    ousters: tuple[str, ...] = ()
    is_contraction: bool = False

    def evidence(self, words: Sequence[str], token: int) -> tuple[Citation, ...]:
        """Those of its citations whose words are still in the sentence."""
        found = set()
        for word, kind, offset in self.cited:
            places = [at for at, each in enumerate(words) if each == word and at != token]
            if places:
                found.add(Citation(min((abs(at - token - offset), at) for at in places)[1], kind))
        return tuple(sorted(found))


def cited_words(
    words: Sequence[str], token: int, evidence: Sequence[Citation]
) -> tuple[Cited, ...]:
    return tuple(Cited(words[each.token], each.kind, each.token - token) for each in evidence)


@dataclass(slots=True)
class BareSentence:
    """One owner's tags in one layer, with suggestions where they have none. It cannot be edited.

    `position` orders a document: whole at import, fractional for the rest of a split sentence,
    and negative for one that its file has dropped, which is kept out of sight with all its work.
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
    layer: str = TAG
    owner: str = SHARED

    @property
    def number(self) -> int:
        """Its number in the imported file, from 1; the parts of a split sentence share one."""
        return int(set_aside(self.position) if self.is_dropped else self.position) + 1

    @property
    def is_dropped(self) -> bool:
        return self.position < 0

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
    rivals: Mapping[int, tuple[Rival, ...]] = field(default_factory=dict)  # its conflicts

    def note_on(self, token: int) -> str:
        return self.notes[token].text if token in self.notes else ""

    def work(self) -> tuple[object, ...]:
        """All but the suggestions, to compare."""
        return self.own_tags(), self.decisions, self.notes, self.rivals

    def with_records_of(self, stored: "StoredSentence") -> Self:
        """For a copy on screen, whose suggestions must stay."""
        return replace(
            self,
            position=stored.position,
            revision=stored.revision,
            decisions=stored.decisions,
            notes=stored.notes,
            rivals=stored.rivals,
        )


ByLayer = Mapping[str, StoredSentence]  # one sentence in some layers, in their order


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


class StoredText(NamedTuple):
    """One of a document's texts. Treat its values as read-only.

    It begins at the position `start`, which is whole, so the parts of a split sentence stay in it.
    `fields` go by the project's names, and have no blank value. `in_file` is what its file said,
    by the file's names: the base from which a change on either side is told.
    """

    document_id: int
    start: int = 0
    name: str = ""
    fields: dict[str, str] = {}  # noqa: RUF012
    in_file: dict[str, str] = {}  # noqa: RUF012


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

    @property
    def held_out(self) -> Rate | None:
        tokens = self.held_out_tokens
        return rate_of(round((self.held_out_accuracy or 0) * tokens), tokens)
