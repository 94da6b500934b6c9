"""The project's documents, held in memory because every repaint asks about them."""

import threading
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from sqlalchemy import and_, bindparam, case, exists, func, select

from annotator.corpus._layers import TAG
from annotator.store._database import Database
from annotator.store._records import Role, StoredDocument
from annotator.store._schema import assignments, documents, people, progress

_KEPT_IN_MEMORY = 64
_OWNER = func.coalesce(assignments.c.person, documents.c.holder)
_any_assignment = assignments.alias()
_IS_A_COLLEAGUES = and_(
    assignments.c.person.is_(None),
    exists().where(_any_assignment.c.document_id == documents.c.id),
    exists().where(people.c.name == bindparam("who"), people.c.role == "annotator"),
)
_COMPLETE = (
    select(
        *documents.c["id", "name", "role", "format", "digest", "tokens"],
        func.coalesce(progress.c.verified, 0),
        documents.c.removed,
        _OWNER,
        documents.c.holder,
        case((_IS_A_COLLEAGUES, False), else_=True),
        func.coalesce(assignments.c.finished, False),
    )
    .select_from(documents)
    .outerjoin(
        assignments,
        and_(assignments.c.document_id == documents.c.id, assignments.c.person == bindparam("who")),
    )
    .outerjoin(
        progress,
        and_(
            progress.c.document_id == documents.c.id,
            progress.c.layer == TAG,
            progress.c.owner == _OWNER,
        ),
    )
    .where(documents.c.complete)
    .order_by(documents.c.id)
)
_ONE = _COMPLETE.where(documents.c.id == bindparam("wanted"))
_COUNTS = select(progress)
_ONES_COUNTS = _COUNTS.where(progress.c.document_id == bindparam("wanted"))


class Totals(NamedTuple):
    verified: int
    tokens: int


class Origin(NamedTuple):
    """Which version of its file a document holds, and how it was read; unknown before format 3."""

    version: str | None
    recipe: dict[str, Any] | None


def _document(id_: int, name: str, role: str, *rest: Any) -> StoredDocument:
    """A colleague's document teaches an annotator's tagger, but is not theirs to review."""
    document = StoredDocument(id_, name, Role(role), *rest)
    is_theirs = not document.listed and document.role is Role.REVIEW
    return replace(document, role=Role.TRAINING) if is_theirs else document


class Documents:
    """As one person sees them. Iterating gives those not removed, in the order of import."""

    def __init__(self, database: Database, person: str) -> None:
        self._database = database
        self._person = person
        self._by_id: dict[int, StoredDocument] = {}
        self._verified: dict[tuple[int, str, str], int] = {}  # by document, layer and owner
        self._totals: dict[tuple[tuple[str, ...], tuple[Role, ...]], Totals] = {}
        self._lock = threading.Lock()
        # It changes only with the digest, and the window asks for it at every sentence.
        self._kept = lru_cache(_KEPT_IN_MEMORY)(lambda id_, _: self._read(documents.c.kept, id_))
        self.refresh()

    def __iter__(self) -> Iterator[StoredDocument]:
        return iter([each for each in self._by_id.values() if not each.removed])

    def __getitem__(self, document_id: int) -> StoredDocument:
        return self._by_id[document_id]

    def __contains__(self, document_id: int) -> bool:
        return document_id in self._by_id and not self._by_id[document_id].removed

    def with_role(self, *roles: Role) -> list[StoredDocument]:
        return [document for document in self if document.role in roles]

    def kept(self, document_id: int) -> dict[str, Any]:
        document = self._by_id.get(document_id)
        return dict(self._kept(document_id, document and document.digest))

    def verified(self, document: StoredDocument, layers: Iterable[str]) -> int:
        """Its tokens, in whichever of the layers has fewest verified."""
        return min(self._verified.get((document.id, each, document.owner), 0) for each in layers)

    def totals(self, layers: Sequence[str], *roles: Role) -> Totals:
        """Kept up from edit to edit, so that asking costs the same however many there are."""
        key = tuple(layers), roles
        with self._lock:
            if key not in self._totals:
                self._totals[key] = self._sum(self._by_id.values(), *key)
            return self._totals[key]

    def _sum(
        self, among: Iterable[StoredDocument], layers: Sequence[str], roles: Sequence[Role]
    ) -> Totals:
        counted = [each for each in among if each.role in roles and not each.removed]
        verified = sum(self.verified(each, layers) for each in counted)
        return Totals(verified, sum(each.tokens for each in counted))

    def origins(self) -> dict[int, Origin]:
        query = select(*documents.c["id", *Origin._fields]).where(documents.c.complete)
        return {id_: Origin(*rest) for id_, *rest in self._database.rows(query)}

    def layer_columns(self, document_id: int) -> dict[str, str]:
        """Which column of its file each layer is, where the format has a choice."""
        return self._read(documents.c.layer_columns, document_id)

    def refresh(self, ids: Collection[int] = ()) -> None:
        query, wanted = (_ONE, {"wanted": next(iter(ids))}) if len(ids) == 1 else (_COMPLETE, {})
        with self._database.reading() as connection:
            fresh = {
                row.id: _document(*row)
                for row in connection.execute(query, {"who": self._person, **wanted})
            }
            counts = connection.execute(_ONES_COUNTS if wanted else _COUNTS, wanted).all()
        with self._lock:
            old = [self._by_id[id_] for id_ in fresh if id_ in self._by_id]
            were = {key: self._sum(old, *key) for key in self._totals} if wanted else {}
            self._verified.update({tuple(row[:3]): row.verified for row in counts})
            # A new dict, since another thread may be going through the old one.
            self._by_id = self._by_id | fresh
            totals, self._totals = self._totals, {}
            for key, was in were.items():
                sides = zip(totals[key], was, self._sum(fresh.values(), *key), strict=True)
                self._totals[key] = Totals._make(whole - less + more for whole, less, more in sides)

    def _read(self, column: Any, document_id: int) -> dict[str, Any]:
        return dict(self._database.column(select(column).filter_by(id=document_id))[0])
