"""The layers' names, and how their values are shown."""

from functools import lru_cache

from annotator._i18n import tr
from annotator.corpus._layers import LAYERS, NO_VALUE, ValueKind, kind_of, parse_features
from annotator.corpus._tagset import short_tag

NOTHING = "–"


def title_of(layer: str) -> str:
    return tr(LAYERS[layer].title) if layer in LAYERS else layer.upper()


def spelled_out(layer: str, value: str | None) -> str:
    if value is None or value == NO_VALUE:
        return NOTHING if value else "?"
    return value.replace("|", " ") if kind_of(layer) is ValueKind.FEATURES else value


@lru_cache(4000)  # asked for every value at every painting
def brief(layer: str, value: str | None) -> str:
    """Features by their values alone, or by name where the value is only `Yes`."""
    if value is None or value == NO_VALUE or kind_of(layer) is ValueKind.WORDS:
        return spelled_out(layer, value)
    if kind_of(layer) is ValueKind.TAGS:
        return short_tag(value)
    return "·".join(name if each == "Yes" else each for name, each in parse_features(value).items())


def difference(old: str | None, new: str) -> str:
    """What changes between two sets of features, as `Number=Plur −Gender`."""
    before, after = parse_features(old or NO_VALUE), parse_features(new)
    changed = [f"{name}={value}" for name, value in after.items() if before.get(name) != value]
    return " ".join([*changed, *(f"−{name}" for name in before if name not in after)])


def what_differs(layer: str, old: str, new: str) -> str:
    """Briefly, as `Plur −Gender`. Empty unless both are features, alone or after one basic tag."""
    if kind_of(layer) is ValueKind.TAGS:
        (basic, _, old), (other, _, new) = old.partition("|"), new.partition("|")
        if basic != other or "=" not in old + new:
            return ""
    elif kind_of(layer) is not ValueKind.FEATURES:
        return ""
    before, after = parse_features(old), parse_features(new)
    changed = [
        f"{name}={value}" if value.isdigit() else name if value == "Yes" else value
        for name, value in after.items()
        if before.get(name) != value
    ]
    return " ".join([*changed, *(f"−{name}" for name in before if name not in after)])
