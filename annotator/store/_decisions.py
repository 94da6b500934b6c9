"""Questions about the linguist's decisions, in the sets that one person works on."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from sqlalchemy import Select, exists, func, select, tuple_

from annotator.corpus._layers import TAG
from annotator.corpus._written import NOT_TEXT
from annotator.store._database import Database
from annotator.store._records import Decision, Place
from annotator.store._rows import DECISION_COLUMNS, decision_from_row
from annotator.store._schema import counters, decisions, documents, sentences
from annotator.store._sentences import IN_TEXT, Condition, in_working_set

_PAGE = 2000
_MOST_ROWS = 2**31 - 1
_PLACE = (decisions.c.sentence_id, decisions.c.token)

IS_CORRECTION: Condition = decisions.c.shown != decisions.c.tag
IS_NOT_TEXT: Condition = decisions.c.tag.in_(NOT_TEXT)
HAS_EVIDENCE: Condition = decisions.c.evidence.is_not(None)


def made_by(person: str, unless_in: Collection[int] = ()) -> Condition:
    """`unless_in` are documents."""
    theirs = (decisions.c.owner == person) | (decisions.c.author == person)
    return theirs & sentences.c.document_id.not_in(unless_in)


class Decided(NamedTuple):
    place: Place
    word: str
    decision: Decision


class Decisions:
    def __init__(self, database: Database, layer: str, person: str) -> None:
        self._database = database
        self._layer = layer
        self._person = person

    def _select(self, *columns: Any) -> Select[*tuple[Any, ...]]:
        query = select(*columns).select_from(decisions).join(sentences)
        query, whose = in_working_set(query, self._person)
        own = (decisions.c.layer == self._layer, decisions.c.owner == whose)
        return query.where(*own, ~documents.c.removed, IN_TEXT)

    def _in_text(self) -> list[Condition]:
        """Leaves out the tokens that the same person has marked as not text."""
        if self._layer == TAG:
            return [~IS_NOT_TEXT]
        tags = decisions.alias()
        same = (tags.c[name] == decisions.c[name] for name in ("sentence_id", "token", "owner"))
        return [~exists().where(*same, tags.c.layer == TAG, tags.c.tag.in_(NOT_TEXT))]

    def scan(self, *conditions: Condition) -> Iterator[Decided]:
        query = self._select(*_PLACE, decisions.c.word, *DECISION_COLUMNS).where(*conditions)
        last = Place(-1, -1)
        while True:
            page = query.where(tuple_(*_PLACE) > tuple(last)).order_by(*_PLACE).limit(_PAGE)
            if not (rows := self._database.rows(page)):
                return
            for sentence_id, token, word, *row in rows:
                last = Place(sentence_id, token)
                yield Decided(last, word, decision_from_row(row))

    def tallies(self, *conditions: Condition) -> tuple[int, list[tuple[str, str, str | None, int]]]:
        """The project's revision, and at that revision each word, tag, shown tag and count."""
        cell = (decisions.c.tag, decisions.c.shown, decisions.c.word)
        query = self._select(*cell, func.count()).where(*self._in_text(), *conditions)
        with self._database.reading() as connection:
            rows = connection.execute(query.group_by(*cell)).all()
            revision = connection.scalars(select(counters.c.value).filter_by(name="revision")).one()
        return revision, [(word, tag, shown, count) for tag, shown, word, count in rows]

    def in_cell(
        self,
        tags: Collection[str],
        shown: Collection[str],
        word: str | None,
        most: int,
        *conditions: Condition,
    ) -> list[Place]:
        query = self._select(*_PLACE).where(decisions.c.tag.in_(tags), decisions.c.shown.in_(shown))
        query = query.where(*self._in_text(), *conditions)
        if word is not None:
            query = query.where(decisions.c.word == word)
        rows = self._database.rows(query.order_by(*_PLACE).limit(min(most, _MOST_ROWS)))
        return [Place(*row) for row in rows]

    def authors(self) -> list[str]:
        """Of the decisions on a suggestion."""
        query = self._select(decisions.c.author).where(decisions.c.shown.is_not(None))
        return sorted(self._database.column(query.distinct()))

    def moments(self, author: str) -> list[tuple[str, int]]:
        """When somebody made decisions, in any set, and how many each time; in order."""
        query = select(decisions.c.made_at, func.count()).filter_by(
            author=author, layer=self._layer
        )
        rows = self._database.rows(query.group_by("made_at").order_by("made_at"))
        return [(made_at, count) for made_at, count in rows]


def own_values(database: Database, document_id: int) -> list[tuple[int, int, str, str, str, str]]:
    """In all sets, each decision that `is_own`: its sentence, token, word, layer, owner and tag."""
    is_own = decisions.c.shown.is_distinct_from(decisions.c.tag) | decisions.c.model.is_not(None)
    query = select(*_PLACE, *decisions.c["word", "layer", "owner", "tag"]).join(sentences)
    rows = database.rows(query.where(sentences.c.document_id == document_id, is_own))
    return list(map(tuple, rows))
