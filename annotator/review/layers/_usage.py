"""Which features and second tags go with each tag in a project's files."""

from collections.abc import Mapping

from annotator.corpus._layers import FEATS, NO_VALUE, join_features, parse_features

Counts = Mapping[str, Mapping[str, Mapping[str, int]]]  # by layer, tag and value

_ENOUGH_TO_TELL = 20  # tokens of a tag
_AS_A_RULE, _RARELY = 0.95, 0.05  # of them
_OF_ANY_TAG = ("Abbr", "ExtPos", "Foreign", "Typo")
_VERBAL = "Gender Mood Number Person Polarity Tense VerbForm Voice"
# In Portuguese, for a universal tag of which the files show too little.
_USUAL_FEATURES = {
    tag: frozenset(names.split())
    for tags, names in {
        "VERB AUX": _VERBAL,
        "NOUN": "Degree Gender Number NumType",
        "PROPN": "Gender Number",
        "ADJ": "Degree Gender Number NumType VerbForm Voice",
        "DET": "Definite Gender Number NumType Person Poss PronType",
        "PRON": "Case Definite Gender Number Person Poss PronType Reflex",
        "NUM": "Gender Number NumForm NumType",
        "ADV": "Degree Polarity PronType",
        "ADP CCONJ SCONJ INTJ PART PUNCT SYM X": "",
    }.items()
    for tag in tags.split()
}


class Usage:
    def __init__(self, counts: Counts) -> None:
        self._counts = counts
        self._features: dict[str, dict[str, int]] = {}

    def values(self, layer: str, tag: str | None) -> Mapping[str, int]:
        return self._counts.get(layer, {}).get(tag or "", {})

    def knows(self, layer: str, tag: str | None) -> bool:
        return sum(self.values(layer, tag).values()) >= _ENOUGH_TO_TELL

    def is_the_rule(self, layer: str, tag: str | None, value: str) -> bool:
        seen = self.values(layer, tag)
        return self.knows(layer, tag) and seen.get(value, 0) >= _AS_A_RULE * sum(seen.values())

    def is_rare(self, layer: str, tag: str | None, value: str | None) -> bool:
        seen = self.values(layer, tag)
        return self.knows(layer, tag) and seen.get(value or "", 0) < _RARELY * sum(seen.values())

    def features(self, tag: str | None) -> Mapping[str, int]:
        """How often the tag has each `Name=Value`."""
        key = tag or ""
        if key not in self._features:
            counted: dict[str, int] = {}
            for value, count in self.values(FEATS, tag).items():
                for feature in value.split("|") if value != NO_VALUE else ():
                    counted[feature] = counted.get(feature, 0) + count
            self._features[key] = counted
        return self._features[key]

    def takes(self, tag: str | None, name: str, value: str) -> bool:
        """True also where nothing is known of the tag."""
        if f"{name}={value}" in self.features(tag):
            return True
        if self.knows(FEATS, tag):
            return False
        if tag not in _USUAL_FEATURES or (name in _OF_ANY_TAG and not self.values(FEATS, tag)):
            return True
        return name in _USUAL_FEATURES[tag or ""]

    def without_strangers(self, tag: str | None, features: str) -> str:
        """The features, less those that the tag does not take."""
        pairs = parse_features(features)
        kept = {name: value for name, value in pairs.items() if self.takes(tag, name, value)}
        return features if kept == pairs else join_features(kept)
