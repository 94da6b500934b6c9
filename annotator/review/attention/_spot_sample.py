"""A seeded random sample of the text under review."""

import random
from bisect import bisect_left
from collections.abc import Callable, Container, Iterator, Sequence

import msgspec

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator._progress import Progress
from annotator.corpus._layers import TAG
from annotator.corpus._written import written_words
from annotator.store._project import StoredLayer
from annotator.store._records import BareSentence, Place, Role
from annotator.taggers._text_only import not_text

_CONTEXT = 40  # words kept on each side


class Drawn(msgspec.Struct, frozen=True):
    """A token as it stood at the draw, so that no later edit can change the result."""

    place: Place
    before: str
    word: str
    after: str
    tag: str  # empty if it had none, which counts as wrong


def sample_positions(population: int, size: int, seed: int) -> list[int]:
    return random.Random(seed).sample(range(population), min(size, population))


def sample_tokens(
    layer: StoredLayer, size: int, seed: int, progress: Progress, left_out: Container[Place]
) -> tuple[list[Drawn], int]:
    """And how many there were to draw from. Each has the same chance, verified or not."""
    tags = _sentences(layer.project.layer(TAG), progress)
    marked = {(each.id, token) for each in tags for token in not_text(each.tags)}

    def eligible(sentence: BareSentence) -> Sequence[int]:
        tokens = range(len(sentence.words))
        if not (left_out or marked):
            return tokens
        places = ((sentence.id, at) for at in tokens)
        return [each[1] for each in places if each not in left_out and each not in marked]

    population = sum(len(eligible(each)) for each in _sentences(layer, progress))
    if not population:
        raise AnnotatorError(tr("A spot check needs a document whose role is “to review”."))
    positions = sample_positions(population, size, seed)
    found = dict(_tokens_at(sorted(positions), _sentences(layer, progress), eligible))
    return [found[position] for position in positions if position in found], population


def _sentences(layer: StoredLayer, progress: Progress) -> Iterator[BareSentence]:
    for document in layer.project.documents.with_role(Role.REVIEW):
        for page in layer.sentences.bare.pages(document.id):
            progress(0, "")
            yield from page


def _tokens_at(
    positions: Sequence[int],
    sentences: Iterator[BareSentence],
    eligible: Callable[[BareSentence], Sequence[int]],
) -> Iterator[tuple[int, Drawn]]:
    start = 0
    for sentence in sentences:
        tokens, words = eligible(sentence), sentence.words
        end = start + len(tokens)
        for position in positions[bisect_left(positions, start) : bisect_left(positions, end)]:
            at = tokens[position - start]
            before = " ".join(written_words(words[max(0, at - _CONTEXT) : at]))
            after = " ".join(written_words(words[at + 1 : at + 1 + _CONTEXT]))
            tag = sentence.tags[at] or ""
            yield position, Drawn(Place(sentence.id, at), before, words[at], after, tag)
        start = end
