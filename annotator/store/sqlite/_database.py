"""Connections to a project file: durability, one writer at a time, and a file that stays put."""

import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cache
from pathlib import Path, PurePath
from typing import BinaryIO, cast

from sqlalchemy import Connection, Insert, QueuePool, Table, create_engine, insert

from annotator._i18n import tr
from annotator._progress import Progress, silent
from annotator.store._database import Database, ProjectReplaced, StoreError
from annotator.store._moves import TextChange
from annotator.store.sqlite import _backups, _foreign_log
from annotator.store.sqlite._errors import explained
from annotator.store.sqlite._presence import hold_presence
from annotator.store.sqlite._text_changes import change_text

_BUSY_SECONDS = 5
_LOG_LIMIT_BYTES = 32 << 20
_MOST_LOG_PAGES = 8000  # for a writer to fold in after all, if `tidy` does not keep up


def file_uri(path: PurePath) -> str:
    """SQLite takes no host name, so a Windows share goes in the path."""
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


@cache
def _upsert(table: Table) -> Insert:
    return insert(table).prefix_with("OR REPLACE")


class SqliteDatabase(Database):
    def __init__(self, path: Path, *, read_only: bool = False) -> None:
        super().__init__(path, read_only=read_only)
        self.path = path
        self.ignores_log = False  # for a reader, beside a log that is not this file's
        self.after_closing = ExitStack()
        self._real = path.resolve()
        self._writer: Connection | None = None
        self._file: BinaryIO | None = None  # the file that the writer has open, whatever its name
        self._presence = ExitStack()
        self._refusal: StoreError | None = None
        self._engine = create_engine(
            "sqlite://", creator=self._connect, poolclass=QueuePool, max_overflow=-1
        )

    def upsert(self, table: Table) -> Insert:
        return _upsert(table)

    def change_text(self, change: TextChange) -> None:
        change_text(self, change)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        self._refuse_if_closed()
        with explained(self.path), self._engine.connect() as connection:
            _driver(connection).execute("BEGIN")
            yield connection

    @contextmanager
    def _transaction(self, *, durable: bool) -> Iterator[Connection]:
        self.check()
        with explained(self.path):
            writer = self.start_log()
            with writer.begin():
                driver = _driver(writer)
                driver.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
                driver.execute("BEGIN IMMEDIATE")
                _foreign_log.stamp(driver)
                yield writer

    def start_log(self) -> Connection:
        if self._writer is None:
            with explained(self.path):
                writer = self._engine.connect()
                try:
                    driver = _driver(writer)
                    [mode] = driver.execute("PRAGMA journal_mode = WAL").fetchone()
                    driver.execute("PRAGMA fullfsync = ON")  # macOS needs it to reach the disk
                    driver.execute(f"PRAGMA journal_size_limit = {_LOG_LIMIT_BYTES}")
                    driver.execute("SELECT count(*) FROM sqlite_master").fetchall()  # opens the log
                except BaseException:
                    writer.close()
                    raise
            self._writer, self._presence = writer, hold_presence(self._real)
            if mode == "wal":
                self._file = self._presence.enter_context(self._real.open("rb", buffering=0))
        return self._writer

    def check(self) -> None:
        self._refuse_if_closed()
        if self._is_replaced():
            with self._write_lock:
                if self._open_write is not None:  # the rescue must wait for it to roll back
                    raise StoreError(
                        tr("{path} has been closed. Open it again to go on.", path=self.path)
                    )
                if self._refusal is None:
                    self._shut(self._rescue())
            self._refuse_if_closed()

    def back_up(self, progress: Progress = silent, label: str = "") -> None:
        _backups.back_up(self.path, lambda draft: self.copy_to(draft, progress), label)

    def copy_to(self, target: Path, progress: Progress) -> None:
        with explained(self.path), closing(self._connect()) as source:
            _backups.copy_database(source, self.path, target, progress)

    def tidy(self) -> None:
        """Fold the log into the file, so that no edit has to: that can take a tenth of a second."""
        with self._write_lock:
            self.check()
            if self._writer is None:
                return
            _driver(self._writer).execute(f"PRAGMA wal_autocheckpoint = {_MOST_LOG_PAGES}")
        with explained(self.path), closing(self._connect()) as connection:
            connection.execute("PRAGMA wal_checkpoint(PASSIVE)")

    def compact(self) -> None:
        """Give free pages back, if there is the room on the disk to do it."""
        with self._write_lock, suppress(sqlite3.Error):
            driver = _driver(self.start_log())
            driver.execute("VACUUM")
            driver.execute("PRAGMA wal_checkpoint(TRUNCATE)")

    def close(self) -> None:
        """Leave one plain file, which opens from a read-only folder too."""
        with self._write_lock, self.after_closing:
            if self._refusal is not None:
                return
            self.check()
            was_writing = self._writer is not None
            self._shut(
                StoreError(tr("{path} has been closed. Open it again to go on.", path=self.path))
            )
            if was_writing:
                # While another process reads, the log stays, until the next opening folds it in.
                with suppress(sqlite3.Error), closing(self._connect()) as last:
                    last.execute("PRAGMA busy_timeout = 0")
                    last.execute("PRAGMA wal_checkpoint")
                    last.execute("PRAGMA journal_mode = DELETE")

    def _connect(self) -> sqlite3.Connection:
        if self._is_replaced():  # a new connection would lay this log over the other file
            self.check()
        # A reader that could write might fold in and delete the log of a running window.
        mode = "immutable=1" if self.ignores_log else "mode=ro" if self.read_only else "mode=rw"
        connection = sqlite3.connect(
            f"{file_uri(self._real)}?{mode}",
            uri=True,
            timeout=_BUSY_SECONDS,
            isolation_level=None,  # the driver's own transactions leave DDL and reads outside
            check_same_thread=False,
        )
        connection.execute("PRAGMA foreign_keys = ON")
        return connection

    def _refuse_if_closed(self) -> None:
        # A job that outlives the project must not open the file again.
        if self._refusal is not None:
            raise self._refusal.with_traceback(None)

    def _is_replaced(self) -> bool:
        return self._file is not None and (self._is_renamed() or self._is_overwritten())

    def _is_renamed(self) -> bool:
        try:
            file = self._file
            return file is not None and not os.path.samestat(
                os.fstat(file.fileno()), self._real.stat()
            )
        except FileNotFoundError:
            return True
        except (OSError, ValueError):  # a failing disk, or a project that has just closed
            return False

    def _is_overwritten(self) -> bool:
        if not self._write_lock.acquire(blocking=False):  # the writer checks for itself
            return False
        try:
            if self._file is None:
                return False
            self._file.seek(0)
            return _foreign_log.was_closed(self._file.read(_foreign_log.HEADER_BYTES))
        finally:
            self._write_lock.release()

    def _rescue(self) -> ProjectReplaced:
        """Save this version under another name, and keep its log away from the newcomer."""
        path = self._real
        if not self._is_renamed():
            # Closing folds the log into the file that is open, so the newcomer gets another.
            # Windows refuses that, and there it is the log that is emptied.
            with suppress(OSError), _backups.drafted(path) as draft:
                shutil.copy(path, draft)
            return _foreign_log.set_log_aside(path)
        rescued = _foreign_log.name_for_other_version(path)
        if not path.parent.is_dir():
            rescued = _backups.backup_folder(path) / rescued.name
            rescued.parent.mkdir(parents=True, exist_ok=True)
        _backups.copy_database(_driver(self.start_log()), path, rescued, silent)
        for suffix in ("-wal", "-shm"):
            Path(f"{path}{suffix}").unlink(missing_ok=True)
        return _foreign_log.replaced(self.path, rescued)

    def _shut(self, refusal: StoreError) -> None:
        writer, self._writer, self._file, self._refusal = self._writer, None, None, refusal
        self._presence.close()
        if writer is not None:
            writer.close()
        self._engine.dispose()


def _driver(connection: Connection) -> sqlite3.Connection:
    return cast("sqlite3.Connection", connection.connection.driver_connection)
