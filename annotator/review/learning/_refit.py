"""A full refit from a project's verified text. In the window it runs in its own process."""

import hashlib
import io
import json
from collections import Counter
from collections.abc import Generator, Sequence
from typing import Any, NamedTuple

from annotator._i18n import tr
from annotator._progress import Progress, portion, relabelled
from annotator.analysis._splits import each_fold
from annotator.corpus._layers import NORM, TAG
from annotator.corpus._model import word_key
from annotator.review.layers._reading import other_layers
from annotator.review.layers._word_list import with_word_list
from annotator.review.learning._examples import (
    held_out_sentences,
    trainable_tokens,
    training_examples,
)
from annotator.review.learning._loading import stored_predictor
from annotator.review.learning._warming import warm_up_all
from annotator.store._project import Address
from annotator.taggers._protocol import Example, Tagger
from annotator.taggers._registry import create_tagger
from annotator.taggers.layers._file import write_predictor
from annotator.taggers.layers._predictor import LayerPredictor

_CROSS_VALIDATED_TOKENS = (2_000, 40_000)  # too few to tell; enough to tell
_CONFUSABLE_WORDS = 50


class Fitted(NamedTuple):
    model_file: bytes
    record: dict[str, Any]  # the fields of its `StoredModel`


class Confusable(NamedTuple):
    """The words that cross-validation got wrong most often, with errors and occurrences."""

    words: dict[str, tuple[int, int]]


def refit(
    address: Address,
    name: str,
    options: dict[str, Any],
    base_model: int | None,
    in_stages: bool,
    progress: Progress,
    *,
    needs_encoder: bool = True,
) -> Generator[Fitted | Confusable, None, None]:
    """Yields the model, `in_stages` each time that it is usable; then the confusable words."""
    progress(0, tr("Reading the verified text"))
    with address.read() as project:
        layers = other_layers(project)
        if base_model is None:
            predictor = LayerPredictor(create_tagger(name, options, project.tagset()), layers)
        else:
            predictor = stored_predictor(project, base_model).with_layers(layers)
        tagger = with_word_list(predictor, project).tagger
        record = {
            "tagger": tagger.name,
            "options": tagger.options,
            "revision": project.revision,
            "trained_tokens": trainable_tokens(project),
        }
        examples = list(
            training_examples(
                project.layer(TAG),
                untagged=tagger.learns_from_untagged,
                phrases=tagger.wants_phrases,
                layers=layers,
            )
        )
        held_out = [
            Example(sentence.words, sentence.verified_tags())
            for sentence in held_out_sentences(project.layer(TAG))
        ]
    if tagger.vectors and not needs_encoder:
        tagger.waits = tagger.vectors.is_available()
    fitting = portion(progress, 0.03, 0.95)
    if base_model is None and in_stages:
        stages = predictor.fit_in_stages(examples, fitting)
    else:
        (predictor.fit if base_model is None else predictor.adapt)(examples, fitting)
        stages = iter([None])
    for _ in stages:
        model_file = io.BytesIO()
        write_predictor(predictor, model_file)
        warm_up_all(predictor)  # so that the window finds every kernel compiled
        yield Fitted(model_file.getvalue(), record | _held_out_scores(predictor, held_out))
    if base_model is None:
        yield _cross_validate(tagger, examples, portion(progress, 0.95, 1))


def _held_out_scores(predictor: LayerPredictor, gold: Sequence[Example]) -> dict[str, Any]:
    errors, seen, by_sentence = _count_errors(predictor, gold)
    if not seen:
        return {"held_out_tokens": 0, "held_out_accuracy": None}
    text = json.dumps([(each.words, each.tags) for each in gold])
    return {
        "held_out_tokens": seen.total(),
        "held_out_accuracy": 1 - errors.total() / seen.total(),
        "held_out_text": hashlib.sha256(text.encode()).hexdigest()[:16],
        "held_out_errors": by_sentence,
    }


def _count_errors(
    predictor: LayerPredictor, gold: Sequence[Example]
) -> tuple[Counter[str], Counter[str], list[int]]:
    """The errors and the tokens by word, and the errors by sentence."""
    errors: Counter[str] = Counter()
    seen: Counter[str] = Counter()
    by_sentence = []
    if predictor.tagger.labels and gold:
        texts = [each.text_only() for each in gold]
        taggings = predictor.with_layers({NORM}.intersection(predictor.layers)).tag(
            [each.words for each in texts]
        )
        for text, tagging in zip(texts, taggings, strict=True):
            by_sentence.append(0)
            for word, right, given in zip(text.words, text.tags, tagging[TAG].tags, strict=True):
                if right is not None:
                    seen[word_key(word)] += 1
                    errors[word_key(word)] += right != given
                    by_sentence[-1] += right != given
    return errors, seen, by_sentence


def _cross_validate(tagger: Tagger, examples: Sequence[Example], progress: Progress) -> Confusable:
    """Two folds of a bounded sample, and only the tagger's first stage: it need only rank words."""
    fewest, most = _CROSS_VALIDATED_TOKENS
    tagged = [example for example in examples if any(example.tags)]
    tokens = sum(len(example.words) for example in tagged)
    if tokens < fewest or len(tagged) < 2:
        return Confusable({})
    sample = tagged[:: min(tokens // most + 1, len(tagged) // 2)]
    errors: Counter[str] = Counter()
    seen: Counter[str] = Counter()
    homes = [(place + 1) % 2 for place in range(len(sample))]
    for fold in each_fold(sample, homes, relabelled(progress, tr("Finding often-confused words"))):
        rival = create_tagger(tagger.name, tagger.options, tagger.tagset)
        rival.waits = False
        next(rival.fit_in_stages(fold.rest, fold.progress))
        fold_errors, fold_seen, _ = _count_errors(LayerPredictor(rival), fold.own)
        errors += fold_errors
        seen += fold_seen
    worst = errors.most_common(_CONFUSABLE_WORDS)
    return Confusable({word: (count, seen[word]) for word, count in worst})
