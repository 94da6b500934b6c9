"""Queues of disputed tags, and the verdicts that kept a tag against a proposal."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from sqlalchemy import bindparam, delete, insert, select

from annotator.analysis._reasons import Reason
from annotator.store._database import Database
from annotator.store._records import Place, now
from annotator.store._schema import cases, queues, sentences, verdicts
from annotator.store._team import Team

_CASE = ("sentence_id", "token", "form", "tag", "proposed")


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

    def __init__(self, database: Database, team: Team, name: str, layer: str, person: str) -> None:
        self._database, self._team = database, team
        self._shared = {"queue": name, "layer": layer}
        self._own = self._shared | {"person": person}
        self._heading = {"name": name, "layer": layer, "person": person}

    def details(self) -> dict[str, Any] | None:
        """How the queue was made; `None` if it never was."""
        query = select(queues.c.details).filter_by(**self._heading)
        return next(iter(self._database.column(query)), None)

    def cases(self) -> list[Case]:
        query = select(*cases.c[*_CASE, "reasons"]).filter_by(**self._own).order_by(cases.c.rank)
        return [
            Case(Place(id_, token), form, tag, proposed, [Reason(**each) for each in reasons])
            for id_, token, form, tag, proposed, reasons in self._database.rows(query)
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
        its_document = select(sentences.c.document_id).filter_by(id=verdicts.c.sentence_id)
        query = select(*verdicts.c["author", *_CASE]).filter_by(**self._shared)
        rows = self._database.rows(query.add_columns(its_document.scalar_subquery()))
        return [
            Case(Place(id_, at), form, tag, proposed)
            for author, id_, at, form, tag, proposed, document in rows
            if author == self._own["person"] or not self._team.is_blind(document)
        ]

    def dismiss(self, kept: Iterable[Case], author: str) -> None:
        signed = self._shared | {"author": author, "made_at": now()}
        if rows := [signed | _row(case) for case in kept]:
            self._database.write(self._database.upsert(verdicts), *rows)

    def reopen(self, kept: Iterable[Case]) -> None:
        matching = (verdicts.c[name] == bindparam(name) for name in _CASE)
        statement = delete(verdicts).filter_by(**self._shared).where(*matching)
        if rows := [_row(case) for case in kept]:
            self._database.write(statement, *rows)
