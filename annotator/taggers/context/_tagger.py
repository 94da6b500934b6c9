"""The `context` tagger."""

from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, pairwise
from typing import Any, ClassVar

import numpy as np

from annotator._i18n import tr, translatable
from annotator._progress import Progress, portion, relabelled, silent
from annotator.corpus._known_tagsets import with_evident_structure
from annotator.corpus._tagset import Tagset
from annotator.taggers._forms import BothForms, has_two_spellings, written_forms
from annotator.taggers._options import Option
from annotator.taggers._protocol import (
    Example,
    Pins,
    Prediction,
    State,
    Tagger,
    Tagging,
    Unlearn,
    Words,
)
from annotator.taggers._soundness import Amount, require, typed
from annotator.taggers.context._calibration import tracked_scales
from annotator.taggers.context._columns import Fact
from annotator.taggers.context._corpus import (
    Corpus,
    count_tags,
    gold_labels,
    prepare,
    teaches,
    verb_like,
)
from annotator.taggers.context._cues import pair_keys
from annotator.taggers.context._labels import LabelSpace
from annotator.taggers.context._lexicon import consult, is_known, tokens_entered
from annotator.taggers.context._linear import loss_gradient
from annotator.taggers.context._model import LinearModel, ScoredText
from annotator.taggers.context._online import keep_first_uses, learn_sentence
from annotator.taggers.context._pace import late_offset, shared_pace, uses_to_settle
from annotator.taggers.context._spelling import spell
from annotator.taggers.context._text import SpeltText, batches
from annotator.taggers.context._threads import TAGGING_THREADS
from annotator.taggers.context._training import HeldOut, train

_BATCH = 8192  # tokens
_OCCLUSION_REACH = 9
_MOST_DISTANT_CUES = 4
_NOTICEABLE_SUPPORT = 0.02
_TOKENS_TO_PROTECT = 100  # A model of fewer has little to spoil, and needs tags to guess with.
_BLOT = "\ufffd"


