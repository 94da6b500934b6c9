"""The public sentence, and how the API names its layers."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from annotator.corpus import _model
from annotator.corpus._layers import beside_the_tag
from annotator.corpus._model import Document


@dataclass
class Sentence:
    """Words, their tags (`None` for no tag) and, after tagging, the probability of each tag.

    `layers` holds any `norm`, `xpos`, `feats` and `lemma` that were asked for or predicted. With
    `norm`, the modern spelling, the words are as written.
    """

    words: list[str]
    tags: list[str | None]
    confidence: list[float] | None = None
    layers: dict[str, list[str | None]] = field(default_factory=dict, kw_only=True, repr=False)
    # Its document, and itself as read, so that `write` can keep what is not modelled here.
    _origin: tuple[Document, _model.Sentence] | None = field(
        default=None, init=False, repr=False, compare=False
    )
    # The first sentence of its text, whose header it takes over if that one is not written.
    _opener: _model.Sentence | None = field(default=None, init=False, repr=False, compare=False)


def layers_named(layers: str | Iterable[str]) -> tuple[str, ...]:
    names = layers if isinstance(layers, str) else ",".join(layers)
    return beside_the_tag(names or None)
