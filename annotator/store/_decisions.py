"""Questions about the linguist's decisions, over the documents that are not removed."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from sqlalchemy import Select, func, select, tuple_

from annotator.store._database import Database
from annotator.store._records import Decision, Place
from annotator.store._rows import DECISION_COLUMNS, decision_from_row
from annotator.store._schema import decisions, documents, sentences
from annotator.store._sentences import Condition
from annotator.store._settings import read_setting

_PAGE = 2000
_PLACE = (decisions.c.sentence_id, decisions.c.token)

IS_CORRECTION: Condition = decisions.c.shown != decisions.c.tag
HAS_EVIDENCE: Condition = decisions.c.evidence.is_not(None)


class Decided(NamedTuple):
    place: Place
    word: str
    decision: Decision


def _select(*columns: Any) -> Select[*tuple[Any, ...]]:
    removed = select(documents.c.id).where(documents.c.removed)
    hidden = select(sentences.c.id).where(sentences.c.document_id.in_(removed))
    return select(*columns).where(decisions.c.sentence_id.not_in(hidden))


class Decisions:
    def __init__(self, database: Database) -> None:
        self._database = database

    def scan(self, *conditions: Condition) -> Iterator[Decided]:
        query = _select(*_PLACE, decisions.c.word, *DECISION_COLUMNS).where(*conditions)
        last = Place(-1, -1)
        while True:
            page = query.where(tuple_(*_PLACE) > tuple(last)).order_by(*_PLACE).limit(_PAGE)
            with self._database.reading() as connection:
                rows = connection.execute(page).all()
            if not rows:
                return
            for sentence_id, token, word, *row in rows:
                last = Place(sentence_id, token)
                yield Decided(last, word, decision_from_row(row))

    def tallies(self) -> tuple[int, list[tuple[str, str, str | None, int]]]:
        """The project's revision, and at that revision each word, tag, shown tag and count."""
        cell = (decisions.c.tag, decisions.c.shown, decisions.c.word)
        with self._database.reading() as connection:
            rows = connection.execute(_select(*cell, func.count()).group_by(*cell)).all()
            revision = read_setting(connection, "revision", 0)
        return revision, [(word, tag, shown, count) for tag, shown, word, count in rows]

    def in_cell(
        self, tags: Collection[str], shown: Collection[str], word: str | None, most: int
    ) -> list[Place]:
        query = _select(*_PLACE).where(decisions.c.tag.in_(tags), decisions.c.shown.in_(shown))
        if word is not None:
            query = query.where(decisions.c.word == word)
        with self._database.reading() as connection:
            return [Place(*row) for row in connection.execute(query.order_by(*_PLACE).limit(most))]
