"""The table of layers, the things that can be said of a token; and how features are spelt.

To add a layer:

1. Give it a row in the table: its names, its key, and whether its values are tags, features or
   words. The store, the session, the window and the commands go by that row.
2. Have `LayerPredictor` learn and give its values. One of tags or features needs only a
   `Companion`.
3. Give its values in the formats that have a place for it.

`tests/layers/test_new_layer.py` does the first step alone, and reviews the layer in the window.
"""

from collections.abc import Iterable, Mapping
from enum import Enum, auto
from typing import NamedTuple

from annotator._errors import AnnotatorError
from annotator._i18n import tr, translatable

AS_THE_WORD = "="  # drawn, and typed, for a value that is just the word
NO_VALUE = "_"  # a decision that the token has none, as against `None`, which is undecided


class ValueKind(Enum):
    """What a layer holds, which says how it is typed, checked, drawn and counted."""

    TAGS = auto()  # one of a tagset
    FEATURES = auto()  # any number of a tagset's `Name=Value`
    WORDS = auto()  # any text, most often the word itself


class Layer(NamedTuple):
    flag: str  # its name in commands and in JSON
    title: str
    kind: ValueKind
    key: str  # that takes it in hand
    prompt: str


TAG, NORM, XPOS, FEATS, LEMMA = "tag", "norm", "xpos", "feats", "lemma"
_TYPE_A_TAG = translatable("Type a tag or its description")
# Each layer's value is chosen to suit those above it; but the spelling comes before them all.
LAYERS = {
    TAG: Layer("upos", translatable("Tag"), ValueKind.TAGS, "F2", _TYPE_A_TAG),
    NORM: Layer(
        "norm",
        translatable("Spelling"),
        ValueKind.WORDS,
        "F9",
        translatable("Type the modern spelling; a space makes two words"),
    ),
    XPOS: Layer("xpos", "XPOS", ValueKind.TAGS, "Shift+F2", _TYPE_A_TAG),
    FEATS: Layer(
        "feats",
        translatable("Features"),
        ValueKind.FEATURES,
        "F3",
        translatable("Type a feature, as plur, or -tense to remove one"),
    ),
    LEMMA: Layer(
        "lemma", translatable("Lemma"), ValueKind.WORDS, "F4", translatable("Type the lemma")
    ),
}


def in_order(layers: Iterable[str]) -> tuple[str, ...]:
    given = set(layers)
    return tuple(layer for layer in LAYERS if layer in given)


def in_working_order(layers: Iterable[str]) -> tuple[str, ...]:
    """As a linguist takes them: the spelling first, since the tag follows from it."""
    return tuple(sorted(in_order(layers), key=lambda layer: layer != NORM))


def unchanged(layer: str, word: str) -> str:
    """The value that `AS_THE_WORD` stands for."""
    return word if layer == NORM else word.lower()


def kind_of(layer: str) -> ValueKind:
    return LAYERS[layer].kind if layer in LAYERS else ValueKind.TAGS


def parse_layers(text: str) -> tuple[str, ...]:
    """The layers of a list like `upos,feats,lemma`, in their usual order."""
    by_flag = {layer.flag: name for name, layer in LAYERS.items()}
    names = {by_flag.get(name, name) for name in text.lower().replace(",", " ").split()}
    if not names or not names.issubset(LAYERS):
        raise AnnotatorError(
            tr(
                "'{text}' is not a list of layers. Choose among {names}, with commas between them.",
                text=text,
                names=", ".join(by_flag),
            )
        )
    return in_order(names)


def beside_the_tag(text: str | None) -> tuple[str, ...]:
    """The other layers of such a list, if one is given."""
    return () if text is None else tuple(each for each in parse_layers(text) if each != TAG)


def parse_features(features: str | None) -> dict[str, str]:
    """A part with no `=` is a name with an empty value, so that nothing is dropped."""
    if not features or features == NO_VALUE:
        return {}
    parts = (part.partition("=") for part in features.split("|"))
    return {name: value for name, _, value in parts}


def join_features(features: Mapping[str, str]) -> str:
    """In the order that Universal Dependencies asks for."""
    parts = (f"{name}={value}" if value else name for name, value in features.items())
    return "|".join(sorted(parts, key=str.lower)) or NO_VALUE
