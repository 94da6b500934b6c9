"""Opening a project file: claiming it, creating it, and upgrading it."""

import os
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from annotator._files import cannot_write
from annotator._i18n import tr
from annotator._progress import Progress, portion
from annotator.store._database import Database, StoreError
from annotator.store._versions import FORMAT_VERSION, create_tables, migrate, stored_version
from annotator.store.sqlite._backups import drafted
from annotator.store.sqlite._database import SqliteDatabase
from annotator.store.sqlite._foreign_log import (
    HEADER_BYTES,
    has_foreign_log,
    set_log_aside,
    was_closed,
)
from annotator.store.sqlite._synced_folders import sync_warnings

_claimed: set[Path] = set()  # by this process


def open_file(path: Path, create: bool, read_only: bool, progress: Progress) -> SqliteDatabase:
    if path.is_dir() or not (path.exists() or (create and not read_only)):
        raise StoreError(
            tr("There is no project at {path}. Check the name of the file.", path=path)
        )
    with ExitStack() as on_failure:
        database = SqliteDatabase(path, read_only=read_only)
        on_failure.callback(database.close)
        if read_only:
            # Looking into a file that this process has open would drop SQLite's locks on it.
            database.ignores_log = path.resolve() not in _claimed and has_foreign_log(path)
        else:
            _claim(path, database)
        version = stored_version(database, path)
        if version < FORMAT_VERSION and read_only:
            return _upgraded_copy(database, progress)
        if version < FORMAT_VERSION:
            database.back_up(portion(progress, 0, 0.2), label=f"format-{version}")
            migrate(database, portion(progress, 0.2, 0.9))
            database.compact()
        if not read_only:
            database.start_log()  # later, another process's reading would stand in the way
        on_failure.pop_all()
    return database


def is_left_open(path: Path) -> bool:
    """Whether it was copied while open or after a crash, without the log of its last edits."""
    if path.resolve() in _claimed or not path.is_file():  # a look would drop SQLite's locks on it
        return False
    with path.open("rb") as file:
        header = file.read(HEADER_BYTES)
    log = path.with_name(f"{path.name}-wal")
    return not was_closed(header) and not (log.is_file() and log.stat().st_size)


def _claim(path: Path, database: SqliteDatabase) -> None:
    real = path.resolve()
    if real.exists() and not (os.access(real, os.W_OK) and real.stat().st_mode & 0o222):
        raise StoreError(
            tr(
                "{path} is read-only, so edits could not be saved. "
                "Make it writable, or open a copy.",
                path=path,
            )
        )
    lock = FileLock(real.with_name(f"{real.name}.lock"), thread_local=False)

    def release() -> None:
        _claimed.discard(real)
        # Unlinked while held, so that nobody locks a file that is about to vanish.
        # Windows refuses that, and there releasing removes the file.
        with suppress(OSError):
            Path(lock.lock_file).unlink()
        lock.release()

    try:
        lock.acquire(timeout=0)
        _claimed.add(real)
        database.after_closing.callback(release)
        if not real.exists():
            create_file(real, lambda empty: None)
        elif has_foreign_log(real):
            database.warnings.append(str(set_log_aside(real)))
        database.warnings += sync_warnings(real)
    except Timeout:
        raise StoreError(
            tr("{path} is open in another window or command. Close that one first.", path=path)
        ) from None
    except OSError as error:
        raise StoreError(cannot_write(path, error)) from error


def create_file(path: Path, fill: Callable[[Database], None]) -> None:
    """Make a project, which appears whole or not at all."""
    with drafted(path) as draft:
        with closing(SqliteDatabase(draft)) as database:
            create_tables(database)
            fill(database)
        # SQLite would replay the log of a deleted namesake into the new file.
        for suffix in ("-wal", "-shm", "-journal"):
            path.with_name(path.name + suffix).unlink(missing_ok=True)


def _upgraded_copy(old: SqliteDatabase, progress: Progress) -> SqliteDatabase:
    """A reader must leave the file as it is, so it reads a copy that goes when it closes."""
    with ExitStack() as on_failure:
        # Windows cannot remove the copy while another process still reads it.
        folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        path = Path(on_failure.enter_context(folder)) / old.path.name
        old.copy_to(path, portion(progress, 0, 0.2))
        with closing(SqliteDatabase(path)) as writable:
            migrate(writable, portion(progress, 0.2, 1))
        upgraded = SqliteDatabase(path, read_only=True)
        upgraded.after_closing.push(on_failure.pop_all())
    return upgraded
