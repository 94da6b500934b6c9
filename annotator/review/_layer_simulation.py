"""A linguist who knows the gold of several layers, replayed through the window's session."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator._progress import Progress, portion, silent
from annotator.corpus._layers import TAG
from annotator.corpus._model import Document
from annotator.review._reading_once import Effort, Values, in_reading_order, read_once
from annotator.review._session import Session
from annotator.review._simulation import rehearsal
from annotator.taggers._protocol import Example
from annotator.taggers.layers._documents import examples_of, require_values, values_in
from annotator.taggers.layers._predictor import LayerPredictor


@dataclass
class LayerSimulation:
    layers: Sequence[str]
    tokens: int = 0
    effort: Effort = field(default_factory=Effort)
    corrections_without_learning: Counter[str] = field(default_factory=Counter)

    def totals(self) -> dict[str, Any]:
        return {
            "tokens": self.tokens,
            "corrections": self.effort.by_layer.total(),
            "corrections_without_learning": self.corrections_without_learning.total(),
            "left_wrong": self.effort.left_wrong,
        }

    def details(self) -> dict[str, Any]:
        by_layer = {
            "upos" if layer == TAG else layer: {
                "corrections": self.effort.by_layer[layer],
                "corrections_without_learning": self.corrections_without_learning[layer],
            }
            for layer in self.layers
        }
        worst = dict(self.effort.by_word.most_common(20))
        return {"corrections_by_word": worst, "layers": by_layer}


def simulate_layers(
    name: str,
    options: Mapping[str, object],
    layers: Sequence[str],
    train: Iterable[Document],
    review: Iterable[Document],
    progress: Progress = silent,
) -> LayerSimulation:
    """Read each sentence once, fixing each token on coming to it, its tag first.

    The count without learning is made the same way, with the first model frozen.
    """
    documents = [replace(each, sentences=[s for s in each.sentences if s.words]) for each in review]
    if not any(any(sentence.tags) for each in documents for sentence in each.sentences):
        raise AnnotatorError(tr("The text to review has no tags to replay. Give a tagged file."))
    require_values(list(examples_of(documents, layers)), layers)
    gold = [
        Example(sentence.words, sentence.tags, layers=values_in(document, sentence, layers))
        for document in documents
        for sentence in document.sentences
    ]
    with rehearsal(name, options, train, documents, progress, layers) as (session, ids):
        for layer in layers:
            used = {value for each in gold for value in each.layers.get(layer, ()) if value}
            session.add_tags(session.in_layer(layer).strangers(sorted(used)), layer)
        return _replay(session, dict(zip(ids, gold, strict=True)), portion(progress, 0.3, 1))


def _replay(session: Session, gold: Mapping[int, Example], progress: Progress) -> LayerSimulation:
    assert session.trainer.student is not None
    result = LayerSimulation(session.layers.reviewed)
    for right in gold.values():
        result.corrections_without_learning += _fixes_needed(
            session.trainer.student.predictor, right
        )
    for done, (sentence_id, right) in enumerate(gold.items()):
        progress(done / len(gold), tr("Reviewing"))
        read_once(session, sentence_id, _values(right), result.effort)
        result.tokens += sum(map(bool, right.tags))
        session.trainer.refit_if_due()
    return result


def _values(example: Example) -> Values:
    return {TAG: example.tags, **example.layers}


def _fixes_needed(predictor: LayerPredictor, right: Example) -> Counter[str]:
    """Decoded as in a session: the tags first, and then the other layers to fit them."""
    wanted = _values(right)
    if not predictor.tagger.labels:
        return Counter({layer: sum(map(bool, values)) for layer, values in wanted.items()})
    pins: dict[str, dict[int, str]] = {layer: {} for layer in wanted}
    shown = None
    for layer, token, value in in_reading_order(wanted):
        if shown is None:
            tags = predictor.tagger.predict(right.words, pins[TAG]).tags
            shown = predictor.predict(right.words, pins | {TAG: dict(enumerate(tags))}).values
        if layer not in shown or shown[layer][token] != value:
            pins[layer][token], shown = value, None
    return Counter({layer: len(pinned) for layer, pinned in pins.items()})
