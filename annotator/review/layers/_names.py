"""The layers' names, and how their values are shown."""

from collections.abc import Iterable

from annotator._i18n import tr, translatable
from annotator.corpus._layers import FEATS, LAYERS, LEMMA, NO_VALUE, TAG, XPOS, parse_features

_TITLES = {
    TAG: translatable("Tag"),
    XPOS: "XPOS",
    FEATS: translatable("Features"),
    LEMMA: translatable("Lemma"),
}
NOTHING = "–"


def in_order(layers: Iterable[str]) -> tuple[str, ...]:
    given = set(layers)
    return tuple(layer for layer in LAYERS if layer in given)


def title_of(layer: str) -> str:
    return tr(_TITLES[layer]) if layer in _TITLES else layer.upper()


def spelled_out(layer: str, value: str | None) -> str:
    if value in (None, NO_VALUE):
        return NOTHING if value else "?"
    assert value is not None
    return value.replace("|", " ") if layer == FEATS else value


def brief(layer: str, value: str | None) -> str:
    """Features by their values alone, or by name where the value is only `Yes`."""
    if layer != FEATS or value in (None, NO_VALUE):
        return spelled_out(layer, value)
    pairs = parse_features(value or "").items()
    return "·".join(name if each == "Yes" else each for name, each in pairs)


def difference(old: str | None, new: str) -> str:
    """What changes between two sets of features, as `Number=Plur −Gender`."""
    before, after = parse_features(old or NO_VALUE), parse_features(new)
    changed = [f"{name}={value}" for name, value in after.items() if before.get(name) != value]
    return " ".join([*changed, *(f"−{name}" for name in before if name not in after)])
