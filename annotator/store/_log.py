"""The log of edits, and each person's stack of those that they may undo and redo."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, bindparam, delete, insert, select, update

from annotator.store import _log_entries
from annotator.store._database import Conflict, Database
from annotator.store._edits import Edit, Part, Step
from annotator.store._people import renamed
from annotator.store._records import Place, now
from annotator.store._schema import log, receipts, undo_steps
from annotator.store._team import Team

_PAGE = 200
_STEP = select(*log.c[*Step._fields])
_IN_STACK = (
    undo_steps.c.person == bindparam("whose"),
    undo_steps.c.undone == bindparam("is_undone"),
)
_STACK = _STEP.join(undo_steps).where(*_IN_STACK)
_FORGET = delete(undo_steps).where(*_IN_STACK)


class LogEntry(NamedTuple):
    """An edit on its way into the log. An undo or a redo has the revision of its `target`."""

    edit: Edit
    target: int | None = None
    ticket: str | None = None
    made_at: str = ""


class Logged(NamedTuple):
    step: Step
    edit: Edit
    target: int | None
    packed: bytes


def step_of(edit: Edit, made_at: str) -> Step:
    touched = {change.sentence.id for change in edit.changes}
    touched.update(id_ for placing in edit.placings for id_, _, _ in placing.moves)
    documents = edit.document_ids()
    document_id = documents.pop() if len(documents) == 1 else None
    sentence_id, token = edit.place or (None, None)
    heading = (edit.revision, edit.kind, edit.author, made_at)
    return Step(*heading, sentence_id, token, len(touched), edit.action, document_id, edit.remark)


class Log:
    def __init__(self, database: Database, person: str, team: Team) -> None:
        self._database, self._person, self._team = database, person, team

    def row(self, entry: LogEntry) -> dict[str, Any]:
        """Made before the transaction, since that keeps other writers waiting."""
        return step_of(entry.edit, entry.made_at or now())._asdict() | {
            "person": self._person,
            "target": entry.target,
            "ticket": entry.ticket,
            "version": _log_entries.ENTRY_VERSION,
            "changes": _log_entries.encode(entry.edit),
        }

    def append(self, connection: Connection, rows: Sequence[dict[str, Any]]) -> None:
        with self._database.together(connection):
            connection.execute(insert(log), rows)
            for row in rows:
                if row["action"] == "edit":
                    connection.execute(_FORGET, {"whose": self._person, "is_undone": True})
                    step = {"revision": row["revision"], "person": self._person, "undone": False}
                    connection.execute(insert(undo_steps), step)
                elif row["ticket"]:
                    connection.execute(_turning(row))
        for row in rows:
            is_awaited = row["action"] != "edit" and not row["ticket"]
            if is_awaited and not connection.execute(_turning(row)).rowcount:
                raise Conflict

    def revisions_of(self, tickets: Collection[str]) -> dict[str, int]:
        query = select(*log.c["ticket", "revision"]).where(log.c.ticket.in_(tickets))
        return {row.ticket: row.revision for row in self._database.rows(query)}

    def stack(self, count: int, *, undone: bool) -> list[Step]:
        """From its top."""
        order = undo_steps.c.revision if undone else undo_steps.c.revision.desc()
        query = _STACK.order_by(order).limit(count)
        rows = self._database.rows(query, whose=self._person, is_undone=undone)
        return [Step(*row) for row in rows]

    def unstack(self, revision: int) -> None:
        self._database.write(delete(undo_steps).filter_by(revision=revision))

    def read(self, revision: int) -> Edit:
        return next(self.entries(log.c.revision == revision)).edit

    def last_retracing(self, revision: int) -> Edit | None:
        """The latest undo or redo of an edit."""
        its = self.entries(log.c.revision > revision, log.c.target == revision, backwards=True)
        return next((entry.edit for entry in its), None)

    def entries(
        self, *conditions: ColumnElement[bool], backwards: bool = False
    ) -> Iterator[Logged]:
        query = _STEP.add_columns(*log.c["target", "version", "changes"]).where(*conditions)
        page = query = query.order_by(log.c.revision.desc() if backwards else log.c.revision)
        while True:
            with self._database.reading() as connection:
                rows = connection.execute(page.limit(_PAGE)).all()
                found = [self._logged(*row) for row in rows]
            yield from found
            if len(rows) < _PAGE:
                return
            last = rows[-1].revision
            page = query.where(log.c.revision < last if backwards else log.c.revision > last)

    def merged(self, *conditions: ColumnElement[bool], most: int) -> list[Step]:
        """The edits that were made in shares, each with the revision of its merge."""
        query = select(*receipts.c[*Step._fields]).where(*conditions)
        newest = query.order_by(receipts.c.revision.desc(), receipts.c.made_at.desc())
        return [Step(*row) for row in self._database.rows(newest.limit(most))]

    def fingerprints(self) -> set[str]:
        return set(self._database.column(select(receipts.c.fingerprint)))

    def _logged(self, *row: Any) -> Logged:
        *fields, target, version, packed = row
        step = Step(*fields)
        place = None if step.sentence_id is None else Place(step.sentence_id, step.token or 0)
        parts = map(self._renamed, _log_entries.decode(version, packed))
        named = {"place": place, "action": step.action, "remark": step.remark}
        return Logged(step, Edit.of(step.kind, step.author, parts, **named), target, packed)

    def _renamed(self, part: Part) -> Part:
        return renamed(part, self._team.name_now) if self._team.has_renamed else part


def _turning(row: dict[str, Any]) -> Any:
    undone = row["action"] == "undo"
    return (
        update(undo_steps)
        .filter_by(revision=row["target"], undone=not undone)
        .values(undone=undone)
    )
