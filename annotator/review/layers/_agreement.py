"""The gender and number that a word shares with its neighbours in a noun phrase."""

from collections.abc import Sequence

from annotator.corpus._layers import join_features, parse_features
from annotator.corpus._tagset import Tagset

_AGREEING = ("Gender", "Number")
# Neighbours of these classes agree in at least 98% of their cases in Bosque train.
_PAIRS = (
    ("determiner", "noun"),
    ("determiner", "adjective"),
    ("determiner", "determiner"),
    ("adjective", "noun"),
    ("noun", "adjective"),
)


def in_agreement(
    tagset: Tagset,
    tags: Sequence[str | None],
    features: Sequence[str | None],
    token: int,
    value: str,
) -> str:
    """`value`, with the neighbours' gender and number in place of its own. The left one leads."""
    own, shared = parse_features(value), dict[str, str]()
    for left, right in ((token, token + 1), (token - 1, token)):
        if left >= 0 and right < len(tags) and _agree(tagset, tags[left], tags[right]):
            shared |= parse_features(features[right if left == token else left])
    agreed = own | {name: shared[name] for name in _AGREEING if name in own and name in shared}
    return value if agreed == own else join_features(agreed)


def _agree(tagset: Tagset, left: str | None, right: str | None) -> bool:
    return any(
        tagset.in_class(left or "", first) and tagset.in_class(right or "", second)
        for first, second in _PAIRS
    )
