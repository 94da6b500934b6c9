"""Dividing a document and its file's new version into regions that can be merged one by one."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from annotator.store._file_versions import Original
from annotator.store._sentences import Text
from annotator.store.merging._alignment import Line, align


class Region(NamedTuple):
    """Some sentences of the old version, what the project has made of them, and of the new."""

    old: range
    ours: list[Text]
    new: list[int]
    gone: Sequence[int] = ()  # of the old, counted from the region's first


def regions(old: Sequence[Original], ours: Sequence[Text], new: Sequence[Original]) -> list[Region]:
    """In the old order. A whole position is that of the old sentence with which ours begins."""
    starts = sorted({0, *(int(each.position) for each in ours if each.position.is_integer())})
    reach = dict(zip(starts, [*starts[1:], len(old)], strict=True))
    ours_at, new_at, matched = defaultdict(list), {}, set[int]()
    for text in ours:
        ours_at[min(int(text.position), len(old) - 1)].append(text)
    for stretch in align(*([Line(each.id, each.words) for each in side] for side in (old, new))):
        start = stretch.old.start
        matched.update(stretch.old)
        reach[start], new_at[start] = max(reach.get(start, 0), stretch.old.stop), stretch.new
    found, start, stop = [], 0, 0
    for at in range(len(old)):
        stop = max(stop, reach.get(at, 0), at + 1)
        if at + 1 == min(stop, len(old)):
            span, start = range(start, at + 1), at + 1
            texts = [text for each in span for text in ours_at.get(each, ())]
            numbers = sorted(number for each in span for number in new_at.get(each, ()))
            gone = [each - span.start for each in span if each not in matched]
            found.append(Region(span, texts, numbers, gone))
    return found


def is_unchanged(region: Region, old: Sequence[Original], new: Sequence[Original]) -> bool:
    """But perhaps for its place."""
    if (
        region.gone
        or len(region.new) != len(region.old)
        or region.new[-1] - region.new[0] >= len(region.new)
    ):
        return False
    return all(old[a] == new[b] for a, b in zip(region.old, region.new, strict=True))
