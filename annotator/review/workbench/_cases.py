"""Tags that an audit or a colleague disputes, queued for the linguist to settle."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from annotator._progress import Progress
from annotator.analysis._audit import AUDIT_TAGGER, Suspect, audit
from annotator.analysis._experiments import Recipe
from annotator.analysis._token_table import TokenTable
from annotator.corpus._known_tagsets import recognise_tagset
from annotator.corpus._layers import NORM, TAG, ValueKind, kind_of
from annotator.corpus._tagset import Tagset
from annotator.corpus._word_list import WordList
from annotator.corpus._written import NOT_TEXT
from annotator.review.layers._reading import tagset_to_train
from annotator.review.learning._examples import example_of
from annotator.review.learning._options import chosen_options
from annotator.review.workbench._lemmas import audit_lemmas
from annotator.review.workbench._spelling import audit_spellings
from annotator.review.workbench._witnesses import witnesses_in_project
from annotator.store._cases import Case, CaseQueue
from annotator.store._lexicon import WordListStore
from annotator.store._project import Project, StoredLayer
from annotator.store._records import IMPORTED, VERIFIED, Place, Role
from annotator.taggers._protocol import Example
from annotator.taggers._registry import ENCODER_TAGGER
from annotator.taggers.encoder._finding import DEFAULT_ENCODER, find

AUDIT = "audit"
_MOST_SUSPECTS_KEPT = 3000


class Dismissals:
    """The cases where the linguist kept their tag, remembered in the project.

    A dismissal lapses if the token's word or tag changes; with `by_proposal`, also if another tag
    is put forward.
    """

    def __init__(self, queue: CaseQueue, *, by_proposal: bool = False) -> None:
        self._queue, self._by_proposal = queue, by_proposal
        self._keys = frozenset(queue.dismissed())

    def __contains__(self, case: Case) -> bool:
        return self._key(case) in self._keys

    def __len__(self) -> int:
        return len(self._keys)

    def add(self, cases: Iterable[Case], author: str) -> None:
        keys = set(map(self._key, cases))
        self._queue.dismiss(keys, author)
        self._keys |= keys

    def remove(self, cases: Iterable[Case]) -> None:
        keys = self._keys.intersection(map(self._key, cases))
        self._queue.reopen(keys)
        self._keys -= keys

    def _key(self, case: Case) -> Case:
        return Case(case.place, case.form, case.tag, case.proposed if self._by_proposal else "")


def standing(table: TokenTable, cases: Iterable[Case]) -> tuple[list[Case], np.ndarray]:
    """The cases whose token is still as it was, with their positions."""
    found, positions = [], []
    for case in cases:
        at = table.position(*case.place)
        if (
            at is not None
            and table.form_names.names[table.form[at]] == case.form
            and table.tag_names.names[table.tag[at]] == case.tag
        ):
            found.append(case)
            positions.append(at)
    return found, np.array(positions, np.int64)


def verdicts_on(
    table: TokenTable, cases: Sequence[Case], kept: Dismissals
) -> dict[int, bool | None]:
    """By rank: whether the tag was changed or kept, or `None` if the token is gone."""
    verdicts: dict[int, bool | None] = {}
    for rank, case in enumerate(cases):
        at = table.position(*case.place)
        if at is None or table.form_names.names[table.form[at]] != case.form:
            verdicts[rank] = None
        elif table.tag_names.names[table.tag[at]] != case.tag:
            verdicts[rank] = True
        elif case in kept:
            verdicts[rank] = False
    return verdicts


def audit_dismissals(layer: StoredLayer) -> Dismissals:
    return Dismissals(layer.queue(AUDIT))


class AuditAids(NamedTuple):
    """What a project knows beyond its text. A file has none of it."""

    tagset: Tagset | None = None
    of_layer: Tagset | None = None
    words: WordList | None = None

    @classmethod
    def of(cls, layer: StoredLayer) -> "AuditAids":
        words = WordListStore(layer.project).load() if layer.name == NORM else None
        return cls(layer.project.tagset(), tagset_to_train(layer), words)

    def audit(
        self,
        layer: str,
        examples: Sequence[Example],
        recipe: Recipe,
        seed: int,
        progress: Progress,
        held_out: set[int],
    ) -> list[Suspect]:
        if layer == NORM:
            return audit_spellings(examples, self.words, progress, held_out)
        if kind_of(layer) is ValueKind.WORDS:
            tags = (tag for each in examples for tag in each.layers[TAG] if tag)
            tagset = self.tagset or recognise_tagset(Counter(tags))
            return audit_lemmas(examples, tagset, progress, held_out)
        recipe = replace(recipe, tagset=self.of_layer)
        return audit(examples, recipe, seed, progress, held_out)


def audit_project(layer: StoredLayer, encoder: str | None, progress: Progress) -> list[Case]:
    """Audit the tags that are verified or came with a file, the likeliest errors first.

    It trains: run it in a process.
    """
    ids: list[int] = []
    examples, held_out = [], set()
    for document in layer.project.documents:
        for id_, example in _audited(layer, document.id):
            if document.role is Role.HELD_OUT:
                held_out.add(len(ids))
            ids.append(id_)
            examples.append(example)
    _add_other_layers(layer, ids, examples)
    recipe = Recipe(*((ENCODER_TAGGER, {"encoder": encoder}) if encoder else (AUDIT_TAGGER, {})))
    suspects = AuditAids.of(layer).audit(layer.name, examples, recipe, 0, progress, held_out)
    dismissed = len(audit_dismissals(layer))
    return [
        Case(
            Place(ids[each.sentence], each.token), each.form, each.tag, each.suggested, each.reasons
        )
        for each in suspects[: _MOST_SUSPECTS_KEPT + dismissed]
    ]


def _audited(layer: StoredLayer, document_id: int) -> Iterator[tuple[int, Example]]:
    for read in layer.sentences.pages(document_id):
        page = [each for each in read if VERIFIED in each.states or IMPORTED in each.states]
        witnesses = witnesses_in_project(layer, document_id, page)
        for sentence, columns in zip(page, witnesses, strict=True):
            pairs = zip(sentence.tags, sentence.states, strict=True)
            tags = [tag if state in (VERIFIED, IMPORTED) else None for tag, state in pairs]
            yield sentence.id, replace(example_of(sentence), tags=tags, layers=columns)


def _add_other_layers(layer: StoredLayer, ids: Sequence[int], examples: Sequence[Example]) -> None:
    """Gives them their spellings and their tags, and takes the values from what is not text."""
    project = layer.project
    for name in {TAG, NORM}.intersection(project.layers) - {layer.name}:
        stored = project.sentences_of(name).bare.get_many(ids)
        for id_, example in zip(ids, examples, strict=True):
            same = id_ in stored and stored[id_].words == example.words
            values = stored[id_].tags if same else [None] * len(example.words)
            if name == NORM:
                example.spellings = values
            else:
                example.layers, example.tags = {TAG: values}, in_text(example.tags, values)


def in_text(values: Sequence[str | None], tags: Sequence[str | None]) -> list[str | None]:
    return [None if tag in NOT_TEXT else value for value, tag in zip(values, tags, strict=True)]


def encoder_at_hand(project: Project) -> str | None:
    """The project's encoder, if it is on this computer."""
    name = chosen_options(project.preferences, ENCODER_TAGGER).get("encoder", DEFAULT_ENCODER)
    return name if find(name) else None


def store_audit(layer: StoredLayer, cases: Sequence[Case]) -> None:
    """Keep the queue, so that an audit outlasts the sitting."""
    layer.queue(AUDIT).fill(cases)


def stored_audit(layer: StoredLayer) -> list[Case] | None:
    """`None` if there has been no audit."""
    queue = layer.queue(AUDIT)
    return None if queue.details() is None else queue.cases()
