"""Sentences and documents. A sentence holds parallel lists: a token is an index into them."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

Layers = dict[str, list[str | None]]  # by a layer's name, a value or `None` for each word
Misc = dict[int, dict[str, str]]  # by token, keys for CoNLL-U's MISC column


class Review(NamedTuple):
    """The linguist's work on a token, in words, for the columns of a table."""

    status: str = ""
    evidence: str = ""
    note: str = ""


def word_key(word: str) -> str:
    """The spelling under which words count as the same: composed accents, lower case."""
    return unicodedata.normalize("NFC", word).lower()


class Phrase(NamedTuple):
    """A labelled constituent over the words `start` to `stop - 1`."""

    start: int
    stop: int
    label: str


class Text(NamedTuple):
    """One of the texts that a document holds, most often its only one, with its metadata."""

    name: str
    fields: dict[str, str]


@dataclass(slots=True)
class Sentence:
    """Words with their tags (`None` for no tag), and `confidence` where a model gave them.

    A word is never empty and holds no tab or line break. `kept` is all that the source file had
    and the product does not model; only the document's format knows what is in it.
    `layers` are those that were asked of its reader, or that a writer is to put in place of the
    file's own. `misc` has the notes and evidence that go out with it, and `opens` the text that
    begins with it. Where `layers` has `norm`, the words are as written: see `_written.py`.
    `review` has an item for each word, where a table is to show it.
    """

    words: list[str]
    tags: list[str | None]
    confidence: list[float] | None = None
    kept: str = ""
    layers: Layers = field(default_factory=dict)
    misc: Misc | None = None
    opens: Text | None = None
    review: list[Review] | None = field(default=None, repr=False)


@dataclass(slots=True)
class Document:
    """A named run of sentences, which may be a stream that can be read only once.

    `kept` is JSON that lets `format` write the document back as it came (encoding, line ends,
    tag column, trailing markup). A reader may add to it until its stream of sentences ends.
    `recipe` is JSON too: the user's choices, with which a later version is to be read.
    """

    name: str
    sentences: Iterable[Sentence]
    format: str = ""
    kept: dict[str, Any] = field(default_factory=dict)
    recipe: dict[str, Any] = field(default_factory=dict)
