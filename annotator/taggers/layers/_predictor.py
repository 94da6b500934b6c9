"""The layer predictor: a tagger for the main tag, and beside it a model for each other layer."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from annotator._progress import Progress, portion, silent
from annotator.corpus._layers import FEATS, LAYERS, LEMMA, TAG, XPOS
from annotator.corpus._lexicon import Lexicon
from annotator.taggers._protocol import Example, Tagger, Tagging, Unlearn, Words
from annotator.taggers.layers._companion import Companion, paired
from annotator.taggers.layers._decoding import Decoder, LayerPins
from annotator.taggers.layers._lemmas import Lemmatiser, Sighting
from annotator.taggers.layers._pairs import label_of
from annotator.taggers.layers._prediction import LayeredPrediction

_UNCOUNTED = 10**9  # tokens, for a tagger that was trained elsewhere
_SURE = 0.9


class LayerPredictor(Decoder):
    """It trains and learns as a `Tagger` does, from `Example.layers` as well as the tags.

    With no layers it is only its tagger. Never call it from two threads at once.
    """

    def __init__(self, tagger: Tagger, layers: Iterable[str] = ()) -> None:
        wanted = set(layers)
        self.tagger = tagger
        self.layers = tuple(layer for layer in LAYERS if layer in wanted and layer != TAG)
        self.lexicon: Lexicon | None = None
        self._trainings = 0
        self._forget()
        self.tagged = _UNCOUNTED if tagger.labels else 0

    def _forget(self) -> None:
        self.companions = {
            layer: Companion(self.tagger) for layer in (XPOS, FEATS) if layer in self.layers
        }
        self.lemmatiser = Lemmatiser()
        self.tagged = 0

    def with_layers(self, layers: Iterable[str]) -> "LayerPredictor":
        """Shares what was learned, so only one of the two should go on being used."""
        other = LayerPredictor(self.tagger, layers)
        other.tagged, other.lexicon = self.tagged, self.lexicon
        other.companions |= {k: v for k, v in self.companions.items() if k in other.layers}
        if LEMMA in other.layers:
            other.lemmatiser = self.lemmatiser
        return other

    def learned_layers(self) -> list[str]:
        learned = [*self._trained(), *[LEMMA] * bool(self.lemmatiser)]
        return [layer for layer in self.layers if layer in learned]

    def taught(self, layer: str) -> int:
        """How many tokens have taught a layer other than the tag."""
        if layer in self.companions:
            return sum(self.companions[layer].counts.values())
        return self.lemmatiser.taught if layer == LEMMA else 0

    def fit(self, examples: Sequence[Example], progress: Progress = silent) -> None:
        self._forget()
        self.tagger.fit(_for_tagger(examples), self._step(progress, 0))
        self._count(examples, own=False)
        self._train_companions(examples, progress)

    def fit_in_stages(
        self, examples: Sequence[Example], progress: Progress = silent
    ) -> Iterator[None]:
        """Every layer reaches a stage before any goes on to the next."""
        self._forget()
        if self.layers:
            self.tagger.settle_tagset(examples)
        self._count(examples, own=False)
        done = [0.0] * (1 + len(self.companions))

        def reporter(number: int) -> Progress:
            def report(share: float, activity: str) -> None:
                done[number] = share
                progress(sum(done) / len(done), activity)

            return report

        runs = [self.tagger.fit_in_stages(_for_tagger(examples), reporter(0))]
        for number, (layer, companion) in enumerate(self.companions.items(), 1):
            if lessons := _lessons(map(self._as_shown, examples), layer):
                runs.append(companion.tagger.fit_in_stages(lessons, reporter(number)))
        while runs := [run for run in runs if next(run, False) is None]:
            yield

    def adapt(self, examples: Sequence[Example], progress: Progress = silent) -> None:
        self.tagger.adapt(_for_tagger(examples), self._step(progress, 0))
        self._count(examples, own=True)
        self._train_companions(examples, progress)

    def _step(self, progress: Progress, number: int) -> Progress:
        steps = 1 + len(self.companions)
        return portion(progress, number / steps, (number + 1) / steps)

    def _train_companions(self, examples: Sequence[Example], progress: Progress) -> None:
        for number, (layer, companion) in enumerate(self.companions.items(), 1):
            if lessons := _lessons(map(self._as_shown, examples), layer):
                tagger = companion.tagger
                train = tagger.adapt if tagger.labels else tagger.fit
                train(lessons, self._step(progress, number))

    def _count(self, examples: Sequence[Example], *, own: bool) -> None:
        self._trainings += 1
        for example in map(self._as_shown, examples):
            self._tally(example, 1, own=own or example.weight > 1)

    def _tally(self, example: Example, step: int, *, own: bool) -> None:
        if example.weight <= 0:
            return
        self.tagged += step * (len(example.tags) - list(example.tags).count(None))
        for layer, companion in self.companions.items():
            companion.count(paired(example, layer).tags, step)
        if LEMMA in self.layers and (lemmas := example.layers.get(LEMMA)):
            features = example.layers.get(FEATS) or [None] * len(lemmas)
            tokens = zip(example.words, example.tags, features, lemmas, strict=True)
            for word, tag, feats, lemma in tokens:
                if tag and lemma:
                    self.lemmatiser.count(Sighting(word, tag, feats or "", lemma, own), step)

    def learn(self, example: Example) -> Unlearn | None:
        """A token may be verified in any of its layers. See `Tagger.learn`."""
        if not self.layers:
            return self.tagger.learn(example)
        whole, trainings = self._with_tags(example), self._trainings
        lessons = {layer: self._lesson(whole, example, layer) for layer in self.companions}
        journal = [self.tagger.learn(example)] if any(example.tags) else []
        for layer, lesson in lessons.items():
            if any(lesson.tags):
                journal.append(self.companions[layer].tagger.learn(lesson))
        self._tally(whole, 1, own=True)
        taken_back = False

        def unlearn() -> None:
            nonlocal taken_back
            if self._trainings == trainings and not taken_back:
                taken_back = True
                self._tally(whole, -1, own=True)
                for undo in filter(None, reversed(journal)):
                    undo()

        return unlearn

    def _with_tags(self, example: Example) -> Example:
        """A value is learned under a tag, so a token verified without one takes its likeliest.

        `example.layers` may give the tags that were shown, which are then the ones.
        """
        pins = {
            layer: {token: value for token, value in enumerate(values) if value}
            for layer, values in {**example.layers, TAG: example.tags}.items()
        }
        untagged = set().union(*pins.values()) - pins[TAG].keys()
        if not untagged or not (self.tagger.labels or TAG in example.layers):
            return example
        likeliest = example.layers.get(TAG) or self.predict(example.words, pins).main.tags
        tags = [likeliest[at] if at in untagged else tag for at, tag in enumerate(example.tags)]
        return replace(example, tags=tags)

    def _as_shown(self, example: Example) -> Example:
        return self._with_tags(example) if TAG in example.layers else example

    def _lesson(self, whole: Example, verified: Example, layer: str) -> Example:
        """A companion that has a say in the tag must also learn of a tag corrected alone.

        It takes the likeliest of the labels that the tag allows.
        """
        lesson = paired(whole, layer)
        labels = list(lesson.tags)
        bare = {at: tag for at, tag in enumerate(verified.tags) if tag and not labels[at]}
        if layer != FEATS or not bare or not self.say_of_features():
            return lesson
        table = self.companions[layer].weigh(whole.words, {})
        for token, tag in bare.items():
            members = table.pairs.members.get(tag)
            if members is not None and table.chances[token, members].sum() < _SURE:
                labels[token] = label_of(tag, next(iter(table.given(token, tag))))
        return replace(lesson, tags=labels)

    def predict(self, words: Words, pins: LayerPins | None = None) -> LayeredPrediction:
        return self.decode(words, pins or {})

    def tag(self, sentences: Sequence[Words]) -> list[dict[str, Tagging]]:
        """By layer. One that has learned nothing is absent; a value that it lacks is `_`."""
        if not self.layers:
            return [{TAG: tagging} for tagging in self.tagger.tag(sentences)]
        return self._decode_many(sentences)


def _for_tagger(examples: Sequence[Example]) -> list[Example]:
    """Without those that are there only for their other layers."""
    return [each for each in examples if TAG not in each.layers or any(each.tags)]


def _lessons(examples: Iterable[Example], layer: str) -> list[Example]:
    lessons = (paired(example, layer) for example in examples if layer in example.layers)
    return [lesson for lesson in lessons if any(lesson.tags)]
