"""The `pretrained` tagger."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Annotated, Any

import msgspec
import numpy as np

from annotator._errors import AnnotatorError
from annotator._i18n import tr, translatable
from annotator._progress import Progress, portion, silent
from annotator.taggers._options import Option
from annotator.taggers._protocol import Example, Pins, Prediction, State, Tagging, Unlearn, Words
from annotator.taggers._soundness import Amount, numbers, require, typed
from annotator.taggers.context._calibration import tracked_scales
from annotator.taggers.context._corpus import gold_labels, teaches
from annotator.taggers.context._linear import loss_gradient
from annotator.taggers.context._model import ScoredText
from annotator.taggers.context._pace import shared_pace
from annotator.taggers.context._text import batches
from annotator.taggers.encoder._finding import COMMIT, DEFAULT_ENCODER, settled_name
from annotator.taggers.encoder._fingerprint import Fingerprint
from annotator.taggers.encoder._recipe import RECIPE_VERSION, to_floats
from annotator.taggers.encoder._vectors import WordVectors
from annotator.taggers.ensemble._blas import single_threaded
from annotator.taggers.ensemble._tagger import EnsembleTagger
from annotator.taggers.pretrained._head import (
    Head,
    HeadSettings,
    TaggedVectors,
    settings_for,
    trained_head,
)
from annotator.taggers.pretrained._lessons import Correction, CorrectionPace, VectorLesson, widened
from annotator.taggers.pretrained._weighing import USUAL_WEIGHTS, fitted_weights, for_whole_ensemble

_BATCH = 8192  # tokens
_ENSEMBLE_SHARE = 0.4  # of the training time
_MOST_TOKENS = 800_000  # whose vectors a head trains on, at about 1.5 kB each
_UNTRAINED_WEIGHTS = (0.4, 1.0)

_Hash = Annotated[str, msgspec.Meta(pattern="^[0-9a-f]{64}$")]
_Commit = Annotated[str, msgspec.Meta(pattern=f"^{COMMIT}$")]


class PretrainedTagger(EnsembleTagger):
    """`ensemble`, and a head on a frozen encoder's vectors, joined by a weighted geometric mean.

    The ensemble within it trains and learns as if it were alone. So it is still calibrated when
    it has to answer alone, for a sentence whose vectors are not ready.
    """

    name = "pretrained"
    declared_options = (
        Option(
            "encoder",
            DEFAULT_ENCODER,
            translatable(
                "Which encoder to use (BERT or XLM-R): its name on huggingface.co, or its folder"
            ),
        ),
        *EnsembleTagger.declared_options,
    )
    vectors: WordVectors
    settings: HeadSettings | None = None  # in place of those that suit the amount of text
    pace = CorrectionPace()

    def _forget(self) -> None:
        super()._forget()
        self.options["encoder"] = settled_name(self.options["encoder"])
        self.vectors = WordVectors(self.options["encoder"])
        self._head: Head | None = None
        self._lessons = Correction()
        self._weights = list(_UNTRAINED_WEIGHTS)  # of the ensemble and the head

    def _rehearse(self, example: Example, progress: Progress) -> None:
        self.waits = False
        super()._rehearse(example, progress)

    def _fit_in_stages(self, examples: Sequence[Example], progress: Progress) -> Iterator[None]:
        for _ in super()._fit_in_stages(examples, portion(progress, 0, _ENSEMBLE_SHARE)):
            self._weights = [1.0, 1.0]
            yield
        if self.fit_head(examples, portion(progress, _ENSEMBLE_SHARE, 1)):
            yield

    def _adapt(self, examples: Sequence[Example], progress: Progress) -> None:
        if self.waits:
            self.vectors.check(portion(progress, 0, 0))
        super()._adapt(examples, portion(progress, 0, _ENSEMBLE_SHARE))
        self.fit_head(examples, portion(progress, _ENSEMBLE_SHARE, 1))

    def fit_head(self, examples: Sequence[Example], progress: Progress = silent) -> bool:
        """Train the head on the text that the ensemble has just trained on. False if it cannot."""
        examples, space = list(filter(teaches, examples)), self._model.space
        gold = space.settled(gold_labels(examples, space))
        if not (gold >= 0).any():
            return False
        if not (self.waits or self.vectors.is_available()):
            self._weights = self._weights if self._head else [1.0, 1.0]
            return False
        assert self._held_out is not None
        sampled = _sample(examples, self._held_out.tokens, self.options["seed"])
        material = self._material(list(compress(examples, sampled)), portion(progress, 0, 0.7))
        used = np.repeat(sampled, [len(each.words) for each in examples])
        used &= gold >= 0
        judged = used[self._held_out.tokens]
        held = used.cumsum()[self._held_out.tokens[judged]] - 1
        settings = self.settings or settings_for(len(material.gold))
        given = material, held, space, settings, self.options["seed"]
        with single_threaded():
            head, units = trained_head(self._head, *given, portion(progress, 0.7, 1))
        usual = self._weights if self._head else USUAL_WEIGHTS
        opinions = self._held_out.units[judged], units
        fitted = fitted_weights(opinions, material.gold[held], space, usual)
        self._weights = for_whole_ensemble(fitted, len(material.gold))
        self._head, self._lessons = head, Correction(self._lessons.weights)
        return True

    def _material(self, examples: Sequence[Example], progress: Progress) -> TaggedVectors:
        gold = self._model.space.settled(gold_labels(examples, self._model.space))
        lengths = [len(example.words) for example in examples]
        tagged = np.split(gold >= 0, np.cumsum(lengths)[:-1])
        bounds = np.cumsum([0, *map(np.count_nonzero, tagged)])
        table = None
        sentences = [self.for_encoder(example.words) for example in examples]
        for at, vectors in self.vectors.each(sentences, progress):
            if table is None:
                table = np.empty((bounds[-1], vectors.shape[1]), np.int8)
            table[bounds[at] : bounds[at + 1]] = vectors[tagged[at]]
        assert table is not None
        importance = np.repeat(np.array([each.weight for each in examples], np.float32), lengths)
        return TaggedVectors(table, gold[gold >= 0], importance[gold >= 0])

    def _vectors_of(self, sentences: Sequence[Words]) -> Sequence[np.ndarray | None]:
        sentences = list(map(self.for_encoder, sentences))
        if self.waits:
            return self.vectors.of(sentences)
        return list(map(self.vectors.cached, sentences))

    def _read_with(
        self, sentences: Sequence[Words], stored: np.ndarray, pins: Pins
    ) -> tuple[ScoredText, list[np.ndarray]]:
        """The joint reading, and the units that the ensemble and the head each gave to it."""
        text, width, vectors = self._text(sentences), self._model.space.width, to_floats(stored)
        self._check_size(vectors.shape[1])
        own, heads = map(np.float32, self._weights)
        network = self._prior(self._opinions(text))
        network = np.zeros((len(vectors), width), np.float32) if network is None else network
        with single_threaded():
            head = self._head.score(vectors, width) if self._head else np.zeros_like(network)
            prior = own * network + heads * head + self._lessons.score(vectors, width)
        pinned = {token: self._model.space.index[tag] for token, tag in pins.items()}
        reading = self._model.read(text, float(own) * self._scales[0], prior, pinned)
        return reading, [network + np.float32(self._scales[0]) * reading.units, head]

    def _check_size(self, size: int) -> None:
        matrices = (self._head.entry if self._head else None, self._lessons.weights)
        if any(matrix is not None and len(matrix) != size for matrix in matrices):
            raise AnnotatorError(tr("This model does not fit its encoder. Train it again."))

    def _predict(self, words: Words, pins: Pins) -> Prediction:
        (vectors,) = self._vectors_of([words])
        with single_threaded():  # on both paths, as its first use is slow and must come in a job
            if vectors is None:
                return super()._predict(words, pins)
            reading, _ = self._read_with([words], vectors, pins)
        tags = [self.labels[label] for label in reading.best.tolist()]
        return Prediction(tags, self.labels, reading.chances)

    def _tag(self, sentences: Sequence[Words]) -> list[Tagging]:
        lengths = np.fromiter(map(len, sentences), np.int64, len(sentences))
        taggings: dict[int, Tagging] = {}
        for batch in batches(lengths, _BATCH):
            places = (batch.start + np.flatnonzero(lengths[batch])).tolist()
            found = zip(places, self._vectors_of([sentences[at] for at in places]), strict=True)
            if ready := {at: vectors for at, vectors in found if vectors is not None}:
                chosen = [sentences[at] for at in ready]
                reading, _ = self._read_with(chosen, np.concatenate([*ready.values()]), {})
                taggings.update(zip(ready, self._taggings(chosen, reading), strict=True))
        rest = [at for at in range(len(sentences)) if at not in taggings]
        taggings.update(zip(rest, super()._tag([sentences[at] for at in rest]), strict=True))
        return [taggings[at] for at in range(len(sentences))]

    def _learn(self, example: Example) -> Unlearn:
        vectors = self._vectors_of([example.words])[0] if teaches(example) else None
        if vectors is None:
            return super()._learn(example)
        lessons, weights, trainings = self._lessons, self._weights, self._trainings
        known = self._model.space
        # The sentence is read first, so that the lesson makes up for errors on unseen text.
        read = self._read_with([example.words], vectors, {}) if self.labels else None
        unlearn_ensemble = super()._learn(example)
        space = self._model.space
        gold = gold_labels([example], space)
        # The vectors mislead less than the features do, so they keep half of their rate.
        pace = self.pace._replace(rate=self.pace.rate * (1 + shared_pace(self._model, gold)) / 2)
        gold = space.settled(gold)
        tagged = gold >= 0
        if not tagged.any():
            return unlearn_ensemble
        prior = np.zeros((len(gold), space.width), np.float32)
        if read is not None:
            reading, opinions = read
            for weight, units in zip(weights, opinions, strict=True):
                prior += np.float32(weight) * widened(units, space.width)
            if tagged.all() and space is known:
                slopes = loss_gradient(reading.chances, gold, space)
                self._weights = tracked_scales(weights, opinions, slopes)
        lesson = VectorLesson(vectors[tagged], prior[tagged], gold[tagged], example.weight)
        with single_threaded():
            self._lessons = lessons.with_lesson(lesson, bool(tagged.all()), space, pace)

        def unlearn() -> None:
            unlearn_ensemble()
            if self._trainings == trainings:
                self._lessons, self._weights = lessons, weights

        return unlearn

    def _leaned_on(self, words: Words, token: int) -> list[tuple[int, float]]:
        """What supports the joint tag in the ensemble: the encoder is too slow to ask again."""
        label = self._model.space.index[self._predict(words, {}).tags[token]]
        return self._support(words, token, label)

    def state(self) -> State:
        data, arrays = super().state()
        arrays |= self._head.state() if self._head else {}
        if self._lessons.weights is not None:
            arrays["lessons"] = self._lessons.weights
        recorded = self.vectors.fingerprint
        encoder = recorded._asdict() if recorded else {"hash": None, "recipe": RECIPE_VERSION}
        return {**data, "encoder": encoder, "weights": self._weights}, arrays

    def restore(self, data: dict[str, Any], arrays: dict[str, np.ndarray]) -> None:
        """It needs no encoder, so that a project opens, and its ensemble answers, without one."""
        super().restore(data, arrays)
        encoder = data["encoder"]
        if (recipe := typed(encoder["recipe"], int)) not in range(1, RECIPE_VERSION + 1):
            cause = tr("This model was saved by a newer version of annotator.")
            raise AnnotatorError(f"{cause} {tr('Upgrade annotator to open it.')}")
        recorded = typed(encoder["hash"], _Hash | None)
        revision = typed(encoder.get("revision"), _Commit | None)
        fingerprint = Fingerprint(recorded, recipe, revision) if recorded else None
        self.vectors = WordVectors(self.options["encoder"], fingerprint)
        self._weights = list(map(float, typed(data["weights"], tuple[Amount, Amount])))
        width = self._model.space.width
        self._head = Head.restored(arrays, width) if "head_entry" in arrays else None
        if "lessons" in arrays:
            self._lessons = Correction(numbers(arrays["lessons"], np.float32, (None, None)))
            require(arrays["lessons"].shape[1] <= width, "lessons on its own units")
        require(fingerprint or not (self._head or "lessons" in arrays), "its encoder's hash")


def _sample(examples: Sequence[Example], tokens: np.ndarray, seed: int) -> np.ndarray:
    """Which sentences a head has room for: those of these tokens, then mostly the weightier."""
    lengths = np.array([len(example.words) for example in examples])
    turns = np.random.default_rng(seed).random(len(examples)) / [each.weight for each in examples]
    turns[np.searchsorted(lengths.cumsum(), tokens, side="right")] = -1
    order = np.argsort(turns, kind="stable")
    chosen = np.zeros(len(examples), np.bool_)
    chosen[order[: np.searchsorted(lengths[order].cumsum(), _MOST_TOKENS) + 1]] = True
    return chosen
