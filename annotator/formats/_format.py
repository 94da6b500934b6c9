"""What every format provides, and what its writer is given.

To add a format:

1. Subclass `Format`. Put whatever the product does not model in `Sentence.kept` and
   `Document.kept`; the store hands both back untouched. `recognises` is only for a structure that
   nothing else has; other files are weighed in `_weighing.py`. Hand a fault that spoils one
   sentence to `Source.broken`. A zipped document names its kind in `packages`, and reads
   `Source.package`.
2. Give its other layers in `layers` and `with_layers` (a format of tokens, in `with_values`), and
   list in `holds` those that it takes from other formats; `_extras.py` reports the rest as lost. A
   format with two spellings gives them in `spellings`. To write them, it lists `norm` in `holds`
   and has `recut`.
3. Account for all input. Every line, cell and text node is a token, is known markup, or goes to
   `source.remarks` with its place; so does a token that an irregular row left without its tag. For
   XML, `LooseText` reports all text but the headers that you name.
4. Name it in `_registry.py`, add it to `READABLE` in `tests/formats/helper.py`, and give it a
   sample in `planted_samples.py`. `test_accounting.py` then plants stray lines, cells and elements
   in it, and fails on any that vanishes.
"""

import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from annotator.corpus._layers import NORM
from annotator.corpus._model import Layers, Phrase, Sentence, Text
from annotator.corpus._tagset import Tagset
from annotator.corpus._written import UNWRITTEN
from annotator.formats._losses import Losses
from annotator.formats._options import ReadOptions
from annotator.formats.io._source import Source

Kept = dict[str, Any]
# In `Format.holds`: it can have columns for `Sentence.review`. In `Export.state`: it is to.
REVIEW = "review"
# In `Document.kept` if any word of the file has two: which is the word without the layer `norm`.
TWO_SPELLINGS, WRITTEN_FIRST, MODERN_FIRST = "two spellings", "written", "modern"
UNSAID = "_"  # in a file: the modern spelling of a token that has neither that nor letters


def composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def tidy(text: str) -> str:
    return composed(" ".join(text.split()))


class Spelling(NamedTuple):
    """What a file says of a token, beside the word that it is read as without the layer `norm`.

    `written` is needed only where it is not that word, and may be `CONTINUED` or `ADDED`.
    `read_as` is that word where it is the modern one, by which to tell that it was edited since.
    """

    written: str | None = None
    modern: str | None = None
    read_as: str | None = None


def second_spellings(sentence: Sentence) -> bool:
    """Whether a sentence with its words as written needs more than those words in a file."""
    pairs = zip(sentence.words, sentence.layers.get(NORM, ()), strict=False)
    return any(word in UNWRITTEN or modern not in (None, word) for word, modern in pairs)


@dataclass
class Details:
    """What the source says beyond words, tags and layers. Each list has an item a word.

    `heads` count from 0, with -1 for a root. `contractions` are labelled with their written form.
    `spaces` is what follows each word in the running text.
    """

    heads: list[int] | None = None
    phrases: list[Phrase] = field(default_factory=list)
    originals: list[str] | None = None
    relations: list[str | None] | None = None
    contractions: list[Phrase] = field(default_factory=list)
    spaces: list[str] | None = None
    misc: list[dict[str, str]] | None = None
    tree: str | None = None
    opens_paragraph: bool = False
    identifier: str | None = None


@dataclass
class Export:
    """One document on its way out. It is `native` if it came in the format being written.

    `kept` is its own if so, and otherwise the dialect of the file so far.
    `state` is the writer's own, and lasts for all the documents of one file.
    """

    name: str
    sentences: Iterable[Sentence]
    sample: list[Sentence]  # the first of `sentences`
    kept: Kept
    native: bool
    details: Callable[[Sentence], Details]
    layers: Callable[[Sentence], Layers]  # those that have a value, the file's own included
    tagset: Tagset | None
    losses: Losses
    state: dict[str, Any]
    modern_first: bool = False  # the source is read in its modern spelling, and so must the file be

    @property
    def newline(self) -> str:
        return "\r\n" if self.kept.get("newline") == "\r\n" else "\n"


