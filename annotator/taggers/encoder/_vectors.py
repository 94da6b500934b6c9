"""The plain way to get word vectors: from the cache, and else from the encoder."""

import logging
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
from annotator.taggers.encoder._casing import casing
from annotator.taggers.encoder._checkpoint import VOCABULARY, tokeniser_file
from annotator.taggers.encoder._finding import (
    HubName,
    MissingEncoder,
    copies,
    find,
    is_hub_name,
    is_whole,
    not_here,
    require,
    revision_in,
)
from annotator.taggers.encoder._fingerprint import Fingerprint, encoder_hash
from annotator.taggers.encoder._recipe import RECIPE_VERSION, to_bytes

if TYPE_CHECKING:
    from annotator.taggers.encoder._encoder import Encoder

_RUN = 3000  # words encoded between two reports of progress
_loading = threading.Lock()
_log = logging.getLogger(__name__)


class WordVectors:
    """For each sentence, a row of bytes for each word; `to_floats` makes them standard scores.

    Any thread may call it. Only `download` uses the network. Given the `fingerprint` that a
    model recorded, it refuses any other encoder; without one, it keeps to the first that it finds.
    """

    def __init__(self, name: str, fingerprint: Fingerprint | None = None) -> None:
        self.name = name
        self.fingerprint = fingerprint
        self.was_missing = False  # at the last `check`
        self._cache = VectorCache(fingerprint) if fingerprint else None

    def cached(self, words: Sequence[str]) -> np.ndarray | None:
        """At once, or not at all. Without a fingerprint it finds nothing until `check`."""
        return self._cache.get(words) if self._cache and words else None

    def has(self, words: Sequence[str]) -> bool:
        return not words or (self._cache is not None and self._cache.has(words))

    def download(self, progress: Progress = silent) -> Path:
        """The encoder's folder, after fetching the revision in the fingerprint if it is absent."""
        if self.fingerprint is None:
            if folder := find(self.name):
                return folder
            from annotator.taggers.encoder._download import download

            return download(self.name, progress)
        if is_hub_name(self.name) and not self._matching(self.fingerprint, progress):
            from annotator.taggers.encoder._download import download_recorded

            download_recorded(self.name, self.fingerprint, progress)
        return self.check(progress)

    def is_available(self) -> bool:
        try:
            return bool(self.check())
        except MissingEncoder:
            return False

    def check(self, progress: Progress = silent) -> Path:
        """The encoder's folder. Raises unless it is on this computer and is the right one."""
        if self.fingerprint is None:
            first = require(self.name)
            found = encoder_hash(first, RECIPE_VERSION, progress)
            self.fingerprint = Fingerprint(found, revision=revision_in(self.name, first))
            self._cache = VectorCache(self.fingerprint)
            return first
        folder = self._matching(self.fingerprint, progress)
        self.was_missing = folder is None
        if folder is None:
            raise self._mismatch(self.fingerprint)
        if self.fingerprint.recipe == 1:
            _warn_of_lower_casing(folder)
        return folder

    def _matching(self, wanted: Fingerprint, progress: Progress) -> Path | None:
        """Any revision with the right hash will do, as most commits leave the encoder alone."""
        for folder in sorted(copies(self.name), key=lambda each: each.name != wanted.revision):
            if is_whole(folder) and encoder_hash(folder, wanted.recipe, progress) == wanted.hash:
                return folder
        return None

    def _mismatch(self, wanted: Fingerprint) -> MissingEncoder:
        if not is_hub_name(self.name):
            return _another(self.name, wanted, require(self.name))
        repository = HubName.of(self.name).repository
        if wanted.revision is None:
            return MissingEncoder(
                tr(
                    "This computer lacks the version of {name} that the model was trained with."
                    " Download it with Tagger ▸ More ▸ Pretrained encoder, or with: annotator"
                    " encoder MODEL_FILE",
                    name=repository,
                )
            )
        recorded = f"{repository}@{wanted.revision}"
        altered = find(recorded)
        return _another(str(altered), wanted, altered) if altered else not_here(recorded)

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


def _another(name: str, wanted: Fingerprint, folder: Path) -> MissingEncoder:
    return MissingEncoder(
        tr(
            "The model was trained with a different encoder from the {name} on this"
            " computer (fingerprint {expected}, against {found} here). Put that encoder"
            " back, or train the model again.",
            name=name,
            expected=wanted.hash[:12],
            found=encoder_hash(folder, wanted.recipe)[:12],
        )
    )


@lru_cache(1)
def _warn_of_lower_casing(folder: Path) -> None:
    """An old model does not say whether the file was there when it was trained."""
    is_bare = tokeniser_file(folder).name == VOCABULARY
    old, new = (casing(folder, 1), casing(folder, RECIPE_VERSION)) if is_bare else (None, None)
    if old and new and old["lowercase"] and not new["lowercase"]:
        _log.warning(
            tr(
                "The encoder in {folder} knows capitals, but no tokenizer_config.json says so, and "
                "this older model reads it in lower case. Put that file back if the model was "
                "trained with it, or train the model again.",
                folder=folder,
            )
        )


@lru_cache(1)
def _loaded(folder: Path, fingerprint: Fingerprint) -> "Encoder":
    from annotator.taggers.encoder._encoder import Encoder

    notes = user_folder("cache") / "encoders" / f"{fingerprint.hash}-{fingerprint.recipe}.npz"
    return Encoder(folder, notes, recipe=fingerprint.recipe)
