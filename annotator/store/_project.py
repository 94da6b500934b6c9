"""A project: one SQLite file with its documents, history, settings and models."""

import os
import threading
from contextlib import suppress
from pathlib import Path
from typing import Self

from filelock import BaseFileLock, FileLock, Timeout

from annotator._files import cannot_write
from annotator._i18n import tr
from annotator.corpus._tagset import Tagset
from annotator.store._database import Database, StoreError
from annotator.store._decisions import Decisions
from annotator.store._documents import Documents
from annotator.store._history import History
from annotator.store._models import Models
from annotator.store._sentences import Sentences
from annotator.store._settings import Settings
from annotator.store._sweeping import sweep_incomplete_documents
from annotator.store._versions import bring_up_to_date, create_file

SUFFIX = ".annotator"


class Project:
    """One process at a time may write; any number may open it `read_only`. Thread-safe."""

    def __init__(self, path: Path, *, create: bool = False, read_only: bool = False) -> None:
        self.path = path
        self.database = Database(path, read_only=read_only)
        self.intake_lock = threading.Lock()
        self._file_lock: BaseFileLock | None = None
        try:
            self._claim(create=create)
            bring_up_to_date(self.database)
            self.settings = Settings(self.database)
            self.documents = Documents(self.database)
            if not read_only:
                # Start the log now: later, another process's reading would stand in the way.
                with self.database.writing(durable=False):
                    pass
        except BaseException:
            self.close()
            raise
        self.sentences = Sentences(self.database)
        self.decisions = Decisions(self.database)
        self.models = Models(self.database)
        self.history = History(self.database, self.settings, self.documents)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def revision(self) -> int:
        """Rises with every edit, undo and import."""
        return int(self.settings.get("revision", 0))

    def tagset(self) -> Tagset:
        stored = self.settings.get("tagset")
        return Tagset.from_json(stored) if stored else Tagset("derived")

    def new_sentence_ids(self, count: int) -> range:
        """Ids never used before, since an undo may bring any deleted sentence back."""
        with self.database.exclusive():
            first = self.settings.get("next_sentence_id", 1)
            self.settings.set("next_sentence_id", first + count, durable=False)
        return range(first, first + count)

    def sweep(self) -> None:
        """Reclaim the invisible remains of an import that a crash cut short."""
        with self.intake_lock:
            sweep_incomplete_documents(self.database)

    def close(self) -> None:
        self.database.close()
        lock, self._file_lock = self._file_lock, None
        if lock is not None:
            # Unlinked while held, so that nobody locks a file that is about to vanish.
            # Windows refuses that, and there releasing removes the file.
            with suppress(OSError):
                Path(lock.lock_file).unlink()
            lock.release()

    def _claim(self, *, create: bool) -> None:
        path = self.path.resolve()
        if path.is_dir() or not (path.exists() or create):
            raise StoreError(
                tr("There is no project at {path}. Check the name of the file.", path=self.path)
            )
        if self.database.read_only:
            return
        if path.exists() and not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222):
            raise StoreError(
                tr(
                    "{path} is read-only, so edits could not be saved. "
                    "Make it writable, or open a copy.",
                    path=self.path,
                )
            )
        lock = FileLock(path.with_name(f"{path.name}.lock"), thread_local=False)
        try:
            lock.acquire(timeout=0)
            self._file_lock = lock
            if not path.exists():
                create_file(path)
        except Timeout:
            raise StoreError(
                tr(
                    "{path} is open in another window or command. Close that one first.",
                    path=self.path,
                )
            ) from None
        except OSError as error:
            raise StoreError(cannot_write(self.path, error)) from error