class Format:
    """A file format. The last four methods give `Sentence.kept` after an edit of the tokens."""

    name = ""
    title = ""
    extensions: tuple[str, ...] = ()
    holds: frozenset[str] = frozenset()  # the layers and `Details` that it takes from other formats
    # The keys of `Document.kept` that must agree for documents to share a file as they came.
    dialect: tuple[str, ...] | None = ()
    native_only_alone = False  # whether a document keeps its markup only in a file of its own
    from_any = True  # or else it writes back only what it read
    writable = True  # or else it is only read, and its documents are exported as CoNLL-U
    keeps_skipped = True  # whether a broken sentence that was skipped is written back
    packages: tuple[str, ...] = ()  # the kinds of `Package` that it reads, instead of text
    precedence = 50  # where several formats recognise a file, the lowest number has it

    @property
    def holds_both_spellings(self) -> bool:
        return self.writable and NORM in self.holds

    def has_room_for_spellings(self, state: dict[str, Any]) -> bool:
        """Whether the file that is being written can still take a document with two."""
        return self.holds_both_spellings

    def recognises(self, source: Source) -> bool:
        """Whether the file has this format's signature: a structure that nothing else has.

        Formats without one, such as tables and prose, are weighed against each other instead.
        """
        return False

    def read(self, source: Source, options: ReadOptions, kept: Kept) -> Iterator[Sentence]:
        """Puts what it detects in `kept` at once, and the rest by the time the stream ends.

        A fault that spoils one sentence goes to `source.broken`; any other is raised.
        Whatever gives no token and is not known markup goes to `source.remarks`, with its place.
        """
        raise NotImplementedError

    def write(self, export: Export) -> Iterator[str]:
        raise NotImplementedError

    def finish(self, state: dict[str, Any]) -> str:
        """What ends a file, after its last document."""
        return ""

    def pack(self, text: str, state: dict[str, Any]) -> bytes:
        """For a format with `packages`: the file, given all that `write` and `finish` gave."""
        raise NotImplementedError

    def companions(self, path: Path, state: dict[str, Any]) -> dict[Path, str]:
        """The other files that go with the one at `path`."""
        return {}

    def has_more(self, sample: list[Sentence], kept: Kept) -> bool:
        """Whether a document has markup or annotation that no other format would be given."""
        return False

    def reopened(self, sentence: Sentence, left_out: str, name: str, kept: Kept) -> str:
        """`Sentence.kept`, ready to open the text of this `name` in place of one `left_out`."""
        return sentence.kept

    def contractions(self, sentence: Sentence) -> list[Phrase]:
        """Those of `details`; a format may have a quicker way to them."""
        return self.details(sentence).contractions

    def details(self, sentence: Sentence) -> Details:
        return Details()

    def layers(self, sentence: Sentence, kept: Kept) -> Layers:
        """The layers that the sentence's file has a place for, other than its tag column.

        A universal tag that stands beside that column is the layer `upos`.
        """
        return {}

    def spellings(self, sentence: Sentence, kept: Kept) -> list[Spelling] | None:
        """`None` if the file has no place for two, and it may be empty if no token has two."""
        return None

    def implied_layers(self, sentence: Sentence, kept: Kept) -> Layers:
        """Those that its tag column spells out, for a target that has a place for both."""
        return {}

    def with_layers(self, sentence: Sentence, kept: Kept, layers: Layers) -> str:
        """`Sentence.kept` with these values, for some of its `layers`; other bytes stay."""
        return sentence.kept

    def replace(
        self, sentence: Sentence, start: int, stop: int, words: list[str], contraction: bool
    ) -> str:
        return sentence.kept

    def recut(self, sentence: Sentence, start: int, stop: int, words: list[str]) -> str:
        """For a format that holds `norm`: as `replace`, where all words are as written.

        Either the old tokens or the new may be none, for an added word. The writer is then given
        the sentence with `norm`, and puts both spellings in.
        """
        raise NotImplementedError

    def split(self, sentence: Sentence, at: int) -> tuple[str, str]:
        return sentence.kept, ""

    def join(self, first: Sentence, second: Sentence) -> str:
        return first.kept or second.kept


def by_text(sentences: Iterable[Sentence]) -> Iterator[tuple[Text | None, Iterator[Sentence]]]:
    """The sentences of each text in turn. The first text may have no name or fields."""
    opened: tuple[int, Text | None] = (0, None)

    def text_of(sentence: Sentence) -> tuple[int, Text | None]:
        nonlocal opened
        if sentence.opens:
            opened = (opened[0] + 1, sentence.opens)
        return opened

    return ((text, run) for (_, text), run in groupby(sentences, text_of))
