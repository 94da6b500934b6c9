"""Edits that a server has yet to store, kept on this computer so that they outlive a crash."""

import hashlib
import sqlite3
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import msgspec

from annotator._folders import user_folder
from annotator.store import _log_entries
from annotator.store._edits import Edit
from annotator.store._records import Place
from annotator.store.sqlite._errors import explained

_TABLE = """CREATE TABLE IF NOT EXISTS letters (
    number INTEGER PRIMARY KEY AUTOINCREMENT, ticket TEXT NOT NULL UNIQUE, target TEXT,
    made_at TEXT NOT NULL, refusal TEXT NOT NULL, heading TEXT NOT NULL, version INTEGER NOT NULL,
    changes BLOB NOT NULL)"""


class Letter(NamedTuple):
    """The server stores a `ticket` once, however often and by whichever window it is sent."""

    edit: Edit
    ticket: str
    target: str | None  # of an undo or a redo: the ticket of its edit
    made_at: str
    refusal: str = ""


class Outbox:
    """One person's, for one project. Its file is made with the first edit."""

    def __init__(self, *names: str) -> None:
        digest = hashlib.sha256("\n".join(names).encode()).hexdigest()[:20]
        self.path = user_folder("data") / "outbox" / f"{digest}.sqlite"
        self._lock = threading.Lock()
        self._connection: sqlite3.Connection | None = None

    def letters(self) -> list[Letter]:
        if not self.path.exists():
            return []
        columns = "heading, version, changes, ticket, target, made_at, refusal"
        with self._open() as connection:
            rows = connection.execute(f"SELECT {columns} FROM letters ORDER BY number")
            return [Letter(_edit(*row[:3]), *row[3:]) for row in rows]

    def put(self, letter: Letter) -> None:
        edit = letter.edit
        heading = {name: getattr(edit, name) for name in ("kind", "author", "place", "action")}
        packed = (
            msgspec.json.encode(heading),
            _log_entries.ENTRY_VERSION,
            _log_entries.encode(edit),
        )
        with self._open() as connection:
            row = (*letter[1:], *packed)
            connection.execute("INSERT INTO letters VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", row)

    def set_refusal(self, ticket: str, refusal: str) -> None:
        with self._open() as connection:
            connection.execute("UPDATE letters SET refusal = ? WHERE ticket = ?", (refusal, ticket))

    def remove(self, tickets: Collection[str]) -> None:
        with self._open() as connection:
            connection.executemany("DELETE FROM letters WHERE ticket = ?", zip(tickets))

    def close(self) -> None:
        with self._lock:
            if self._connection is not None:
                self._connection.close()
                self._connection = None

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        with self._lock, explained(self.path):
            if self._connection is None:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                connection = sqlite3.connect(self.path, check_same_thread=False)
                for setting in ("journal_mode = WAL", "synchronous = FULL", "fullfsync = ON"):
                    connection.execute(f"PRAGMA {setting}")
                connection.execute(_TABLE)
                self._connection = connection
            with self._connection:
                yield self._connection


def _edit(heading: bytes, version: int, packed: bytes) -> Edit:
    named = msgspec.json.decode(heading)
    place = named.pop("place")
    parts = _log_entries.decode(version, packed)
    return Edit.of(parts=parts, place=place and Place(*place), **named)
