"""The project's documents, held in memory because every repaint asks about them."""

from collections.abc import Collection, Iterator
from typing import Any

from sqlalchemy import select

from annotator.store._database import Database
from annotator.store._records import Role, StoredDocument
from annotator.store._schema import documents

_COLUMNS = ("id", "name", "role", "format", "digest", "tokens", "verified", "removed")
_COMPLETE = select(*(documents.c[name] for name in _COLUMNS)).where(documents.c.complete)


class Documents:
    """Iterating gives those not removed, in the order of import."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._by_id: dict[int, StoredDocument] = {}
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
        query = select(documents.c.kept).where(documents.c.id == document_id)
        with self._database.reading() as connection:
            return dict(connection.execute(query).scalar_one())

    def refresh(self, ids: Collection[int] | None = None) -> None:
        query = _COMPLETE.order_by(documents.c.id)
        if ids is not None and len(ids) == 1:
            query = query.where(documents.c.id == next(iter(ids)))
        with self._database.reading() as connection:
            fresh = {
                id_: StoredDocument(id_, name, Role(role), *rest)
                for id_, name, role, *rest in connection.execute(query)
            }
        # A new dict, since another thread may be going through the old one.
        self._by_id = self._by_id | fresh
