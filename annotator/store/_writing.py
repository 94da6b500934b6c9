"""Putting an edit into the tables, provided that nothing it was based on has moved."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import Any

from sqlalchemy import Connection, Delete, Table, bindparam, delete, insert, select, update

from annotator.store._database import Conflict, Database
from annotator.store._moves import TextChange, moves_between
from annotator.store._records import (
    SUGGESTED,
    VERIFIED,
    Change,
    Edit,
    SourcedSentence,
    StoredSentence,
)
from annotator.store._rows import (
    Row,
    annotation_key,
    annotation_row,
    decision_rows,
    note_rows,
    suggestion_row,
)
from annotator.store._schema import (
    annotations,
    decisions,
    documents,
    notes,
    progress,
    sentences,
    suggestions,
)

_PAGE = 400
_IS_WANTED = sentences.c.id == bindparam("wanted")
_REVISE = update(sentences).where(_IS_WANTED, sentences.c.revision == bindparam("seen"))
_COUNT_VERIFIED = (
    update(progress)
    .where(*(column == bindparam(f"its_{column.name}") for column in progress.primary_key))
    .values(verified=progress.c.verified + bindparam("more"))
)


@cache
def deleting(table: Table, *names: str) -> Delete:
    return delete(table).where(*(table.c[name] == bindparam(name) for name in names))


def write_edit(database: Database, edit: Edit, revision: int, person: str) -> None:
    with database.writing() as connection:
        _compare_and_swap(connection, edit.changes, revision)
        reshaped = [change for change in edit.changes if change.reshapes()]
        for owner in {change.sentence.owner for change in reshaped}:
            owned = [change for change in reshaped if change.sentence.owner == owner]
            database.change_text(_text_change(connection, owned, revision))
        write_annotations(database, edit.changes, person)
        for document_id, before, after in edit.document_changes:
            unchanged = update(documents).filter_by(id=document_id, **before)
            if not connection.execute(unchanged.values(after)).rowcount:
                raise Conflict


def run(connection: Connection, statement: Any, rows: Sequence[Row]) -> int:
    return connection.execute(statement, rows).rowcount if rows else 0


def _compare_and_swap(connection: Connection, changes: Sequence[Change], revision: int) -> None:
    seen = sorted({(before.id, before.revision) for before, _ in changes if before})
    rows = [{"wanted": id_, "seen": read, "revision": revision} for id_, read in seen]
    if run(connection, _REVISE, rows) != len(rows):
        raise Conflict


def _text_change(connection: Connection, changes: Sequence[Change], revision: int) -> TextChange:
    """The changes are to one owner's set, and must bring all of its layers."""
    by_id = {change.sentence.id: change for change in changes}
    ids, owner = list(by_id), changes[0].sentence.owner
    brought = {(change.sentence.id, change.sentence.layer) for change in changes}
    stored = select(annotations.c.sentence_id, annotations.c.layer).filter_by(owner=owner)
    for start in range(0, len(ids), _PAGE):
        held = annotations.c.sentence_id.in_(ids[start : start + _PAGE])
        if not brought.issuperset(map(tuple, connection.execute(stored.where(held)))):
            raise Conflict
    old, new = (
        sorted(filter(None, side), key=lambda each: (each.document_id, each.position))
        for side in zip(*by_id.values(), strict=True)
    )
    assert all(isinstance(each, SourcedSentence) for each in new)
    if [each.id for each in old] == [each.id for each in new]:
        moves = [move for a, b in zip(old, new, strict=True) for move in moves_between([a], [b])]
    else:
        moves = list(moves_between(old, new))
    return TextChange(owner, old, new, moves, revision)


def write_annotations(database: Database, changes: Sequence[Change], person: str) -> None:
    with database.writing() as connection:
        with database.together(connection):
            _write_rows(database, connection, changes, person)
        _count_verified(connection, changes)


def _write_rows(
    database: Database, connection: Connection, changes: Sequence[Change], person: str
) -> None:
    saved = [after for _, after in changes if after]
    run(connection, database.upsert(annotations), [annotation_row(each) for each in saved])
    # Only this person's suggestions are ever loaded, so no one else's can be written here.
    suggested = [suggestion_row(each, person, 0) for each in saved if _was_suggested(each)]
    run(connection, database.upsert(suggestions), suggested)
    dropped = [
        {"sentence_id": before.id, "layer": before.layer, "person": person}
        for before, after in changes
        if before and after and not _was_suggested(after)
    ]
    run(connection, deleting(suggestions, "sentence_id", "layer", "person"), dropped)
    for table, rows_of in ((decisions, decision_rows), (notes, note_rows)):
        old = [annotation_key(each) for each, _ in changes if each and getattr(each, table.name)]
        run(connection, deleting(table, "sentence_id", "layer", "owner"), old)
        run(connection, insert(table), [row for each in saved for row in rows_of(each)])


def _was_suggested(sentence: StoredSentence) -> bool:
    return sentence.model is not None or SUGGESTED in sentence.states or any(sentence.marks)


def _count_verified(connection: Connection, changes: Sequence[Change]) -> None:
    more: Counter[tuple[int, str, str]] = Counter()
    sentence: StoredSentence | None
    for change in changes:
        for sentence, sign in zip(change, (-1, 1), strict=True):
            if sentence:
                key = (sentence.document_id, sentence.layer, sentence.owner)
                more[key] += sign * sentence.states.count(VERIFIED)
    for key, count in more.items():
        row = dict(zip(("document_id", "layer", "owner"), key, strict=True))
        wanted = {f"its_{name}": value for name, value in row.items()}
        if count and not connection.execute(_COUNT_VERIFIED, wanted | {"more": count}).rowcount:
            connection.execute(insert(progress), row | {"verified": count})
