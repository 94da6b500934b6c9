"""What a document has beyond words and tags: handed to a writer, or reported as lost."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from annotator._i18n import tr, translatable
from annotator.corpus._layers import FEATS, LEMMA, NO_VALUE, NORM, XPOS
from annotator.corpus._model import Document, Layers, Sentence
from annotator.corpus._values import as_filed
from annotator.formats._comments import sentence_id
from annotator.formats._details import details, layers
from annotator.formats._format import (
    REVIEW,
    Format,
)
from annotator.formats._losses import Losses
from annotator.formats._registry import FORMATS, format_of
from annotator.formats._spelling_export import SpellingExport
from annotator.formats.conllu._columns import has_columns
from annotator.formats.conllu._probing import probe_for
from annotator.formats.conllu._remarks import remarks_of
from annotator.formats.metadata._conllu import WITH_COMMENTS
from annotator.formats.spelling._cuts import is_recut, uncut
from annotator.formats.spelling._projection import projected_layers
from annotator.formats.word_tag._format import UNREADABLE_TAG

_TITLES = {
    "heads": translatable("dependency trees"),
    "tree": translatable("phrase-structure trees"),
    LEMMA: translatable("lemmas"),
    FEATS: translatable("features"),
    "upos": translatable("UPOS beside the tags"),
    XPOS: translatable("XPOS beside the tags"),
    "originals": translatable("original spellings"),
    NORM: translatable("modern spellings"),
    "contractions": translatable("the written forms of contractions"),
}

_RICH = ("conllu", "conllup", "edictor", "visl", "tei", "cg3", "floresta", "cipm")
_SKIPPED = translatable(
    "Broken sentences that the import skipped, as at {example}, are left out ({count} in all)."
)
_WITH_ANY_TAG = ("slash", "bar", "edictor", "brat", "jsonl", "proiel")  # to others, `_` is none


class Extras:
    """For one document on its way to the `target` format."""

    def __init__(
        self,
        document: Document,
        target: Format,
        losses: Losses,
        sample: list[Sentence],
        native: bool,
        state: dict[str, Any],
    ) -> None:
        self._document, self._target, self._losses = document, target, losses
        self._in_place = native
        self._holds_remarks = target.name in WITH_COMMENTS or state.get(REVIEW)
        self._own = format_of(document.format)
        self._unreported = set() if self._keeps_all() else _TITLES.keys() - target.holds
        self._may_lose = self._probe()
        self._has_more = document.format != target.name and _has_more(document, self._own, sample)
        has_room = target.has_room_for_spellings(state)
        self.spellings = SpellingExport(
            document, target, losses, sample, native=native, has_room=has_room
        )

    def layers(self, sentence: Sentence) -> Layers:
        found = layers(self._document.format, self._document.kept, sentence)
        if (source := uncut(sentence)).kept:
            implied = self._own.implied_layers(source, self._document.kept)
            if source is not sentence:
                implied = projected_layers(implied, source.words, sentence.words)
            found = implied | found
        return {name: values for name, values in found.items() if any(values)}

    def taken(self, sentences: Iterable[Sentence]) -> Iterator[Sentence]:
        """The sentences as the target's writer expects them."""
        for sentence in sentences:
            if not self._holds_remarks and (
                sentence.misc or remarks_of(self._document.format, sentence)
            ):
                self._losses.add(translatable("Only CoNLL-U holds evidence and notes."))
            if any(len(values) != len(sentence.words) for values in sentence.layers.values()):
                raise ValueError("each layer must have a value or None for each word")
            if NO_VALUE in sentence.tags and self._target.name not in _WITH_ANY_TAG:
                for _ in range(sentence.tags.count(NO_VALUE)):
                    self._losses.add(UNREADABLE_TAG, NO_VALUE)
            sentence = self.spellings.spelt(sentence)
            if sentence.layers and not is_recut(sentence):
                sentence = self._placed(sentence)
            if self._unreported and (sentence.layers or self._may_lose(sentence.kept)):
                self._check(sentence)
            if self.spellings.needs_stretches(sentence):
                sentence = self.spellings.with_stretches(sentence, self.layers(sentence))
            yield sentence

    def _placed(self, sentence: Sentence) -> Sentence:
        """With its layers written into its source, where only the bytes that differ change.

        One that the source has no place for reaches a target that has, or is reported as lost.
        """
        own, kept = self._own, self._document.kept
        places = own.layers(sentence, kept) if sentence.kept else {}
        spelt = {
            n: as_filed(n, new, places[n]) for n, new in sentence.layers.items() if n in places
        }
        changed = {name: new for name, new in spelt.items() if places[name] != new}
        rest = {name: new for name, new in sentence.layers.items() if name not in places}
        for name in (name for name, values in rest.items() if any(values) and name != NORM):
            if name not in self._target.holds:
                self._lost(name)
            elif self._in_place and not has_columns(self._document):
                message = tr(
                    "The file has no place for {what}. Export as CoNLL-U to keep them.",
                    what=tr(_TITLES.get(name, name)),
                )
                self._losses.add(message)
        source = own.with_layers(sentence, kept, changed) if changed else sentence.kept
        return replace(sentence, kept=source, layers=rest)

    def report_losses(self) -> None:
        if self._in_place and not self._own.keeps_skipped:
            for line, _ in self._document.kept.get("skipped", ()):
                self._losses.add(_SKIPPED, f"{self._document.name}:{line}")
        if self._has_more:
            self._losses.add(
                tr(
                    "Markup, comments and other annotation that only {format} holds were left out.",
                    format=tr(FORMATS[self._document.format].title),
                )
            )

    def _keeps_all(self) -> bool:
        return self._in_place and self._target.name != "text"

    def _check(self, sentence: Sentence) -> None:
        """Every sentence, since only one of a long document may have a lemma or a tree."""
        found = vars(details(self._document.format, sentence)) | self.layers(sentence)
        wanted = self._unreported - self.spellings.accounted_for(sentence, found)
        for name in (each for each in _TITLES if each in wanted and any(found.get(each) or ())):
            self._lost(name)
            self._unreported.remove(name)
            self._may_lose = self._probe()

    def _probe(self) -> Callable[[str], object]:
        """Taking every sentence apart would cost several times the rest of a conversion."""
        document = self._document
        return probe_for(self._unreported, document.kept) if has_columns(document) else bool

    def _lost(self, name: str) -> None:
        title, what = tr(self._target.title), tr(_TITLES.get(name, name))
        self._losses.add(tr("{format} cannot hold {what}.", format=title, what=what))


def _has_more(document: Document, own: Format, sample: list[Sentence]) -> bool:
    return (
        document.format in _RICH
        or own.has_more(list(map(uncut, sample)), document.kept)
        or any(sentence_id(document.format, each) for each in sample[:1])
    )
