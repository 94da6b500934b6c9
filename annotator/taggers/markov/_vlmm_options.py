"""The options of the variable-length Markov model."""

import re
from collections.abc import Sequence

import numpy as np

from annotator._i18n import translatable
from annotator.corpus._model import word_key
from annotator.taggers._options import Option

OPTIONS = (
    Option("order", 5, translatable("The longest context, in tags"), (), 1, 20),
    Option("cutoff", 30.0, translatable("The least that a context must gain to escape pruning")),
    Option("density", 2, translatable("How often a context must occur to be kept"), (), 1),
    Option("right", "", translatable("Words that also use the tags to their right; * for all")),
    Option("own", "", translatable("Words that have a left context tree of their own; * for all")),
    Option(
        "compress",
        "",
        translatable("Words whose left context is also read with phrases as one tag; * for all"),
    ),
    Option(
        "phrases",
        "labelled",
        translatable("Compress by the phrases of training trees, or by ones induced from tags"),
        ("labelled", "induced"),
    ),
    Option(
        "combine",
        "weighted",
        translatable("Weigh right and compressed contexts against the rest, or simply multiply"),
        ("weighted", "product"),
    ),
    Option(
        "iob",
        "",
        translatable("Words whose tags also mark their place in a chunk; * for all. Needs trees"),
    ),
    Option("chunks", "NP", translatable("The kinds of phrase that count as chunks")),
)


def split_list(text: str) -> list[str]:
    """Items parted by commas or spaces; a comma that stands alone is an item."""
    return [item for part in text.split() for item in re.findall(r"[^,]+", part) or [","]]


class WordList:
    """The words that an option applies to."""

    def __init__(self, text: str) -> None:
        self._keys = set(map(word_key, split_list(text)))
        self.everything = "*" in self._keys

    def __bool__(self) -> bool:
        return bool(self._keys)

    def holds(self, keys: Sequence[str]) -> np.ndarray:
        return np.array([self.everything or key in self._keys for key in keys], bool)
