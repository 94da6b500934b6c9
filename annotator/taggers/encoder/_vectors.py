"""The plain way to get word vectors: from the cache, and else from the encoder."""

import threading
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from annotator._folders import user_folder
from annotator._i18n import tr
from annotator._progress import Progress, silent
from annotator.taggers.encoder._cache import VectorCache
from annotator.taggers.encoder._finding import MissingEncoder, find, fingerprint, require
from annotator.taggers.encoder._recipe import RECIPE_VERSION, to_bytes

if TYPE_CHECKING:
    from annotator.taggers.encoder._encoder import Encoder

_RUN = 3000  # words encoded between two reports of progress
_loading = threading.Lock()


class WordVectors:
    """For each sentence, a row of bytes for each word; `to_floats` makes them standard scores.

    Any thread may call it. Only `download` uses the network. Given the `fingerprint` that a
    model recorded, it refuses any other encoder; without one, it keeps to the first that it finds.
    """

    def __init__(self, name: str, fingerprint: str | None = None) -> None:
        self.name = name
        self.fingerprint = fingerprint
        self._cache = VectorCache(fingerprint) if fingerprint else None

    def cached(self, words: Sequence[str]) -> np.ndarray | None:
        """At once, or not at all. Without a fingerprint it finds nothing until `check`."""
        return self._cache.get(words) if self._cache and words else None

    def has(self, words: Sequence[str]) -> bool:
        return not words or (self._cache is not None and self._cache.has(words))

    def download(self, progress: Progress = silent) -> None:
        if find(self.name) is None:
            from annotator.taggers.encoder._download import download

            download(self.name, progress)

    def is_available(self) -> bool:
        try:
            return bool(self.check())
        except MissingEncoder:
            return False

    def check(self, progress: Progress = silent) -> Path:
        """The encoder's folder. Raises unless it is on this computer and is the right one."""
        folder = require(self.name)
        found = fingerprint(folder, progress)
        if self.fingerprint is None:
            self.fingerprint, self._cache = found, VectorCache(found)
        elif found != self.fingerprint:
            raise MissingEncoder(
                tr(
                    "The model was trained with another encoder than the {name} on this computer: "
                    "its hash began {expected}, and this one's begins {found}. Put that encoder "
                    "back, or train the model again.",
                    name=self.name,
                    expected=self.fingerprint[:12],
                    found=found[:12],
                )
            )
        return folder

    def of(
        self, sentences: Sequence[Sequence[str]], progress: Progress = silent
    ) -> list[np.ndarray]:
        """Waits for the encoder where the cache has nothing. No sentence may be empty."""
        found = dict(self.each(sentences, progress))
        return [found[number] for number in range(len(sentences))]

    def each(
        self, sentences: Sequence[Sequence[str]], progress: Progress = silent
    ) -> Iterator[tuple[int, np.ndarray]]:
        """As `of`, but one at a time and in any order, each with its sentence's number."""
        self.check(progress)
        missing = []
        for number, words in enumerate(sentences):
            if (vectors := self.cached(words)) is None:
                missing.append(number)
            else:
                yield number, vectors
        missing.sort(key=lambda number: len(sentences[number]))  # Like lengths share batches.
        yield from self._compute(sentences, missing, progress)

    def prefetch(self, sentences: Sequence[Sequence[str]], progress: Progress = silent) -> None:
        """Fill the cache, the first sentences first."""
        self.check(progress)
        missing = [number for number, words in enumerate(sentences) if not self.has(words)]
        for _ in self._compute(sentences, missing, progress):
            pass

    def _compute(
        self, sentences: Sequence[Sequence[str]], numbers: list[int], progress: Progress
    ) -> Iterator[tuple[int, np.ndarray]]:
        if not numbers:
            return
        assert self._cache is not None
        folder = self.check(progress)
        progress(0, tr("Loading the encoder"))
        with _loading:
            encoder = _loaded(folder, self.fingerprint)
        ends = np.cumsum([len(sentences[number]) for number in numbers])
        for run in np.split(np.arange(len(numbers)), np.flatnonzero(np.diff(ends // _RUN)) + 1):
            progress(ends[run[0]] / ends[-1], tr("Reading the text with the encoder"))
            chosen = [numbers[at] for at in run]
            encoded = encoder.encode([sentences[number] for number in chosen])
            for number, vectors in zip(chosen, map(to_bytes, encoded), strict=True):
                self._cache.put(sentences[number], vectors)
                yield number, vectors


@lru_cache(1)
def _loaded(folder: Path, fingerprint: str) -> "Encoder":
    from annotator.taggers.encoder._encoder import Encoder

    notes = user_folder("cache") / "encoders" / f"{fingerprint}-{RECIPE_VERSION}.npz"
    return Encoder(folder, notes)
