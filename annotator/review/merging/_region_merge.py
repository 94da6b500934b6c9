"""Merging one region of a document with its file's new sentences: the text, and then every set."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, zip_longest

from annotator.corpus._layers import TAG
from annotator.corpus._model import Document, Sentence
from annotator.review.merging._file_values import FileValues, Given, annotation
from annotator.review.merging._parting import InEverySet, parted
from annotator.review.merging._plan import WORDS, Listed, Plan, Value, value_of
from annotator.review.merging._recutting import carried_to_file
from annotator.review.merging._texts import Piece, TextClash, flat, foreign_to, merge_text, tags_for
from annotator.store._edits import Change
from annotator.store._moves import Move, differences, moves_between
from annotator.store._records import (
    IMPORTED,
    SHARED,
    UNTAGGED,
    BareSentence,
    Rival,
    SourcedSentence,
    StoredDocument,
    StoredSentence,
    set_aside,
)
from annotator.store._said import said_of, saying
from annotator.store._schema import SEPARATOR
from annotator.store.merging._overlay import with_source
from annotator.store.merging._tokens import Fate, TokenOutcome, merged

Sets = list[tuple[str, str]]  # layers and owners; the first set bears the text


@dataclass(eq=False)
class RegionMerge:
    _plan: Plan
    _stored: StoredDocument
    _document: Document
    _values: FileValues
    _sets: Sets
    _new_id: Callable[[], int]
    moves: list[tuple[int, float, float]] = field(default_factory=list)
    outline_growth: int = 0

    def merge(
        self,
        base: list[Sentence],
        ours: list[InEverySet],
        new: list[tuple[Sentence, int]],
        gone: Collection[int] = (),
    ) -> None:
        """`new` has each sentence with its number in the file, which drops the `gone` of `base`."""
        everyone = [each[0] for each in ours]
        strays = foreign_to(base, [each.words for each in everyone]) if len(ours) > 1 else set()
        foreign = [everyone[at] for at in sorted(strays)]
        stored = ours = [each for at, each in enumerate(ours) if at not in strays]
        aside: list[InEverySet] = []
        if gone and (parts := parted(self._stored.format, base, gone, ours, self._new_id)):
            ours, aside = parts[0], self._set_aside(parts[1], new[0][1] + (0 not in gone))
            base = [each for at, each in enumerate(base) if at not in gone]
        self._add_changes(stored, [*self._merged(base, ours, new, foreign), *aside])

    def _merged(
        self,
        base: list[Sentence],
        ours: list[InEverySet],
        new: list[tuple[Sentence, int]],
        foreign: Sequence[BareSentence],
    ) -> list[InEverySet]:
        old = [each[0] for each in ours if isinstance(each[0], SourcedSentence)]
        pieces, clashes = merge_text(
            self._stored.format,
            base,
            [each.source() for each in old],
            [Piece(*each) for each in new],
        )
        texts = self._placed(pieces, old, foreign)
        is_recut = [(s.id, s.words) for s in old] != [(s.id, s.words) for s in texts]
        moves = list(moves_between(old, texts)) if is_recut else None
        given = self._as_given(base, old), [self._values.of(each.sentence) for each in pieces]
        verdicts: set[tuple[int, int, str]] = set()
        by_set = []
        for index, (layer, owner) in enumerate(self._sets):
            before = [each[index] for each in ours]
            after = self._merged_set(layer, owner, before, texts, moves, given, verdicts)
            if (layer, owner) == (TAG, self._sets[0][1] or self._stored.holder):
                after = self._with_clashes(after, clashes)
            by_set.append(after)
        if old:
            self._note_the_rest(base, [each for each, _ in new], texts, moves, given)
        return [
            [with_source(first, piece.sentence.kept), *others]
            for piece, first, *others in zip(pieces, *by_set, strict=True)
        ]

    def _set_aside(self, sentences: list[InEverySet], slot: int) -> list[InEverySet]:
        found = []
        for order, sets in enumerate(sentences, 1):
            position = set_aside(slot + order / (len(sentences) + 1))
            found.append([replace(each, position=position) for each in sets])
            text, has_work = sets[0], any(each.decisions or each.notes for each in sets)
            self._plan.dropped.append(
                Listed(text.document_id, text.id, slot + 1, " ".join(text.words), has_work)
            )
        return found

    def _add_changes(self, before: list[InEverySet], after: list[InEverySet]) -> None:
        old, new = ({each[0].id: each for each in side} for side in (before, after))
        self.outline_growth += sum(new) - sum(old)
        for id_ in old | new:
            changes = [*map(Change._make, zip_longest(old.get(id_, ()), new.get(id_, ())))]
            self._plan.parts += [each for each in changes if each.is_needed()]
            was, now = changes[0]
            if was and now and was.words == now.words and was.position != now.position:
                self.moves.append((id_, was.position, now.position))

    def _placed(
        self, pieces: list[Piece], old: Sequence[BareSentence], foreign: Sequence[BareSentence]
    ) -> list[BareSentence]:
        """The merged sentences, under the old ids as far as those go."""
        leading = sum(each.position < old[0].position for each in foreign)
        following = [each.number for each in pieces[1:]] + [None] * (len(foreign) - leading)
        others = _positions([pieces[0].number, *[None] * leading, *following])
        own = others[leading : leading + len(pieces)]
        del others[leading : leading + len(pieces)]
        for each, position in zip(foreign, others, strict=True):
            if each.position != position:
                self.moves.append((each.id, each.position, position))
        ids = [each.id for each in old[: len(pieces)]]
        ids += [self._new_id() for _ in pieces[len(old) :]]
        return [
            BareSentence(id_, self._stored.id, position, piece.sentence.words, [], "", (), b"")
            for id_, position, piece in zip(ids, own, pieces, strict=True)
        ]

    def _as_given(self, base: list[Sentence], old: Sequence[SourcedSentence]) -> list[Given]:
        """What the old file said of our tokens. Their sources still hold its other layers."""
        tags = iter(tags_for(base, [word for each in old for word in each.words]))
        return [
            self._values.of(Sentence(each.words, [next(tags) for _ in each.words], kept=each.kept))
            for each in old
        ]

    def _merged_set(
        self,
        layer: str,
        owner: str,
        before: list[StoredSentence],
        texts: list[BareSentence],
        moves: list[Move] | None,
        given: tuple[list[Given], list[Given]],
        verdicts: set[tuple[int, int, str]],
    ) -> list[StoredSentence]:
        theirs = [annotation(*each, layer, owner) for each in zip(texts, given[1], strict=True)]
        self._plan.bring_tags(layer, chain(*(each.tags for each in theirs)))
        if not before:
            return theirs
        bases = [_base_for(each, said) for each, said in zip(before, given[0], strict=True)]
        ours = [replace(each, position=t.position) for each, t in zip(before, texts, strict=False)]
        if moves is not None:
            bases, ours = carried_to_file(bases, before, theirs, moves)
        found = []
        for base, own, other in zip(bases, ours, theirs, strict=True):
            settled = {token for id_, token, its in verdicts if (id_, its) == (own.id, layer)}
            if owner == SHARED:
                verdicts |= {
                    (own.id, at, layer) for at, each in own.decisions.items() if each.heard
                }
            elif settled:  # the verdict answers to the file, and not each annotator again
                sides = enumerate(zip(said_of(base), said_of(other), strict=True))
                other = saying(other, [was if at in settled else now for at, (was, now) in sides])
            result, outcomes = merged(base, own, other, self._document.name, "file")
            self._note(result, outcomes, before)
            found.append(result)
        return found

    def _note(
        self, result: StoredSentence, outcomes: list[TokenOutcome], before: list[StoredSentence]
    ) -> None:
        earlier = {rival for each in before for its in each.rivals.values() for rival in its}
        by_token = {each.token: each for each in outcomes}
        for token, said in enumerate(said_of(result)):
            outcome = by_token.get(token) or TokenOutcome(token, "kept", said, said, False)
            if not earlier.issuperset(said.rivals):
                outcome = outcome._replace(fate="conflict")
                if displaced := [r for r in said.rivals if r.cause == "text" and r not in earlier]:
                    ours = ", ".join(f"{rival.word}/{rival.tag}" for rival in displaced)
                    self._plan.values.append(value_of(result, outcome)._replace(ours=ours))
                    continue
            elif said.decision and said.decision.is_own:
                outcome = outcome._replace(fate="kept")
            elif outcome.fate != "taken" or outcome.ours.tag == said.tag:
                continue
            self._plan.values.append(value_of(result, outcome))

    def _with_clashes(
        self, sentences: list[StoredSentence], clashes: list[TextClash]
    ) -> list[StoredSentence]:
        places = [
            (index, at) for index, each in enumerate(sentences) for at in range(len(each.words))
        ]
        for at, words, tag, instead, is_contraction in clashes:
            index, token = places[at]
            each, rival = sentences[index], Rival("text", "", words, None, UNTAGGED)
            rival = rival._replace(ousters=tuple(instead), is_contraction=is_contraction)
            if tag:
                rival = Rival("file", self._document.name, words, tag, IMPORTED)
            rivals = {**each.rivals, token: (rival, *each.rivals.get(token, ()))}
            sentences[index] = replace(each, rivals=rivals)
            wordings = words.replace(SEPARATOR, " "), " ".join(instead) or each.words[token]
            sides = (each.tags[token] or "", tag) if tag else wordings
            self._add("conflict", each, token, TAG if tag else WORDS, *sides)
        return sentences

    def _note_the_rest(
        self,
        base: list[Sentence],
        new: list[Sentence],
        texts: list[BareSentence],
        moves: list[Move] | None,
        given: tuple[list[Given], list[Given]],
    ) -> None:
        """The changed words, and the values of layers that the project leaves in the source."""
        places = [(each, token) for each in texts for token in range(len(each.words))]
        old, theirs = flat(base)[0], flat(new)[0]
        for kind, start, stop, first, last in differences(old, theirs):
            pairs = [(first, " ".join(old[start:stop]), " ".join(theirs[first:last]))]
            if stop - start == last - first:
                pairs = [*zip(range(first, last), old[start:stop], theirs[first:last], strict=True)]
            for at, was, now in pairs if kind != "equal" else ():
                self._add("taken", *places[min(at, len(places) - 1)], WORDS, was, now)
        taken_up = {layer for layer, _ in self._sets}
        for text, before, after in zip(texts, *given, strict=True) if moves is None else ():
            for layer in (before.keys() & after.keys()) - taken_up:
                for token, (one, other) in enumerate(zip(before[layer], after[layer], strict=True)):
                    if one[1] != other[1]:
                        self._add("taken", text, token, layer, one[1] or "", other[1] or "")

    def _add(
        self, fate: Fate, text: BareSentence, token: int, layer: str, ours: str, theirs: str
    ) -> None:
        where = (text.document_id, text.id, text.number, token, text.words[token])
        self._plan.values.append(Value(fate, *where, layer, self._sets[0][1], ours, theirs))


def _positions(numbers: Sequence[int | None]) -> list[float]:
    """Those without a number share the room after the last one that has."""
    runs: list[list[int]] = []
    for number in numbers:
        if number is None:
            runs[-1].append(runs[-1][0])
        else:
            runs.append([number])
    return [number + at / len(run) for run in runs for at, number in enumerate(run)]


def _base_for(ours: StoredSentence, given: Given) -> StoredSentence:
    """A gold value that came to await review here is still the file's, and nobody's decision."""
    base = annotation(ours, given, ours.layer, ours.owner)
    states = zip(ours.states, ours.tags, base.states, base.tags, strict=True)
    return replace(
        base,
        states="".join(
            IMPORTED if (own, tag) == (IMPORTED, was) else s for own, tag, s, was in states
        ),
    )
