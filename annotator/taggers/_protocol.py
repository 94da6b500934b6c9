"""What every tagger does, and the values that go in and out of one.

To add a tagger:

1. Subclass `Tagger`: `_forget`, `_fit`, `_predict`, `_knows`, `state` and `restore`. Add `_learn`
   if the method can learn online; it returns the function that unlearns. `_baseline.py` is the
   shortest example.
2. Declare its `Option`s. The window's form and `--set` come from them.
3. Name it in `_registry.py`. `tests/taggers/test_protocol.py` then holds it to the contract.
4. In `restore`, check all that you read with `_soundness.py`, since kernels check no bounds.
   `tests/taggers/test_faulty_models.py` spoils models at random; `ANNOTATOR_FUZZ_ROUNDS` makes it
   try more.
5. Take `njit` from `_compiler.py`, so that no upgrade leaves a kernel stale.
"""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, compress
from operator import not_
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from annotator._i18n import tr
from annotator._progress import Progress, silent
from annotator.corpus._known_tagsets import recognise_tagset
from annotator.corpus._layers import TAG
from annotator.corpus._model import Phrase
from annotator.corpus._tagset import Tagset
from annotator.corpus._written import plain_letters
from annotator.taggers._forms import plain_forms, respelt
from annotator.taggers._marks import Ruling, is_mark, rule_on
from annotator.taggers._options import Option, resolve_options
from annotator.taggers._text_only import TextOnly, not_text

if TYPE_CHECKING:
    from annotator.taggers.encoder._vectors import WordVectors

Words = Sequence[str]
Pins = Mapping[int, str]  # token index → the tag that it must get
Unlearn = Callable[[], None]
State = tuple[dict[str, Any], dict[str, np.ndarray]]  # JSON, and numeric arrays by name

_OCCLUSION_REACH = 8
_NOTICEABLE_INFLUENCE = 0.02


@dataclass(slots=True)
class Example:
    """A sentence to learn from. A token whose tag is `None` is context only.

    `evidence` maps a token to the tokens that the linguist cited for its tag. `layers` holds
    the verified values of the other layers, which only a `LayerPredictor` reads. So it does
    `spellings`, the modern ones as they were shown, verified or not, under which the tags are
    learned; and `spelling_evidence`, the tokens cited for a spelling.
    """

    words: Words
    tags: Sequence[str | None]
    weight: float = 1.0
    evidence: Mapping[int, Sequence[int]] = field(default_factory=dict)
    phrases: Sequence[Phrase] = ()
    layers: Mapping[str, Sequence[str | None]] = field(default_factory=dict)
    spellings: Sequence[str | None] = ()
    spelling_evidence: Mapping[int, Sequence[int]] = field(default_factory=dict)

    def text_only(self) -> "Example":
        """Without the tokens that are not text."""
        if not (skipped := not_text(self.tags) | not_text(self.layers.get(TAG, ()))):
            return self
        text = TextOnly(len(self.words), skipped)
        spans = (
            Phrase(bisect_left(text.kept, start), bisect_left(text.kept, stop), label)
            for start, stop, label in self.phrases
        )
        return Example(
            text.words(self.words),
            text.of(self.tags),
            self.weight,
            text.evidence(self.evidence),
            [span for span in spans if span.start < span.stop],
            {layer: text.of(values) for layer, values in self.layers.items()},
            text.of(self.spellings),
            text.evidence(self.spelling_evidence),
        )


class Tagging(NamedTuple):
    """A sentence's best tags, and the probability of each."""

    tags: list[str]
    confidence: np.ndarray


@dataclass(slots=True)
class Prediction:
    """A sentence's best tags, and a row of probabilities over `labels` for each token.

    `doubts` holds reasons of the tagger's own to flag a token, as text for the linguist.
    """

    tags: list[str]
    labels: Sequence[str]
    probabilities: np.ndarray
    doubts: Mapping[int, str] = field(default_factory=dict)

    def confidence(self) -> np.ndarray:
        column = {label: index for index, label in enumerate(self.labels)}
        chosen = [column[tag] for tag in self.tags]
        return self.probabilities[np.arange(len(chosen)), chosen]

    def chance(self, token: int, tag: str) -> float:
        return float(self.probabilities[token, self.labels.index(tag)]) if tag in self.labels else 0

    def candidates(self, token: int, most: int = 9) -> list[tuple[str, float]]:
        row = self.probabilities[token]
        best = np.argsort(-row, kind="stable")[:most]
        return [(self.labels[index], float(row[index])) for index in best]


