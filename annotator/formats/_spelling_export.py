"""A document's two spellings on their way out: both where the target holds them, or else one."""

from dataclasses import replace
from itertools import repeat

from annotator._i18n import tr, translatable
from annotator.corpus._layers import NORM
from annotator.corpus._model import Document, Layers, Sentence
from annotator.corpus._written import CONTINUED
from annotator.formats._details import as_written, contractions
from annotator.formats._format import (
    TWO_SPELLINGS,
    UNSAID,
    WRITTEN_FIRST,
    Format,
    second_spellings,
    tidy,
)
from annotator.formats._losses import Losses
from annotator.formats._registry import format_of
from annotator.formats.editing._recutting import exported_words, in_its_markup, is_as_written
from annotator.formats.spelling._cuts import is_recut, uncut
from annotator.formats.spelling._one_spelling import as_its_source, written_alone
from annotator.formats.spelling._projection import projected_layers
from annotator.formats.spelling._views import modern_words


class SpellingExport:
    """`has_room` is whether the file can take two; `sample` is the document's first sentences."""

    def __init__(
        self,
        document: Document,
        target: Format,
        losses: Losses,
        sample: list[Sentence],
        *,
        native: bool,
        has_room: bool,
    ) -> None:
        self._document, self._target, self._losses = document, target, losses
        self._own = format_of(document.format)
        self._native, self._has_room = native, has_room
        self._came_as_written = any(map(is_as_written, sample))
        # A file that was read in one of its two spellings still takes both along.
        self._adds_other = has_room and not native and self._hides_a_spelling(sample)
        self.modern_first = self._adds_other and document.kept.get(TWO_SPELLINGS) != WRITTEN_FIRST

    def _hides_a_spelling(self, sample: list[Sentence]) -> bool:
        format, kept = self._document.format, self._document.kept
        if self._came_as_written:
            return False
        written = (as_written(format, kept, each) for each in sample)
        return TWO_SPELLINGS in kept or any(map(second_spellings, written))

    def spelt(self, sentence: Sentence) -> Sentence:
        """It has the layer `norm` afterwards only if the writer is to put that in."""
        if self._adds_other:
            sentence = as_written(self._document.format, self._document.kept, sentence)
        if not is_as_written(sentence):
            return sentence
        pairs = zip(sentence.layers.get(NORM) or repeat(None), sentence.words, strict=False)
        modern = [
            None if value == UNSAID != word else tidy(value or "") or None for value, word in pairs
        ]
        sentence = replace(sentence, layers=sentence.layers | {NORM: modern})
        if not self._has_room:
            return self._written_alone(sentence)
        if self._native:
            return in_its_markup(self._own, sentence)
        return replace(sentence, words=exported_words(self._own.name, sentence))

    def _written_alone(self, sentence: Sentence) -> Sentence:
        if second_spellings(sentence) and NORM in self._target.holds:
            self._lost_in_a_shared_table()
        elif second_spellings(sentence):
            title = tr(self._target.title)
            self._losses.add(
                tr("{format} holds one spelling, so the text is as written.", format=title)
            )
        source = uncut(sentence)
        is_cut = source is not sentence and source.kept
        own = self._own.layers(source, self._document.kept) if is_cut else {}
        plain = as_its_source(sentence, own)
        if self._native and (source.kept or is_recut(sentence)):
            return plain
        modern = projected_layers(sentence.layers, sentence.words, plain.words)[NORM]
        return written_alone(plain, modern)

    def needs_stretches(self, sentence: Sentence) -> bool:
        """Where a file has both spellings but no contractions, a stretch keeps their letters."""
        has_none = not self._native and "contractions" not in self._target.holds
        return has_none and NORM in sentence.layers

    def with_stretches(self, sentence: Sentence, layers: Layers) -> Sentence:
        """`layers` are all that it has, since its source then no longer fits its words."""
        if not (found := contractions(self._document.format, sentence)):
            return sentence
        words, modern = list(sentence.words), list(sentence.layers[NORM])
        for start, stop, form in found:
            modern[start:stop] = modern_words(sentence)[start:stop]
            words[start:stop] = [form, *[CONTINUED] * (stop - start - 1)]
        return replace(sentence, words=words, kept="", layers=layers | {NORM: modern})

    def accounted_for(self, sentence: Sentence, found: dict[str, object]) -> set[str]:
        """Of what was `found` in a sentence, that which needs no further word on its loss."""
        names = {"contractions"} if self.needs_stretches(sentence) else set()
        if self._has_room or self._came_as_written:
            return names | {NORM, "originals"}
        is_same = found.get(NORM, sentence.words) == sentence.words
        if NORM in self._target.holds:
            if not is_same or found["originals"] not in (None, sentence.words):
                self._lost_in_a_shared_table()
            return {NORM, "originals"}
        return {NORM} if is_same else set()

    def _lost_in_a_shared_table(self) -> None:
        message = translatable(
            "The exported table has a column for only one spelling, so documents such as"
            " “{example}” lost their other one. Export to a folder to keep both."
        )
        self._losses.add(message, self._document.name)
