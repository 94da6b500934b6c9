"""Reading sentences, and writing the cache of suggestions."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, bindparam, func, select, update

from annotator.corpus._model import word_key
from annotator.store._database import Database
from annotator.store._records import VERIFIED, Decision, StoredSentence
from annotator.store._rows import (
    DECISION_COLUMNS,
    SENTENCE_COLUMNS,
    decision_from_row,
    sentence_from_row,
    suggestion_columns,
)
from annotator.store._schema import SEPARATOR, decisions, sentences, sources

START = -1.0  # a position before any sentence
_PAGE = 400

_IDS: Any = bindparam("ids", expanding=True)
_BY_ID = select(*SENTENCE_COLUMNS).where(sentences.c.id.in_(_IDS))
_KEPT = select(sources).where(sources.c.sentence_id.in_(_IDS))
_DECISIONS = select(decisions.c.sentence_id, decisions.c.token, *DECISION_COLUMNS).where(
    decisions.c.sentence_id.in_(_IDS)
)
_SAVE_SUGGESTIONS = update(sentences).where(
    sentences.c.id == bindparam("wanted"), sentences.c.revision == bindparam("seen")
)

Condition = ColumnElement[bool]
UNVERIFIED: Condition = sentences.c.verified == False  # noqa: E712 (so the index is used)
PARTLY_VERIFIED: Condition = sentences.c.states.contains(VERIFIED)


def has_word(word: str) -> Condition:
    wanted = f"{SEPARATOR}{word_key(word)}{SEPARATOR}"
    return sentences.c["keys"].contains(wanted, autoescape=True)


def suggested_before(suggestion_round: int) -> Condition:
    return sentences.c.suggestion_round < suggestion_round


class Sentences:
    """Sentences come with their decisions unless `bare`, and with `kept` only if asked."""

    def __init__(self, database: Database) -> None:
        self._database = database
        # Each is called with the ids whose suggestions were saved, on the thread that saved them.
        self.on_suggested: list[Callable[[list[int]], None]] = []

    def get(self, sentence_id: int, *, kept: bool = False) -> StoredSentence | None:
        return self.get_many([sentence_id], kept=kept).get(sentence_id)

    def get_many(
        self, ids: Iterable[int], *, kept: bool = False, bare: bool = False
    ) -> dict[int, StoredSentence]:
        wanted = list(ids)
        found: dict[int, StoredSentence] = {}
        for start in range(0, len(wanted), _PAGE):
            page = self._load(_BY_ID, {"ids": wanted[start : start + _PAGE]}, kept=kept, bare=bare)
            found.update((sentence.id, sentence) for sentence in page)
        return found

    def after(
        self,
        document_id: int,
        position: float,
        count: int,
        *conditions: Condition,
        kept: bool = False,
        bare: bool = False,
    ) -> list[StoredSentence]:
        query = _in_document(document_id, sentences.c.position > position, *conditions)
        return self._load(query.order_by(sentences.c.position).limit(count), kept=kept, bare=bare)

    def before(
        self, document_id: int, position: float, count: int, *conditions: Condition
    ) -> list[StoredSentence]:
        """Nearest first."""
        query = _in_document(document_id, sentences.c.position < position, *conditions)
        return self._load(query.order_by(sentences.c.position.desc()).limit(count))

    def pages(
        self,
        document_id: int,
        *conditions: Condition,
        position: float = START,
        size: int = _PAGE,
        kept: bool = False,
        bare: bool = False,
    ) -> Iterator[list[StoredSentence]]:
        """A document in order, a short read at a time, so that no transaction stays open."""
        while page := self.after(document_id, position, size, *conditions, kept=kept, bare=bare):
            position = page[-1].position
            yield page

    def scan(
        self, document_id: int, *conditions: Condition, kept: bool = False, bare: bool = False
    ) -> Iterator[StoredSentence]:
        for page in self.pages(document_id, *conditions, kept=kept, bare=bare):
            yield from page

    def edited_since(self, revision: int, most: int) -> list[StoredSentence]:
        """The latest `most` of the sentences edited after `revision`, oldest first."""
        query = select(*SENTENCE_COLUMNS).where(sentences.c.revision > revision)
        return self._load(query.order_by(sentences.c.revision.desc()).limit(most))[::-1]

    def last_position(self, document_id: int) -> float:
        query = select(func.max(sentences.c.position)).where(sentences.c.document_id == document_id)
        with self._database.reading() as connection:
            return connection.scalar(query) or 0.0

    def save_suggestions(self, suggested: Sequence[StoredSentence], suggestion_round: int) -> None:
        """Skips a sentence edited since it was read, so a model never overwrites the linguist."""
        rows = [
            {
                "wanted": sentence.id,
                "seen": sentence.revision,
                "suggestion_round": suggestion_round,
                **suggestion_columns(sentence),
            }
            for sentence in suggested
        ]
        if rows:
            with self._database.writing(durable=False) as connection:
                connection.execute(_SAVE_SUGGESTIONS, rows)
            for listener in list(self.on_suggested):
                listener([sentence.id for sentence in suggested])

    def _load(
        self,
        query: Select[*tuple[Any, ...]],
        values: dict[str, Any] | None = None,
        *,
        kept: bool = False,
        bare: bool = False,
    ) -> list[StoredSentence]:
        with self._database.reading() as connection:
            found = [sentence_from_row(row) for row in connection.execute(query, values).all()]
            if not bare:
                _attach_decisions(connection, found)
            if kept:
                rows = connection.execute(_KEPT, {"ids": [each.id for each in found]}).all()
                by_id = {row.sentence_id: row.kept for row in rows}
                for sentence in found:
                    sentence.kept = by_id.get(sentence.id, "")
        return found


def _in_document(document_id: int, *conditions: Condition) -> Select[*tuple[Any, ...]]:
    return select(*SENTENCE_COLUMNS).where(sentences.c.document_id == document_id, *conditions)


def _attach_decisions(connection: Connection, found: Sequence[StoredSentence]) -> None:
    decided = {sentence.id: sentence for sentence in found if VERIFIED in sentence.states}
    if not decided:
        return
    by_sentence: dict[int, dict[int, Decision]] = defaultdict(dict)
    for sentence_id, token, *row in connection.execute(_DECISIONS, {"ids": list(decided)}).all():
        by_sentence[sentence_id][token] = decision_from_row(row)
    for sentence_id, by_token in by_sentence.items():
        decided[sentence_id].decisions = by_token
