"""Searching a project: for a query, or for tokens like a given one."""

import sys
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from annotator._i18n import tr
from annotator._progress import Progress, silent
from annotator.analysis._concordance import Filter, Hits, Order, State, search
from annotator.analysis._look_alikes import CitedToken, TokenContext
from annotator.analysis._query import parse_query
from annotator.analysis._table import Column, Table
from annotator.review.attention._doubts import noted_places
from annotator.review.search._contractions import contractions_in
from annotator.review.search._corpus_index import Snapshot, snapshot_of
from annotator.store._project import StoredLayer
from annotator.store._records import StoredSentence

Confusion = tuple[str, str]  # the tag that was on screen, and the linguist's


@dataclass(frozen=True)
class Search:
    query: str = ""
    state: State | None = None
    confidence_below: float | None = None
    confusion: Confusion | None = None
    document_id: int | None = None
    order: Order = "text"
    descending: bool = False
    noted: bool = False


class Found(NamedTuple):
    snapshot: Snapshot
    hits: Hits


def search_project(layer: StoredLayer, wanted: Search, progress: Progress = silent) -> Found:
    snapshot = snapshot_of(layer, progress)
    query = parse_query(wanted.query, layer.tagset(), snapshot.table)
    table, among = snapshot.table, None
    if wanted.document_id is not None:
        among = np.flatnonzero((snapshot.documents == wanted.document_id)[table.sentence])
    if wanted.confusion:
        shown, tag = wanted.confusion
        in_cell = table.positions(layer.decisions.in_cell([tag], [shown], None, sys.maxsize))
        among = in_cell if among is None else np.intersect1d(among, in_cell)
    if wanted.noted:
        noted = table.positions(noted_places(layer.project, [layer.name]))
        among = noted if among is None else np.intersect1d(among, noted)
    names_words = any(term.pattern.words for term in query.terms)
    contracted = contractions_in(layer.project, table, progress) if names_words else None
    hits = search(table, query, Filter(wanted.state, wanted.confidence_below, among), contracted)
    if (wanted.order, wanted.descending) != ("text", False):
        hits = hits.sorted(wanted.order, wanted.descending)
    return Found(snapshot, hits)


def concordance_table(layer: StoredLayer, found: Found, progress: Progress = silent) -> Table:
    rows = []
    for index in range(len(found.hits)):
        if index % 1000 == 0:
            progress(index / len(found.hits), "")
        line = found.hits.line(index)
        document_id, number = found.snapshot.source(line.sentence_id)
        where = layer.project.documents[document_id].name, number - 1, line.token
        rows.append(
            (*where, line.left, line.word, line.tag, line.right, line.state, line.confidence)
        )
    names = ("document", "sentence", "token", "left", "form", "tag", "right", "state", "confidence")
    return Table(tr("Concordance"), [Column(name) for name in names], rows)


def citations(sentence: StoredSentence, token: int) -> list[CitedToken]:
    decision = sentence.decisions.get(token)
    evidence = decision.evidence if decision else ()
    return [CitedToken(at, kind == "tag", proposed) for at, kind, proposed in evidence]


def context_of(sentence: StoredSentence, token: int) -> TokenContext:
    decision = sentence.decisions.get(token)
    file_tag = (
        decision.shown if decision and decision.is_correction and not decision.model else None
    )
    cited = citations(sentence, token)
    return TokenContext(sentence.id, token, sentence.words, sentence.tags, cited, file_tag)


def corrections_by_word(layer: StoredLayer) -> Counter[tuple[str, Confusion]]:
    _, tallies = layer.decisions.tallies()
    return Counter(
        {
            (word, (shown, tag)): count
            for word, tag, shown, count in tallies
            if shown and shown != tag
        }
    )
