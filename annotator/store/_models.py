"""Trained models inside the project, and the record of each training cycle."""

import threading
from collections.abc import Collection
from typing import Any, BinaryIO

from sqlalchemy import insert, select, update

from annotator.store._database import Database
from annotator.store._records import StoredModel, now
from annotator.store._schema import model_pieces, models
from annotator.store._sweeping import sweep_incomplete_models

KEPT_BY_ORIGIN = {"automatic": 3, "requested": 8, "imported": 1}
_PIECE_BYTES = 1 << 19


class Models:
    """One person's, since a model may have learned work that their colleagues must not see."""

    def __init__(self, database: Database, layer: str, person: str) -> None:
        self._database = database
        self._whose = {"layer": layer, "person": person}
        self._complete = select(*models.c[*StoredModel._fields]).filter_by(
            complete=True, **self._whose
        )
        self._lock = threading.Lock()  # a sweep must not take a model that is being stored

    def all(self) -> list[StoredModel]:
        """Oldest first."""
        return [StoredModel(*row) for row in self._database.rows(self._complete.order_by("id"))]

    def get(self, model_id: int | None) -> StoredModel | None:
        rows = self._database.rows(self._complete.where(models.c.id == model_id))
        return StoredModel(*rows[0]) if rows else None

    def held_out_errors(self) -> dict[int, tuple[str, list[int]]]:
        """By model: a digest of the text that it was scored on, and each sentence's errors."""
        query = select(*models.c["id", "held_out_text", "held_out_errors"]).filter_by(**self._whose)
        rows = self._database.rows(query.where(models.c.held_out_text.is_not(None)))
        return {model_id: (text, errors) for model_id, text, errors in rows}

    def add(self, stream: BinaryIO, **record: Any) -> StoredModel:
        """Store a model file with the fields of its `StoredModel`."""
        row = {"made_at": now(), "available": True, "complete": False, **self._whose, **record}
        with self._lock:
            with self._database.writing(durable=False) as connection:
                key: Any = connection.execute(insert(models), row).inserted_primary_key
            model_id = key[0]
            for number, data in enumerate(iter(lambda: stream.read(_PIECE_BYTES), b"")):
                piece = {"model_id": model_id, "number": number, "data": data}
                self._database.write(insert(model_pieces), piece, durable=False)
            self._set([model_id], complete=True)
        return StoredModel(model_id, *(row[name] for name in StoredModel._fields[1:]))

    def copy_to(self, model_id: int, stream: BinaryIO) -> None:
        query = select(model_pieces.c.data).where(model_pieces.c.model_id == model_id)
        with self._database.reading() as connection:
            for data in connection.scalars(query.order_by(model_pieces.c.number)):
                stream.write(data)

    def discard(self, model_id: int) -> None:
        """Give up a model's weights and keep the record of its cycle."""
        self._set([model_id], available=False)

    def forget(self, model_id: int) -> None:
        """Give up a model's record too: it was a stage on the way to another."""
        self._set([model_id], complete=False)

    def prune(self, in_use: Collection[int | None]) -> None:
        """Free the weights of all but the newest few models of each origin."""
        with self._lock:
            available = [model for model in self.all() if model.available]
            for origin, kept in KEPT_BY_ORIGIN.items():
                ids = [model.id for model in available if model.origin == origin]
                self._set([each for each in ids[:-kept] if each not in in_use], available=False)
            sweep_incomplete_models(self._database, self._whose)

    def _set(self, ids: list[int], **values: bool) -> None:
        if ids:
            self._database.write(update(models).where(models.c.id.in_(ids)), values, durable=False)
