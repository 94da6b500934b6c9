"""Cutting out of the linguist's sentences one that they had joined on and the file now drops."""

from collections.abc import Callable, Collection, Sequence
from itertools import accumulate

from annotator.corpus._model import Sentence
from annotator.review.merging._texts import cut_around
from annotator.store._moves import carried, moves_between
from annotator.store._records import BareSentence, SourcedSentence, StoredSentence
from annotator.store.merging._overlay import with_source

InEverySet = list[StoredSentence]  # one sentence; the first bears its source


def parted(
    document_format: str,
    base: Sequence[Sentence],
    gone: Collection[int],
    ours: list[InEverySet],
    new_id: Callable[[], int],
) -> tuple[list[InEverySet], list[InEverySet]] | None:
    """Those that stay, and those that hold the `gone` ones of `base`. `None` if no cut fits."""
    old = [each[0] for each in ours if isinstance(each[0], SourcedSentence)]
    pieces = cut_around(document_format, base, gone, [each.source() for each in old])
    if pieces is None:
        return None
    starts = accumulate((len(each.words) for each in old), initial=0)
    beginning = dict(zip(starts, old, strict=False))
    texts, offset, whole = [], 0, old[0]
    for sentence, _ in pieces:
        whole, id_ = (found, found.id) if (found := beginning.get(offset)) else (whole, new_id())
        place = (id_, whole.document_id, whole.position)
        texts.append(BareSentence(*place, sentence.words, [], "", (), b""))
        offset += len(sentence.words)
    moves = list(moves_between(old, texts))
    by_set = [carried(each, texts, moves) for each in zip(*ours, strict=True)]
    found_parts: tuple[list[InEverySet], list[InEverySet]] = ([], [])
    for (sentence, is_gone), first, *others in zip(pieces, *by_set, strict=True):
        found_parts[is_gone].append([with_source(first, sentence.kept), *others])
    return found_parts
