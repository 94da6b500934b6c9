"""Edits: each is applied and recorded in one transaction, and can be undone after a restart."""

import json
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, delete, insert, select, update

from annotator.store._database import Database
from annotator.store._documents import Documents
from annotator.store._records import (
    VERIFIED,
    Change,
    DocumentChange,
    Edit,
    Place,
    StoredSentence,
    now,
)
from annotator.store._rows import (
    annotation_columns,
    decision_rows,
    from_snapshot,
    sentence_row,
    snapshot,
)
from annotator.store._schema import decisions, documents, edits, sentences, sources
from annotator.store._settings import Settings, write_setting

_WANTED: Any = bindparam("wanted")
_UPDATE_SENTENCE = update(sentences).where(sentences.c.id == _WANTED)
_DELETE_SENTENCE = delete(sentences).where(sentences.c.id == _WANTED)
_DELETE_DECISIONS = delete(decisions).where(decisions.c.sentence_id == _WANTED)
_DELETE_SOURCE = delete(sources).where(sources.c.sentence_id == _WANTED)
_FORGET_UNDONE = delete(edits).where(edits.c.undone == True)  # noqa: E712 (so the index is used)
_RECOUNT = (
    update(documents)
    .where(documents.c.id == _WANTED)
    .values(
        tokens=documents.c.tokens + bindparam("more_tokens"),
        verified=documents.c.verified + bindparam("more_verified"),
    )
)


class Step(NamedTuple):
    """A row of the history, without its contents."""

    id: int
    kind: str
    author: str
    made_at: str
    sentence_id: int | None
    token: int | None
    size: int


_STEPS = select(*(edits.c[name] for name in Step._fields))


class History:
    """Keeps two settings: `revision`, which every change raises, and `retracted`, the revision
    of the last change that took back something that a model may have learned.
    """

    def __init__(self, database: Database, settings: Settings, shelf: Documents) -> None:
        self._database = database
        self._settings = settings
        self._documents = shelf

    def apply(self, edit: Edit) -> None:
        sentence_id, token = edit.place or (None, None)
        contents = {
            "sentences": [[snapshot(before), snapshot(after)] for before, after in edit.changes],
            "documents": list(edit.document_changes),
        }
        row = {
            "kind": edit.kind,
            "author": edit.author,
            "made_at": now(),
            "undone": False,
            "sentence_id": sentence_id,
            "token": token,
            "size": len(edit.changes),
            "changes": json.dumps(contents, ensure_ascii=False, separators=(",", ":")),
        }
        self._commit(edit, [(_FORGET_UNDONE, None), (insert(edits), row)])

    def next_undo(self) -> Step | None:
        return next(iter(self.recent(1)), None)

    def next_redo(self) -> Step | None:
        query = _STEPS.where(edits.c.undone == True).order_by(edits.c.id)  # noqa: E712
        return next(iter(self._steps(query.limit(1))), None)

    def recent(self, count: int) -> list[Step]:
        """The edits in force, newest first."""
        query = _STEPS.where(edits.c.undone == False).order_by(edits.c.id.desc())  # noqa: E712
        return self._steps(query.limit(count))

    def undo(self) -> Edit | None:
        """Reverse the last edit, and return the reversal."""
        step = self.next_undo()
        return step and self._replay(step, self.read(step).reversed(), undone=True)

    def redo(self) -> Edit | None:
        step = self.next_redo()
        return step and self._replay(step, self.read(step), undone=False)

    def read(self, step: Step) -> Edit:
        with self._database.reading() as connection:
            query = select(edits.c.changes).where(edits.c.id == step.id)
            contents = json.loads(connection.execute(query).scalar_one())
            changes = [Change(*map(from_snapshot, pair)) for pair in contents["sentences"]]
        return Edit(
            step.kind,
            step.author,
            changes,
            [DocumentChange(*values) for values in contents["documents"]],
            None if step.sentence_id is None else Place(step.sentence_id, step.token or 0),
        )

    def _steps(self, query: Any) -> list[Step]:
        with self._database.reading() as connection:
            return [Step(*row) for row in connection.execute(query)]

    def _replay(self, step: Step, edit: Edit, *, undone: bool) -> Edit:
        self._commit(edit, [(update(edits).where(edits.c.id == step.id), {"undone": undone})])
        return edit

    def _commit(self, edit: Edit, bookkeeping: Sequence[tuple[Any, Any]]) -> None:
        with self._database.exclusive():
            revision = self._settings.get("revision", 0) + 1
            values: dict[str, Any] = {"revision": revision}
            if any(change.retracts() for change in edit.changes) or any(
                change.retracts() for change in edit.document_changes
            ):
                values["retracted"] = revision
            if edit.place:
                values["place"] = list(edit.place)
            with self._database.writing() as connection:
                _write_sentences(connection, edit.changes, revision)
                _write_documents(connection, edit)
                for statement, parameters in bookkeeping:
                    connection.execute(statement, parameters)
                for name, value in values.items():
                    write_setting(connection, name, value)
            self._settings.remember(values)
            self._documents.refresh(
                {sentence.document_id for pair in edit.changes for sentence in pair if sentence}
                | {change.document_id for change in edit.document_changes}
            )
        for _, after in edit.changes:
            if after:
                after.revision = revision


def _same_text(old: StoredSentence, new: StoredSentence) -> bool:
    return (old.document_id, old.position, old.words) == (new.document_id, new.position, new.words)


def _write_sentences(connection: Connection, changes: Sequence[Change], revision: int) -> None:
    gone = [{"wanted": old.id} for old, new in changes if old and not new]
    added = [new for old, new in changes if new and not old]
    saved = [new for _, new in changes if new]
    rewritten, retagged = [], []
    for old, new in changes:
        if old and new and _same_text(old, new):
            retagged.append({"wanted": new.id, **annotation_columns(new, revision)})
        elif old and new:
            rewritten.append({"wanted": new.id, **sentence_row(new, revision)})
    resourced = [new for new in saved if new.kept is not None]
    for statement, rows in (
        (_DELETE_DECISIONS, [{"wanted": old.id} for old, _ in changes if old and old.decisions]),
        (_DELETE_SOURCE, gone + [{"wanted": new.id} for new in resourced]),
        (_DELETE_SENTENCE, gone),
        (insert(sentences), [{"id": new.id, **sentence_row(new, revision)} for new in added]),
        (_UPDATE_SENTENCE, rewritten),
        (_UPDATE_SENTENCE, retagged),
        (insert(sources), [{"sentence_id": new.id, "kept": new.kept} for new in resourced]),
        (insert(decisions), [row for new in saved for row in decision_rows(new)]),
    ):
        if rows:
            connection.execute(statement, rows)


def _write_documents(connection: Connection, edit: Edit) -> None:
    tokens: Counter[int] = Counter()
    verified: Counter[int] = Counter()
    for change in edit.changes:
        for sentence, sign in zip(change, (-1, 1), strict=True):
            if sentence:
                tokens[sentence.document_id] += sign * len(sentence.states)
                verified[sentence.document_id] += sign * sentence.states.count(VERIFIED)
    for document_id, more in tokens.items():
        connection.execute(
            _RECOUNT,
            {"wanted": document_id, "more_tokens": more, "more_verified": verified[document_id]},
        )
    for document_id, _, values in edit.document_changes:
        connection.execute(update(documents).where(documents.c.id == document_id), values)
