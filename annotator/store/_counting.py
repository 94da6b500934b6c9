"""Each document's counts of tokens, and of what each set has verified."""

from collections import Counter
from collections.abc import Iterable, Sequence

from sqlalchemy import ColumnElement, Connection, bindparam, func, insert, select, update

from annotator.store._database import Database
from annotator.store._edits import Change
from annotator.store._records import VERIFIED, StoredSentence
from annotator.store._schema import SEPARATOR, annotations, documents, progress, sentences
from annotator.store._sentences import IN_TEXT

_COUNT_VERIFIED = (
    update(progress)
    .where(*(column == bindparam(f"its_{column.name}") for column in progress.primary_key))
    .values(verified=progress.c.verified + bindparam("more"))
)


def count_changes(connection: Connection, changes: Sequence[Change]) -> None:
    more: Counter[tuple[int, str, str]] = Counter()
    sentence: StoredSentence | None
    for change in changes:
        for sentence, sign in zip(change, (-1, 1), strict=True):
            if sentence and not sentence.is_dropped:
                key = (sentence.document_id, sentence.layer, sentence.owner)
                more[key] += sign * sentence.states.count(VERIFIED)
    for key, count in more.items():
        row = dict(zip(("document_id", "layer", "owner"), key, strict=True))
        wanted = {f"its_{name}": value for name, value in row.items()}
        if count and not connection.execute(_COUNT_VERIFIED, wanted | {"more": count}).rowcount:
            connection.execute(insert(progress), row | {"verified": count})


def recount(database: Database, document_ids: Iterable[int]) -> None:
    """From the rows themselves. It takes a coordinator, who can read every set."""
    tokens = select(func.sum(_occurrences(sentences.c.words, SEPARATOR) + 1))
    verified = (
        select(
            *annotations.c["layer", "owner"], func.sum(_occurrences(annotations.c.states, VERIFIED))
        )
        .join(sentences, sentences.c.id == annotations.c.sentence_id)
        .group_by(*annotations.c["layer", "owner"])
    )
    with database.writing() as connection:
        for id_ in document_ids:
            its = (sentences.c.document_id == id_, IN_TEXT)
            count = connection.scalar(tokens.where(*its)) or 0
            connection.execute(update(documents).filter_by(id=id_).values(tokens=count))
            connection.execute(update(progress).filter_by(document_id=id_).values(verified=0))
            for layer, owner, *counts in connection.execute(verified.where(*its)).all():
                row = {"document_id": id_, "layer": layer, "owner": owner, "verified": counts[0]}
                connection.execute(database.upsert(progress), row)


def _occurrences(text: ColumnElement[str], letter: str) -> ColumnElement[int]:
    return func.length(text) - func.length(func.replace(text, letter, ""))
