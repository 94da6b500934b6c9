"""Queues of disputed tags, and the verdicts that kept a tag against a proposal."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from sqlalchemy import bindparam, delete, func, insert, select

from annotator.analysis._reasons import Reason
from annotator.store._database import Database
from annotator.store._records import Place, now
from annotator.store._schema import assignments, cases, documents, queues, sentences, verdicts

_CASE = ("sentence_id", "token", "form", "tag", "proposed")
_ASSIGNED = (
    select(func.count()).select_from(assignments).where(assignments.c.document_id == documents.c.id)
)
_ALL, _AT_WORK = (
    each.scalar_subquery() for each in (_ASSIGNED, _ASSIGNED.filter_by(finished=False))
)
_BLIND = (  # as `_assigning.is_blind` has it
    select(sentences.c.id)
    .join(documents)
    .where(documents.c.sealed | (_ALL > 1), (_AT_WORK > 0) | (_ALL == 0))
)


class Case(NamedTuple):
    """The token has `tag`, and `proposed` is put forward instead."""

    place: Place
    form: str
    tag: str
    proposed: str
    reasons: Sequence[Reason] = ()


def _row(case: Case) -> dict[str, Any]:
    return dict(zip(_CASE, (*case.place, *case[1:4]), strict=True))


class CaseQueue:
    """The queue is one person's; its verdicts are everyone's."""

    def __init__(self, database: Database, name: str, layer: str, person: str) -> None:
        self._database = database
        self._shared = {"queue": name, "layer": layer}
        self._own = self._shared | {"person": person}
        self._heading = {"name": name, "layer": layer, "person": person}

    def details(self) -> dict[str, Any] | None:
        """How the queue was made; `None` if it never was."""
        with self._database.reading() as connection:
            return connection.scalar(select(queues.c.details).filter_by(**self._heading))

    def cases(self) -> list[Case]:
        query = select(*cases.c[*_CASE, "reasons"]).filter_by(**self._own).order_by(cases.c.rank)
        with self._database.reading() as connection:
            return [
                Case(Place(id_, token), form, tag, proposed, [Reason(**each) for each in reasons])
                for id_, token, form, tag, proposed, reasons in connection.execute(query)
            ]

    def fill(self, ranked: Sequence[Case], **details: Any) -> None:
        rows = [
            self._own | _row(case) | {"rank": rank, "reasons": [r._asdict() for r in case.reasons]}
            for rank, case in enumerate(ranked)
        ]
        with self._database.writing(durable=False) as connection:
            connection.execute(self._database.upsert(queues), self._heading | {"details": details})
            connection.execute(delete(cases).filter_by(**self._own))
            if rows:
                connection.execute(insert(cases), rows)

    def dismissed(self) -> list[Case]:
        """Without the colleagues' verdicts in blind documents, which tell of their tags."""
        is_open = (verdicts.c.author == self._own["person"]) | verdicts.c.sentence_id.not_in(_BLIND)
        query = select(*verdicts.c[*_CASE]).filter_by(**self._shared).where(is_open)
        with self._database.reading() as connection:
            return [Case(Place(id_, at), *rest) for id_, at, *rest in connection.execute(query)]

    def dismiss(self, kept: Iterable[Case], author: str) -> None:
        signed = self._shared | {"author": author, "made_at": now()}
        self._write(self._database.upsert(verdicts), [signed | _row(case) for case in kept])

    def reopen(self, kept: Iterable[Case]) -> None:
        matching = (verdicts.c[name] == bindparam(name) for name in _CASE)
        statement = delete(verdicts).filter_by(**self._shared).where(*matching)
        self._write(statement, [_row(case) for case in kept])

    def _write(self, statement: Any, rows: list[dict[str, Any]]) -> None:
        if rows:
            with self._database.writing() as connection:
                connection.execute(statement, rows)
