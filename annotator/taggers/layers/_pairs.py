"""Labels that pair a tag with its features or its XPOS, and sums and masks over them."""

from collections.abc import Mapping, Sequence

import numpy as np

from annotator.corpus._layers import NO_VALUE, parse_features
from annotator.corpus._tagset import Tagset

_BAR_IN_TAG = "\x1f"  # a bar divides a label into parts, and a tag must stay whole


def label_of(tag: str, value: str) -> str:
    basic = tag.replace("|", _BAR_IN_TAG)
    return basic if value == NO_VALUE else f"{basic}|{value}"


def paired_tagset(tagset: Tagset | None) -> Tagset:
    classes = {
        name: [*patterns, *(f"{pattern}|*" for pattern in patterns)]
        for name, patterns in (tagset.classes if tagset else {}).items()
    }
    return Tagset("pairs", structure="features", classes=classes)


class Pairs:
    """A tagger's labels, taken apart. Immutable."""

    def __init__(self, labels: Sequence[str]) -> None:
        self.labels = list(labels)
        self.index = {label: at for at, label in enumerate(labels)}
        halves = [label.partition("|") for label in labels]
        tags = [tag.replace(_BAR_IN_TAG, "|") for tag, _, _ in halves]
        self.values = [value or NO_VALUE for _, _, value in halves]
        self.features = list(map(parse_features, self.values))
        self.tags = {tag: at for at, tag in enumerate(dict.fromkeys(tags))}
        self.tag_numbers = np.array([self.tags[tag] for tag in tags], np.intp)
        self.members = {tag: np.flatnonzero(self.tag_numbers == n) for tag, n in self.tags.items()}
        self._order = np.argsort(self.tag_numbers, kind="stable")
        self._starts = np.cumsum([0, *map(len, self.members.values())])[:-1]
        self._agreeing: dict[tuple[str, str], np.ndarray] = {}

    def by_tag(self, chances: np.ndarray) -> np.ndarray:
        """Sums the last axis, which runs over labels, for each of `tags`."""
        return np.add.reduceat(chances[..., self._order], self._starts, axis=-1)

    def having(self, value: str) -> np.ndarray:
        return np.array([each == value for each in self.values])

    def agreeing(self, features: Mapping[str, str]) -> np.ndarray:
        """The labels that give none of these features another value."""
        mask = np.ones(len(self.labels), np.bool_)
        for pair in features.items():
            if pair not in self._agreeing:
                name, value = pair
                fits = [each.get(name, value) == value for each in self.features]
                self._agreeing[pair] = np.array(fits)
            mask &= self._agreeing[pair]
        return mask
