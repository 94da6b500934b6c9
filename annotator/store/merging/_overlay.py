"""Laying work that was done elsewhere over the sentences as they now are, however recut."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from itertools import chain
from typing import NamedTuple

from annotator.store._database import Database
from annotator.store._edits import Change
from annotator.store._moves import blank, carried, moves_between
from annotator.store._records import (
    SHARED,
    BareSentence,
    SourcedSentence,
    StoredSentence,
    set_aside,
)
from annotator.store._schema import SEPARATOR, sentences
from annotator.store._sentences import Sentences, Text, texts_of
from annotator.store.merging._alignment import Line, align
from annotator.store.merging._tokens import TokenOutcome, merged

Key = tuple[int, str, str]  # a sentence, a layer and an owner


class Work(NamedTuple):
    """An annotation as it was when the two sides parted, and as the other side has it now."""

    base: StoredSentence
    theirs: StoredSentence


class MergedToken(NamedTuple):
    sentence: StoredSentence  # as merged
    outcome: TokenOutcome


def key_of(sentence: BareSentence) -> Key:
    return sentence.id, sentence.layer, sentence.owner


def with_source(sentence: StoredSentence, kept: str) -> SourcedSentence:
    plain = {each.name: getattr(sentence, each.name) for each in fields(StoredSentence)}
    return SourcedSentence(**plain, kept=kept)


def lines_of(texts: Iterable[Text]) -> list[Line]:
    return [Line(each.id, each.words) for each in texts]


def text_of(sentence: BareSentence) -> Text:
    return Text(sentence.id, sentence.position, SEPARATOR.join(sentence.words))


def bare(text: Text, document_id: int) -> BareSentence:
    words = text.words.split(SEPARATOR)
    return BareSentence(text.id, document_id, text.position, words, [], "", (), b"")


def stretches_of(
    changes: Sequence[Change],
) -> list[tuple[list[StoredSentence], list[StoredSentence]]]:
    """The old and the new sentences of each stretch of text that an edit recut, in any one set."""
    by_document: defaultdict[int, dict[int, Change]] = defaultdict(dict)
    for change in changes:
        by_document[change.sentence.document_id][change.sentence.id] = change
    found = []
    for by_id in by_document.values():
        old, new = (
            sorted(filter(None, side), key=lambda each: each.position)
            for side in zip(*by_id.values(), strict=True)
        )
        if {each.id for each in old} == {each.id for each in new}:
            found += [([before], [after]) for before, after in by_id.values() if before and after]
        elif min(len(old), len(new)) == 1 and len(by_id) == 2:  # a split or a join
            found.append((old, new))
        else:
            lines = (lines_of(map(text_of, side)) for side in (old, new))
            found += [(old[a.start : a.stop], new[b.start : b.stop]) for a, b in align(*lines)]
    return found


class Overlay:
    """Several layings build on each other, and `changes` gives their sum. It writes nothing.

    Work whose sentence is nowhere to be found comes back as a dropped one, with a `new_id`.
    """

    def __init__(self, database: Database, new_id: Callable[[], int]) -> None:
        self._database, self._new_id = database, new_id
        self._stored: dict[Key, StoredSentence | None] = {}
        self._now: dict[Key, StoredSentence] = {}
        self._replaced: dict[Key, StoredSentence | None] = {}
        self._texts: dict[int, list[Text]] = {}
        self._orphans: dict[int, SourcedSentence] = {}

    def read(self, keys: Iterable[Key]) -> None:
        """Ahead of their use, to save round trips."""
        wanted = defaultdict(list)
        for id_, layer, owner in set(keys) - self._stored.keys():
            wanted[layer, owner].append(id_)
        for (layer, owner), ids in wanted.items():
            found = Sentences(self._database, layer, owner, SHARED).get_many(ids)
            self._stored |= {(id_, layer, owner): found.get(id_) for id_ in ids}

    def current(self, key: Key) -> StoredSentence | None:
        self.read([key])
        if key not in self._now and (orphan := self._orphans.get(key[0])):
            return with_source(blank(orphan, *key[1:]), orphan.kept)
        return self._now.get(key) or self._stored[key]

    def put(self, sentence: StoredSentence) -> None:
        key = key_of(sentence)
        self._replaced.setdefault(key, self._now.get(key) or self._stored[key])
        self._now[key] = sentence

    def latest_changes(self) -> list[Change]:
        """Those since it was last asked."""
        replaced, self._replaced = self._replaced, {}
        return [Change(before, self._now[key]) for key, before in replaced.items()]

    def changes(self) -> list[Change]:
        return [Change(self._stored[key], after) for key, after in self._now.items()]

    def lay(
        self, works: Sequence[Work], source: str, around: Sequence[Text] = ()
    ) -> list[MergedToken]:
        """For one document. `around` is the other side's whole text, where that is known."""
        self.read(key_of(work.theirs) for work in works)
        findings, moved = [], {}
        for work in works:
            ours = self.current(key_of(work.theirs))
            if ours is not None and ours.words == work.theirs.words:
                findings += self._merge(work, ours, source)
            else:
                moved[key_of(work.theirs)] = work
        for work, ours in self._carried(moved, around) if moved else ():
            findings += self._merge(work, ours, source)
        return findings

    def _merge(self, work: Work, ours: StoredSentence, source: str) -> list[MergedToken]:
        result, outcomes = merged(work.base, ours, work.theirs, source)
        if result is not ours:
            self.put(result)
        return [MergedToken(result, each) for each in outcomes]

    def _carried(
        self, works: Mapping[Key, Work], around: Sequence[Text]
    ) -> Iterator[tuple[Work, StoredSentence]]:
        worked_on = {work.theirs.id: work.theirs for work in works.values()}
        document_id = next(iter(worked_on.values())).document_id
        if document_id not in self._texts:
            # With no neighbours to go by, a sentence must not be taken for its twin elsewhere.
            only = () if around else (sentences.c.revision > 0,)
            self._texts[document_id] = [*chain(*texts_of(self._database, document_id, *only))]
        ours = self._texts[document_id]
        theirs = around or sorted(map(text_of, worked_on.values()), key=lambda each: each.position)
        pairs = [
            ([theirs[at] for at in old], [ours[at] for at in new])
            for old, new in align(lines_of(theirs), lines_of(ours))
            if any(theirs[at].id in worked_on for at in old)
        ]
        for id_ in sorted(worked_on.keys() - {text.id for old, _ in pairs for text in old}):
            pairs.append(([text_of(worked_on[id_])], [self._adopt(worked_on[id_])]))
        for old, new in pairs:
            texts = [[bare(text, document_id) for text in side] for side in (old, new)]
            moves = list(moves_between(*texts))
            for layer, owner in sorted({key[1:] for key in works}):
                found = [works.get((text.id, layer, owner)) for text in old]
                if any(found):
                    whole = [
                        work or Work(*[blank(text, layer, owner)] * 2)
                        for work, text in zip(found, texts[0], strict=True)
                    ]
                    sides = (carried(side, texts[1], moves) for side in zip(*whole, strict=True))
                    for work in map(Work, *sides):
                        current = self.current(key_of(work.theirs))
                        assert current is not None
                        yield work, current

    def _adopt(self, sentence: StoredSentence) -> Text:
        position = sentence.position if sentence.is_dropped else set_aside(sentence.position)
        kept = sentence.kept if isinstance(sentence, SourcedSentence) else ""
        orphan = replace(with_source(sentence, kept), id=self._new_id(), position=position)
        self._orphans[orphan.id] = orphan
        self._texts[orphan.document_id].append(text_of(orphan))
        return text_of(orphan)
