"""Connections to a project file: durability, one writer at a time, and errors in plain words."""

import json
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PurePath

from sqlalchemy import Connection, QueuePool, create_engine
from sqlalchemy.exc import DBAPIError

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator.store._presence import hold_presence

_BUSY_SECONDS = 5
_LOG_LIMIT_BYTES = 32 << 20


class StoreError(AnnotatorError):
    """The project file could not be read or written; the step that met it had no effect."""


class MalformedRow(ValueError):
    """Damage that SQLite's own checks cannot see."""


class DamagedProject(StoreError):
    def __init__(self, path: Path) -> None:
        super().__init__(path)

    def __str__(self) -> str:
        return tr(
            "{path} is damaged, or is not an annotator project. "
            "Open a backup with File ▸ Restore a backup.",
            path=self.args[0],
        )


def explain(error: sqlite3.Error, path: Path) -> Exception:
    """The user's version of an error of the disk or the file; any other is a bug and stays."""
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB) or "decode to UTF-8" in str(error):
        return DamagedProject(path)
    if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
        remedy = tr("The disk is full or failing. Free some space and try again.")
    elif code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PERM):
        remedy = tr("The file or its folder is read-only. Copy it to a folder of your own.")
    elif code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        remedy = tr("Another program is using the file. Close it and try again.")
    else:
        return error
    return StoreError(tr("Nothing was changed in {path}. {remedy}", path=path, remedy=remedy))


def file_uri(path: PurePath) -> str:
    """SQLite takes no host name, so a Windows share goes in the path."""
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


class Database:
    """Any thread may read while one writes, thanks to SQLite's write-ahead log."""

    def __init__(self, path: Path, *, read_only: bool = False) -> None:
        self.path = path
        self.read_only = read_only
        self._write_lock = threading.RLock()
        self._writer: Connection | None = None
        self._presence = ExitStack()
        self._closed = False
        self._engine = create_engine(
            "sqlite://", creator=self.connect_directly, poolclass=QueuePool, max_overflow=-1
        )

    def connect_directly(self) -> sqlite3.Connection:
        # No implicit transactions: the driver's would leave DDL and reads outside them.
        connection = sqlite3.connect(
            # A reader that could write might fold in and delete the log of a running window.
            f"{file_uri(self.path.resolve())}?mode={'ro' if self.read_only else 'rw'}",
            uri=True,
            timeout=_BUSY_SECONDS,
            isolation_level=None,
            check_same_thread=False,
        )
        connection.execute("PRAGMA foreign_keys = ON")
        return connection

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except DBAPIError as error:
            if not isinstance(error.orig, sqlite3.Error):
                raise
            raise explain(error.orig, self.path) from error
        except sqlite3.Error as error:
            raise explain(error, self.path) from None
        except (json.JSONDecodeError, MalformedRow) as error:
            raise DamagedProject(self.path) from error

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One consistent view of the file."""
        self._refuse_if_closed()
        with self.explained(), self._engine.connect() as connection:
            connection.exec_driver_sql("BEGIN")
            yield connection

    @contextmanager
    def exclusive(self) -> Iterator[None]:
        """Keep other writers out, so that memory and file change together."""
        with self._write_lock:
            yield

    @contextmanager
    def writing(self, *, durable: bool = True) -> Iterator[Connection]:
        """One transaction. Without `durable` it survives a crash but perhaps not a power cut."""
        with self._write_lock, self.explained():
            writer = self._writer or self._open_writer()
            with writer.begin():
                writer.exec_driver_sql(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
                writer.exec_driver_sql("BEGIN IMMEDIATE")
                yield writer

    def _refuse_if_closed(self) -> None:
        # A job that outlives the project must not open the file again.
        if self._closed:
            raise StoreError(tr("{path} has been closed.", path=self.path))

    def _open_writer(self) -> Connection:
        self._refuse_if_closed()
        writer = self._engine.connect()
        with writer.begin():
            writer.exec_driver_sql("PRAGMA journal_mode = WAL")
            writer.exec_driver_sql("PRAGMA fullfsync = ON")  # macOS needs it to reach the disk
            writer.exec_driver_sql(f"PRAGMA journal_size_limit = {_LOG_LIMIT_BYTES}")
            writer.exec_driver_sql("SELECT count(*) FROM sqlite_master").all()  # opens the log
        self._writer, self._presence = writer, hold_presence(self.path.resolve())
        return writer

    def close(self) -> None:
        """Leave one plain file, which opens from a read-only folder too."""
        with self._write_lock:
            writer, self._writer, self._closed = self._writer, None, True
            self._presence.close()
            if writer is not None:
                writer.close()
            self._engine.dispose()
            if writer is not None:
                # While another process reads, the log stays, until the next opening folds it in.
                with suppress(sqlite3.Error):
                    last = self.connect_directly()
                    try:
                        last.execute("PRAGMA busy_timeout = 0")
                        last.execute("PRAGMA wal_checkpoint")
                        last.execute("PRAGMA journal_mode = DELETE")
                    finally:
                        last.close()
