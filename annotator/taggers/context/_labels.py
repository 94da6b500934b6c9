"""Tags as sums of units, so that a large tagset is learned by its parts.

A model scores units, and a tag's score is the sum of its units'. `NOUN|Gender=Fem|Number=Plur`
shares `|Number=Plur` with every plural, so 500 tags need about 100 units and a rare combination
is learned from common ones. The commonest compound tags also have a unit of their own.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from math import log
from typing import Any

import numpy as np

from annotator.corpus._tagset import Tagset
from annotator.taggers._soundness import numbers, typed

LANES = 8  # Rows of weights are added this many at a time.
_OWN_UNITS = 24
_RARITY_PENALTY = 0.5
_PROVISIONAL = -1000.0  # the offset of a label that no weights can give


@dataclass(frozen=True)
class Label:
    name: str
    units: list[str]  # the basic tag first
    offset: float  # added to the score: a rare combination starts behind its common relatives
    is_verb: bool


class LabelSpace:
    """Immutable. Unit 0 belongs to no tag: that column of the weights holds the step size."""

    def __init__(self, labels: list[Label]) -> None:
        self.labels = labels
        self.names = [label.name for label in labels]
        self.index = {name: at for at, name in enumerate(self.names)}
        units: dict[str, int] = {}
        basics: dict[str, int] = {}
        members = [units.setdefault(u, len(units) + 1) for label in labels for u in label.units]
        self.unit_count = len(units) + 1
        self.width = -(-self.unit_count // LANES) * LANES
        self.members = np.array(members, np.uint32)
        self.bounds = np.cumsum([0, *(len(label.units) for label in labels)]).astype(np.uint32)
        self.offsets = np.array([label.offset for label in labels], np.float32)
        self._provisional = np.append(self.offsets <= _PROVISIONAL, False)  # -1 is no label
        self.verbs = np.array([label.is_verb for label in labels], np.bool_)
        basic = [basics.setdefault(label.units[0], len(basics)) for label in labels]
        self.basics = np.array(basic, np.int32)

    def is_provisional(self, labels: np.ndarray) -> np.ndarray:
        return self._provisional[labels]

    def settled(self, gold: np.ndarray) -> np.ndarray:
        """The labels for weights to learn: a provisional one becomes -1, as if untagged."""
        return np.where(self._provisional[gold], np.int32(-1), gold)

    def unsettled(self, tags: Iterable[str]) -> list[str]:
        """Those of the tags that are new or provisional."""
        return [tag for tag in tags if tag not in self.index or self._provisional[self.index[tag]]]

    def extended(
        self,
        counts: Mapping[str, int],
        tagset: Tagset,
        verbs: frozenset[str] = frozenset(),
        provisional: Collection[str] = (),
        late_offset: float = 0.0,
    ) -> "LabelSpace":
        """With any new tags after the old, and all that were counted settled but the `provisional`.

        `verbs` are basic tags, besides the tagset's own. `late_offset` is added to the offset of
        a tag whose basic tag was trained before.
        """
        new = [tag for tag, _ in Counter(counts).most_common() if tag not in self.index]
        settling = {tag for tag in self.unsettled(counts) if tag not in provisional}
        if not new and not settling:
            return self
        labels = list(self.labels)
        taken = {tuple(sorted(label.units)) for label in labels}
        spare = _OWN_UNITS - sum(f" {label.name}" in label.units for label in labels)
        for tag in new:
            units = tagset.parts(tag)
            if (len(units) > 1 and spare > 0) or tuple(sorted(units)) in taken:
                units = [*units, f" {tag}"]
                spare -= 1
            taken.add(tuple(sorted(units)))
            is_verb = units[0] in verbs or tagset.in_class(tag, "verb")
            labels.append(Label(tag, units, _PROVISIONAL, is_verb))
        trained = {label.units[0] for label in self.labels if label.offset > _PROVISIONAL}
        commonest: dict[str, int] = {}
        chosen = [at for at, label in enumerate(labels) if label.name in settling]
        for at in sorted(chosen, key=lambda at: -counts[labels[at].name]):
            basic, count = labels[at].units[0], counts[labels[at].name]
            offset = _RARITY_PENALTY * log(count / commonest.setdefault(basic, count))
            labels[at] = replace(labels[at], offset=offset + late_offset * (basic in trained))
        return LabelSpace(labels)

    def to_json(self) -> list[dict[str, Any]]:
        return [asdict(label) for label in self.labels]

    @classmethod
    def from_json(cls, data: list[dict[str, Any]]) -> "LabelSpace":
        space = cls([Label(**label) for label in typed(data, list[Label])])
        numbers(space.offsets, np.float32)
        return space