def _with_gaps(found: Prediction, text: TextOnly) -> Prediction:
    """For the whole sentence, from that for its text."""
    labels = list(dict.fromkeys([*found.labels, *text.skipped.values()]))
    probabilities = np.zeros((text.count, len(labels)), np.float32)
    probabilities[text.kept, : len(found.labels)] = found.probabilities
    probabilities[list(text.skipped), list(map(labels.index, text.skipped.values()))] = 1
    doubts = {text.kept[at]: doubt for at, doubt in found.doubts.items()}
    return Prediction(text.spread(found.tags, text.skipped), labels, probabilities, doubts)


class Tagger(ABC):
    """A part-of-speech tagger. It keeps nothing about the last sentence that it tagged.

    Callers tag only once `labels` is not empty, and never call one tagger from two threads at
    once. Subclasses implement the private methods. The public ones add what all share: pins,
    punctuation that training never showed, plain letters for *ſ* and ligatures, and leaving out
    the tokens that are not text.
    """

    name: ClassVar[str]
    declared_options: ClassVar[tuple[Option, ...]] = ()
    learns_online: ClassVar[bool] = False
    learns_from_untagged: ClassVar[bool] = False
    voices_doubts: ClassVar[bool] = False  # whether it fills `Prediction.doubts`
    wants_phrases = False  # whether, with its options, it reads `Example.phrases`
    # Where it reads an encoder's vectors. Any thread may use them, with no lock on the tagger.
    vectors: "WordVectors | None" = None
    # If false, tagging and `learn` do without the vectors that are not cached, and training does
    # without an encoder that is missing.
    waits = True

    def __init__(
        self, options: Mapping[str, object] | None = None, tagset: Tagset | None = None
    ) -> None:
        self.options = resolve_options(self.name, self.declared_options, options or {})
        self.tagset = tagset
        self._forget()

    def _forget(self) -> None:
        """Become untrained. A subclass sets up its own model here."""
        self.labels: list[str] = []

    @classmethod
    def warm_up(cls, progress: Progress = silent) -> None:
        """Compile or load the kernels, so that no later call waits for the compiler."""
        progress(0, tr("Preparing the tagger (slow only the first time)"))

    def obtain(self, progress: Progress = silent) -> None:
        """Download what it needs. Nothing else does, so call it only if the user asked for it."""
        if self.vectors is not None:
            self.vectors.download(progress)

    def for_encoder(self, words: Words) -> Words:
        """Which spelling of a sentence its `vectors` are of."""
        return words

    def fit(self, examples: Sequence[Example], progress: Progress = silent) -> None:
        """Train from nothing. The same examples and options give the same model."""
        self._fit(self._lessons_in(examples, afresh=True), progress)

    @abstractmethod
    def _fit(self, examples: Sequence[Example], progress: Progress) -> None: ...

    def fit_in_stages(
        self, examples: Sequence[Example], progress: Progress = silent
    ) -> Iterator[None]:
        """Train as `fit` does, yielding each time that the model is usable, the end included."""
        return self._fit_in_stages(self._lessons_in(examples, afresh=True), progress)

    def _fit_in_stages(self, examples: Sequence[Example], progress: Progress) -> Iterator[None]:
        self._fit(examples, progress)
        yield

    def learn(self, example: Example) -> Unlearn | None:
        """Take one more sentence at once, even untrained, even with a tag never seen.

        Returns what reverses it exactly, provided that later lessons are reversed first; or
        `None` where the method cannot learn online and waits for the next `fit`.
        """
        return self._learn(*self._lessons_in([example]))

    def _learn(self, example: Example) -> Unlearn | None:
        return None

    def adapt(self, examples: Sequence[Example], progress: Progress = silent) -> None:
        """Train a loaded model further, on text that matters more than what it came from."""
        self._adapt(self._lessons_in(examples), progress)

    def _adapt(self, examples: Sequence[Example], progress: Progress) -> None:
        for done, example in enumerate(examples):
            progress(done / len(examples), "")
            self._learn(example)

    def _lessons_in(self, examples: Sequence[Example], *, afresh: bool = False) -> list[Example]:
        examples = [each.text_only() for each in examples]
        plain = self._plain_forms(chain.from_iterable(e.words for e in examples), afresh=afresh)
        if not plain:
            return examples
        return [replace(each, words=respelt(each.words, plain)) for each in examples]

    def _plain_forms(self, words: Iterable[str], *, afresh: bool = False) -> dict[str, str]:
        """Of the words with such letters, but for those that an older model knows as they are."""
        found = plain_forms(words)
        if not found or afresh or not self.labels:
            return found
        return dict(compress(found.items(), map(not_, self._knows_each(list(found)))))

    def _plain(self, words: Words) -> Words:
        return respelt(words, self._plain_forms(words))

    @abstractmethod
    def _predict(self, words: Words, pins: Pins) -> Prediction:
        """Decode a non-empty sentence around pins, all of whose tags are in `labels`."""

    def predict(self, words: Words, pins: Pins | None = None) -> Prediction:
        """Decode a sentence. A pinned token gets its tag with certainty, known or not."""
        if not words:
            return Prediction([], self.labels, np.zeros((0, len(self.labels)), np.float32))
        pins = pins or {}
        if skipped := not_text(pins):
            text = TextOnly(len(words), skipped)
            return _with_gaps(self.predict(text.words(words), text.pins(pins)), text)
        words = self._plain(words)
        known = set(self.labels) if pins else ()
        free = self._predict(words, {token: tag for token, tag in pins.items() if tag in known})
        return self._overruled(free, words, pins)

    def _overruled(self, free: Prediction, words: Words, pins: Pins) -> Prediction:
        marks = self._unseen_marks(words)
        rulings = {token: marks[word] for token, word in enumerate(words) if word in marks}
        rulings |= {token: Ruling(tag, 1) for token, tag in pins.items()}
        if not rulings:
            return free
        labels = [*free.labels, *sorted({tag for tag, _ in rulings.values()} - set(free.labels))]
        probabilities = np.zeros((len(words), len(labels)), np.float32)
        probabilities[:, : len(free.labels)] = free.probabilities
        tags = list(free.tags)
        for token, (tag, confidence) in rulings.items():
            tags[token] = tag
            probabilities[token] = (1 - confidence) / max(len(labels) - 1, 1)
            probabilities[token, labels.index(tag)] = confidence if len(labels) > 1 else 1
        doubts = {token: doubt for token, doubt in free.doubts.items() if token not in rulings}
        return Prediction(tags, labels, probabilities, doubts)

    def weigh(self, words: Words, context: Pins) -> np.ndarray:
        """Probabilities over `labels`, with pins that guide the other tokens but need not hold."""
        if not (skipped := not_text(context)):
            return self._predict(self._plain(words), context).probabilities
        text = TextOnly(len(words), skipped)
        chances = np.full((len(words), len(self.labels)), 1 / len(self.labels), np.float32)
        if text.kept:
            chances[text.kept] = self.weigh(text.words(words), text.pins(context))
        return chances

    def weigh_run(self, sentences: Sequence[Words]) -> np.ndarray:
        """`weigh` for sentences end to end, not all empty."""
        plain = self._plain_forms(chain.from_iterable(sentences))
        return self._weigh_run([respelt(words, plain) for words in sentences])

    def _weigh_run(self, sentences: Sequence[Words]) -> np.ndarray:
        """Worth overriding, as `_tag` is."""
        return np.concatenate([self.weigh(words, {}) for words in sentences if words])

    def predict_run(self, sentences: Sequence[Words]) -> Prediction:
        """Each token's likeliest tag, for sentences end to end, not all empty."""
        chances = self.weigh_run(sentences)
        tags = [self.labels[label] for label in chances.argmax(axis=1).tolist()]
        words = list(chain.from_iterable(sentences))
        return self._overruled(Prediction(tags, self.labels, chances), words, {})

    def tag(self, sentences: Sequence[Words]) -> list[Tagging]:
        """What `predict` gives, for many sentences and without the table of probabilities."""
        vocabulary = set(chain.from_iterable(sentences))
        if plain := self._plain_forms(vocabulary):
            sentences = [respelt(words, plain) for words in sentences]
        taggings = self._tag(sentences)
        if marks := self._unseen_marks(vocabulary):
            for words, (tags, confidence) in zip(sentences, taggings, strict=True):
                for token, word in enumerate(words) if marks.keys() & words else ():
                    if word in marks:
                        tags[token], confidence[token] = marks[word]
        return taggings

    def _tag(self, sentences: Sequence[Words]) -> list[Tagging]:
        """Worth overriding where a batch is cheaper."""
        predictions = map(self.predict, sentences)
        return [Tagging(each.tags, each.confidence()) for each in predictions]

    def _unseen_marks(self, words: Iterable[str]) -> dict[str, Ruling]:
        """The tags of new punctuation. They are laid over the decoding, so no word's tag moves."""
        marks = list(filter(is_mark, set(words)))
        known = self._knows_each(marks) if marks else ()

        def usual_tag(mark: str) -> str | None:
            return self._predict(["a", mark], {}).tags[1] if self._knows(mark) else None

        unseen = (mark for mark, is_known in zip(marks, known, strict=True) if not is_known)
        rulings = {mark: rule_on(mark, self.tagset, self.labels, usual_tag) for mark in unseen}
        return {mark: ruling for mark, ruling in rulings.items() if ruling}

    def provisional(self) -> np.ndarray:
        """For each label, whether it is offered only to the words that it was used for."""
        return np.zeros(len(self.labels), np.bool_)

    def knows(self, word: str) -> bool:
        """Whether the word, in any case, was seen with a tag."""
        return self._knows(word) or ((plain := plain_letters(word)) != word and self._knows(plain))

    @abstractmethod
    def _knows(self, word: str) -> bool: ...

    def knows_each(self, words: Words) -> Sequence[bool]:
        return self._knows_each(self._plain(words))

    def _knows_each(self, words: Words) -> Sequence[bool]:
        """Worth overriding where a batch is cheaper."""
        return list(map(self._knows, words))

    def leaned_on(self, words: Words, token: int) -> list[tuple[int, float]]:
        """The context words that most support the token's tag, strongest first."""
        return self._leaned_on(self._plain(words), token)

    def _leaned_on(self, words: Words, token: int) -> list[tuple[int, float]]:
        """A word's support is how far the tag's probability falls once the word is blotted out."""
        tag = self.predict(words).tags[token]
        start = max(0, token - _OCCLUSION_REACH)
        window = list(words[start : token + _OCCLUSION_REACH + 1])
        centre = token - start

        def chance(context: Words) -> float:
            prediction = self.predict(context)
            chances = zip(prediction.labels, prediction.probabilities[centre].tolist(), strict=True)
            return dict(chances).get(tag, 0.0)

        before = chance(window)
        support = []
        for position in range(len(window)):
            if position != centre:
                blotted = [*window[:position], "\ufffd", *window[position + 1 :]]
                fall = before - chance(blotted)
                if fall >= _NOTICEABLE_INFLUENCE:
                    support.append((start + position, fall))
        return sorted(support, key=lambda pair: -pair[1])

    def trail(self, words: Words, token: int) -> list[str]:
        """The steps that gave the token its tag, as text, where the method has readable ones."""
        return self._trail(self._plain(words), token)

    def _trail(self, words: Words, token: int) -> list[str]:
        return []

    @abstractmethod
    def state(self) -> State:
        """All that was learned, online lessons included, apart from options, tagset and labels."""

    @abstractmethod
    def restore(self, data: dict[str, Any], arrays: dict[str, np.ndarray]) -> None:
        """Take back a `state`; `labels` is already set. Check it, with `_soundness`."""

    def settle_tagset(self, examples: Sequence[Example]) -> Tagset:
        """The tagset that was given, or else the one that the examples' tags belong to."""
        if self.tagset is None:
            counts = Counter(tag for example in examples for tag in example.text_only().tags if tag)
            self.tagset = recognise_tagset(counts)
        return self.tagset