class ContextTagger(Tagger):
    """Two passes of a linear model: the second revises each tag in view of the first's others.

    The first pass sees spelling, neighbouring words and the tags that the lexicon allows them.
    The second adds the guessed tags on both sides, the nearest verbs and distant cues, which is
    the context that Kepler (2010) found *que* and *a* to need.
    """

    name = "context"
    learns_online = True
    declared_options: ClassVar[tuple[Option, ...]] = (
        Option(
            "epochs",
            6,
            translatable("How many times training goes through the text"),
            minimum=1,
            maximum=100,
        ),
        Option(
            "seed",
            0,
            translatable("Any number; the same one repeats the random choices of training"),
        ),
    )
    _trainings = 0  # Training moves the rows that an earlier lesson's undo points at.

    @classmethod
    def warm_up(cls, progress: Progress = silent) -> None:
        """Compile or load every kernel, so that no later call waits for the compiler."""
        activity = tr("Preparing the tagger (slow only the first time)")
        example = Example(["a", "b"], ["A", "B"], evidence={0: [1]})
        tagger = cls(tagset=Tagset("warm-up"))
        tagger._rehearse(example, relabelled(portion(progress, 0, 0.9), activity))
        progress(0.9, activity)
        tagger.learn(example)

    def _rehearse(self, example: Example, progress: Progress) -> None:
        self._fit([example], progress)

    def _forget(self) -> None:
        super()._forget()
        self._model = LinearModel()
        self._scales = [1.0]  # the factor on the linear model's units, then on each other opinion
        self._held_out: HeldOut | None = None  # of the last training, for a subclass; not saved

    def _fit(self, examples: Sequence[Example], progress: Progress) -> None:
        self._forget()
        self._adapt(examples, progress)

    def _adapt(self, examples: Sequence[Example], progress: Progress) -> None:
        if corpus := self._prepare(examples, progress):
            self._train(corpus, progress)

    def _prepare(self, examples: Sequence[Example], progress: Progress) -> Corpus | None:
        """Take in the examples' tags and words. `None` if there is nothing to train on."""
        progress(0.0, tr("Building the lexicon"))
        self._trainings += 1
        examples = list(filter(teaches, examples))
        if not examples:
            return None
        model, counts = self._model, count_tags(examples)
        if any(has_two_spellings(each.words) for each in examples):
            model.read_written_forms([])
        tagset = self._dividing_tagset(examples)
        self._take_tags(examples, tagset, verb_like(examples, tagset))
        provisional = set(model.space.unsettled(counts))
        for example in examples if provisional else ():
            if not provisional.isdisjoint(example.tags):
                gold = gold_labels([example], model.space)
                keep_first_uses(model, self._read([example.words], {}), gold, [])
        if len(provisional) == len(counts):
            return None
        return prepare(examples, model.space, model.lexicon, portion(progress, 0, 0))

    def _dividing_tagset(self, examples: Sequence[Example]) -> Tagset:
        tags = [*self.labels, *count_tags(examples)]
        return with_evident_structure(self.settle_tagset(examples), tags)

    def _take_tags(
        self, examples: Sequence[Example], tagset: Tagset, verbs: frozenset[str] = frozenset()
    ) -> None:
        """A tag that is new to a trained model is provisional until it has been used enough."""
        model, counts, provisional = self._model, count_tags(examples), []
        if tokens_entered(model.lexicon) >= _TOKENS_TO_PROTECT:
            # A sentence counts once, so that no single lesson can settle a tag.
            uses = Counter(tag for example in examples for tag in set(example.tags))
            uses.update(model.first_uses.counts(model.space))
            provisional = [tag for tag in counts if uses[tag] < uses_to_settle(model)]
        self._set_space(
            model.space.extended(counts, tagset, verbs, provisional, late_offset(model))
        )

    def _train(self, corpus: Corpus, progress: Progress) -> None:
        self._train_linear(corpus, progress)

    def _train_linear(self, corpus: Corpus, progress: Progress) -> None:
        epochs, seed = self.options["epochs"], self.options["seed"]
        scale, self._held_out = train(self._model, corpus, epochs, seed, progress)
        if not self._opinion_count():
            self._scales = [scale]

    def _set_space(self, space: LabelSpace) -> None:
        self._model.set_space(space)
        self.labels = list(space.names)

    def _learn(self, example: Example) -> Unlearn:
        model, space, scales = self._model, self._model.space, self._scales
        trainings = self._trainings
        journal: list[Unlearn] = []

        def unlearn() -> None:
            if self._trainings != trainings:
                return
            while journal:
                journal.pop()()
            self._set_space(space)
            self._scales = scales

        if teaches(example):
            if has_two_spellings(example.words):
                model.read_written_forms(journal)
            if space.unsettled(count_tags([example])):
                self._take_tags([example], self._dividing_tagset([example]))
            text, gold = self._text([example.words]), gold_labels([example], model.space)
            opinions = self._opinions(text)
            prior = self._prior(opinions)
            reading = model.read(text, scales[0], prior, {})
            sheet, pace = reading.sheet, shared_pace(model, gold)
            keep_first_uses(model, reading, gold, journal)
            learn_sentence(model, example, text, sheet, gold, scales[0], prior, pace, journal)
            gold = model.space.settled(gold)
            self._teach_others(text, gold, example.weight, pace, journal)
            # A sentence tagged in part may hold nothing but corrections, which is no fair sample.
            if gold.min() >= 0 and model.space is space:
                gradient = loss_gradient(reading.chances, gold, space)
                self._scales = tracked_scales(scales, [reading.units, *opinions], gradient)
        return unlearn

    def for_encoder(self, words: Words) -> Words:
        """The written one, which no fix alters; but a model of modern text takes the modern."""
        if self.vectors and not self._model.reads_written_forms:
            return words if self.waits or self.vectors.has(words) else written_forms(words)
        return written_forms(words)

    def _text(self, sentences: Sequence[Words]) -> SpeltText:
        text = SpeltText.of(sentences)
        consult(self._model.lexicon, text.types)
        return text

    def _opinions(self, text: SpeltText) -> list[np.ndarray]:
        """Other models' units for each token, for a subclass to join with the linear model's."""
        return []

    def _teach_others(
        self, text: SpeltText, gold: np.ndarray, weight: float, pace: float, journal: list[Unlearn]
    ) -> None:
        """Give a sentence's lesson to the models behind `_opinions`."""

    def _prior(self, opinions: list[np.ndarray]) -> np.ndarray | None:
        scaled = [
            np.float32(s) * units for s, units in zip(self._scales[1:], opinions, strict=True)
        ]
        return sum(scaled[1:], scaled[0]) if scaled else None

    def _read(self, sentences: Sequence[Words], pins: Pins) -> ScoredText:
        text = self._text(sentences)
        pinned = {token: self._model.space.index[tag] for token, tag in pins.items()}
        return self._model.read(text, self._scales[0], self._prior(self._opinions(text)), pinned)

    def _predict(self, words: Words, pins: Pins) -> Prediction:
        reading = self._read([words], pins)
        tags = [self.labels[label] for label in reading.best.tolist()]
        return Prediction(tags, self.labels, reading.chances)

    def _weigh_run(self, sentences: Sequence[Words]) -> np.ndarray:
        if self.vectors is not None:  # `_read` knows nothing of them
            return super()._weigh_run(sentences)
        return self._read(sentences, {}).chances

    def _tag(self, sentences: Sequence[Words]) -> list[Tagging]:
        lengths = np.fromiter(map(len, sentences), np.int64, len(sentences))
        runs = [sentences[batch] for batch in batches(lengths, _BATCH)]
        if len(runs) < 2:
            return self._tag_batch(sentences)
        with ThreadPoolExecutor(TAGGING_THREADS.get()) as pool:
            return list(chain.from_iterable(pool.map(self._tag_batch, runs)))

    def _tag_batch(self, sentences: Sequence[Words]) -> list[Tagging]:
        if not any(sentences):
            return [Tagging([], np.zeros(0, np.float32)) for _ in sentences]
        return self._taggings(sentences, self._read(sentences, {}))

    def _taggings(self, sentences: Sequence[Words], reading: ScoredText) -> list[Tagging]:
        _, _, chances, best = reading
        confidence = chances[np.arange(len(best)), best]
        tags = np.array(self.labels, object)[best].tolist()
        bounds = pairwise(np.cumsum([0, *map(len, sentences)]).tolist())
        return [Tagging(tags[start:stop], confidence[start:stop]) for start, stop in bounds]

    def provisional(self) -> np.ndarray:
        return self._model.space.is_provisional(np.arange(len(self.labels)))

    def _knows(self, word: str) -> bool:
        return self._knows_each([word])[0]

    def _knows_each(self, words: Words) -> list[bool]:
        text = self._text([words])
        return is_known(text.types)[text.tokens].tolist()

    def _leaned_on(self, words: Words, token: int) -> list[tuple[int, float]]:
        return self._support(words, token, None)

    def _support(self, words: Words, token: int, label: int | None) -> list[tuple[int, float]]:
        """For that label, or the best. Each near word and distant cue is blotted, in one batch."""
        offsets = np.arange(len(words)) - token
        keys = spell(words)[:, Fact.WORD]
        near = np.abs(offsets) <= _OCCLUSION_REACH
        is_cue = self._model.cues.find(pair_keys(keys[[token]], keys, offsets)) > 0
        distant = sorted(np.flatnonzero(is_cue & ~near).tolist(), key=lambda at: abs(at - token))
        places = sorted(np.flatnonzero(near).tolist() + distant[:_MOST_DISTANT_CUES])

        def without(blotted: int, forms: Words) -> list[str]:
            return [_BLOT if at == blotted != token else forms[at] for at in places]

        variants = [
            BothForms(without(at, words), without(at, written_forms(words))) for at in places
        ]
        centre = places.index(token)
        chances = self._read(variants, {}).chances[centre :: len(places)]
        label = int(chances[centre].argmax()) if label is None else label
        falls = (chances[centre, label] - chances[:, label]).tolist()
        support = [
            pair for pair in zip(places, falls, strict=True) if pair[1] >= _NOTICEABLE_SUPPORT
        ]
        return sorted(support, key=lambda pair: -pair[1])

    def state(self) -> State:
        data, arrays = self._model.state()
        return {**data, "scales": self._scales}, arrays

    def restore(self, data: dict[str, Any], arrays: dict[str, np.ndarray]) -> None:
        self._model = LinearModel.restored(data, arrays)
        self._scales = [float(scale) for scale in typed(data["scales"], list[Amount])]
        require(self._model.space.names == self.labels, "its own labels")
        require(len(self._scales) == self._opinion_count() + 1, "one scale for each opinion")

    def _opinion_count(self) -> int:
        return 0
