"""The head: a network of one hidden layer, from a word's vector to the units of its tag.

It sees no spelling and no lexicon. The models that it is joined with have those, and the less
its errors are like theirs, the more the joining gains.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from annotator._i18n import tr
from annotator._progress import Progress
from annotator.taggers._soundness import numbers, require
from annotator.taggers.context._labels import LabelSpace
from annotator.taggers.context._threads import run_together
from annotator.taggers.encoder._recipe import STEP, to_bytes, to_floats
from annotator.taggers.ensemble._training import adam, adapting_share, weighted_gradient
from annotator.taggers.pretrained._whitening import Whitening

_MASK_STARTS = 1 << 16
_MUCH_TEXT = 40_000  # tokens
_SPARE = 0.08  # the share of its text that a half can do without


class HeadSettings(NamedTuple):
    """`python -m benchmarks.tune_pretrained` tries others."""

    size: int = 128  # of each half's hidden layer
    epochs: int = 12
    batch: int = 512
    fewest_steps: int = 300
    most_tokens: int = 4_000_000  # that a half is shown
    vector_dropout: float = 0.3
    hidden_dropout: float = 0.3
    entry_rate: float = 0.001
    exit_rate: float = 0.002
    decay: float = 0.3
    adapting_pace: float = 0.5
    whitens: int = 0  # 1 to train a new head on whitened vectors


def settings_for(tokens: int) -> HeadSettings:
    if tokens >= _MUCH_TEXT:
        return HeadSettings()
    return HeadSettings(fewest_steps=600, vector_dropout=0.6, entry_rate=0.002, whitens=1)


class TaggedVectors(NamedTuple):
    """The tagged tokens that a head trains on."""

    vectors: np.ndarray  # as bytes
    gold: np.ndarray
    importance: np.ndarray


class Head(NamedTuple):
    entry: np.ndarray  # from the vector to the hidden layer
    exit: np.ndarray  # from there to the units

    def score(self, vectors: np.ndarray, width: int) -> np.ndarray:
        """Each token's units. Those that are newer than the head are 0."""
        units = np.zeros((len(vectors), width), np.float32)
        units[:, : self.exit.shape[1]] = np.maximum(vectors @ self.entry, 0) @ self.exit
        return units

    def state(self) -> dict[str, np.ndarray]:
        return {f"head_{name}": each.astype(np.float16) for name, each in self._asdict().items()}

    @classmethod
    def restored(cls, arrays: dict[str, np.ndarray], width: int) -> "Head":
        entry = numbers(arrays["head_entry"], np.float16, (None, None))
        exit_ = numbers(arrays["head_exit"], np.float16, (entry.shape[1], None))
        require(entry.shape[1] % 2 == 0, "a head of two halves")
        require(entry.size and 0 < exit_.shape[1] <= width, "a head that scores its units")
        return cls(*(np.array(each, np.float32, order="C") for each in (entry, exit_)))


def trained_head(
    old: Head | None,
    material: TaggedVectors,
    held: np.ndarray,
    space: LabelSpace,
    settings: HeadSettings,
    seed: int,
    progress: Progress,
) -> tuple[Head, np.ndarray]:
    """From nothing, or more gently onward from the old head; and fair units for the `held` rows.

    The halves of the hidden layer learn apart, a core each, and their scores are averaged. One
    does without the held rows, if they can be spared; or else a third does, and is thrown away.
    """
    whitening = None
    if settings.whitens and old is None:
        vectors = to_floats(material.vectors)
        whitening = Whitening.of(vectors, seed)
        material = material._replace(vectors=to_bytes(whitening(vectors)))
    start = old or _untrained(material.vectors.shape[1], settings.size, seed)
    exits = np.pad(2 * start.exit, ((0, 0), (0, space.width - start.exit.shape[1])))
    shares = list(zip(np.hsplit(start.entry, 2), np.vsplit(exits, 2), strict=True))
    every = np.arange(len(material.gold))
    rest = np.setdiff1d(every, held)
    rows = [every, rest] if len(held) <= _SPARE * len(every) else [every, every, rest]
    parts = [Head(*(each.copy() for each in shares[at % 2])) for at in range(len(rows))]
    pace = settings.adapting_pace * adapting_share(len(every)) ** 2 if old else 1.0
    jobs = [
        partial(_train, part, material, rows[at], space, settings, pace, [seed, at])
        for at, part in enumerate(parts)
        if len(rows[at])
    ]
    run_together(jobs, progress)
    entry = np.hstack([half.entry for half in parts[:2]])
    entry = whitening(entry.T).T if whitening else entry
    exit_ = np.vstack([half.exit for half in parts[:2]]) / 2
    head = Head.restored(Head(entry, exit_).state(), space.width)  # as it will be saved
    return head, parts[-1].score(to_floats(material.vectors[held]), space.width)


def _untrained(inputs: int, size: int, seed: int) -> Head:
    entry = np.random.default_rng(seed).standard_normal((inputs, 2 * size), np.float32)
    return Head(entry * (0.3 / inputs**0.5), np.zeros((2 * size, 0), np.float32))


class _Masks:
    """Stretches of dropout masks drawn beforehand, which is far cheaper than drawing anew."""

    def __init__(self, most: int, dropout: float, scale: float, random: np.random.Generator):
        kept = random.random(most + _MASK_STARTS, np.float32) >= dropout
        self._pool, self._random = kept * np.float32(scale / (1 - dropout)), random

    def like(self, array: np.ndarray) -> np.ndarray:
        start = self._random.integers(_MASK_STARTS)
        return self._pool[start : start + array.size].reshape(array.shape)


def _train(
    head: Head,
    material: TaggedVectors,
    rows: np.ndarray,
    space: LabelSpace,
    settings: HeadSettings,
    pace: float,
    seed: list[int],
    progress: Progress,
) -> None:
    count, random = len(rows), np.random.default_rng(seed)
    shown = min(settings.epochs * count, max(settings.most_tokens, count))
    size = min(count, int(np.clip(shown // settings.fewest_steps, 32, settings.batch)))
    steps = max(shown // size, min(settings.fewest_steps, 10 * count))
    inputs, width = head.entry.shape
    vector_masks = _Masks(size * inputs, settings.vector_dropout, float(STEP), random)
    hidden_masks = _Masks(size * width, settings.hidden_dropout, 1, random)
    moments = [np.zeros((2, array.size), np.float32) for array in head]
    rates = settings.entry_rate, settings.exit_rate
    waiting = np.zeros(0, np.int64)
    for step in range(steps):
        progress(step / steps, tr("Learning from what the encoder has read"))
        if len(waiting) < size:
            waiting = random.permutation(rows)
        batch, waiting = waiting[:size], waiting[size:]
        stored = material.vectors[batch]
        vectors = stored * vector_masks.like(stored)
        hidden = vectors @ head.entry
        passed = hidden_masks.like(hidden) * (hidden > 0)
        hidden *= passed
        units = hidden @ head.exit
        errors = weighted_gradient(material.gold[batch], material.importance[batch], space, units)
        slopes = vectors.T @ ((errors @ head.exit.T) * passed), hidden.T @ errors
        now = pace * min(1.0, 1.5 * (1 - step / steps)) * (1 - 0.99 ** (step + 1)) ** 0.5
        for weights, slope, moment, rate in zip(head, slopes, moments, rates, strict=True):
            adam(weights.ravel(), slope.ravel(), moment, now * rate, now * rate * settings.decay)
