"""What every back end provides: transactions, and errors in plain words."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Executable, Insert, Row, Table

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator._locations import Location
from annotator._progress import Progress
from annotator.store._edits import Written
from annotator.store._moves import TextChange


class StoreError(AnnotatorError):
    """The project could not be read or written; the step that met it had no effect."""


class MalformedRow(ValueError):
    """Damage that the database's own checks cannot see."""


class Conflict(AnnotatorError):
    """What a write was based on has changed since it was read; the write had no effect."""

    def __init__(self) -> None:
        super().__init__(
            tr("That has changed since you saw it, so nothing was done. Check it and try again.")
        )


class Disconnected(StoreError):
    """The server does not answer. A write that met this may have been stored, or not."""


class NotAtHand(Disconnected):
    """The step would have had to wait for the server, and did nothing. It may be tried again."""

    def __init__(self) -> None:
        super().__init__(tr("That has not come from the server yet. Try again in a moment."))


class LoginRefused(StoreError):
    """The server answers, but not to this name and password."""


class DamagedProject(StoreError):
    def __init__(self, path: Path) -> None:
        super().__init__(path)

    def __str__(self) -> str:
        return tr(
            "{path} is damaged, or is not an annotator project. "
            "Open a backup with File ▸ More ▸ Restore a backup.",
            path=self.args[0],
        )


class ProjectReplaced(StoreError):
    """Another file took the open project's place. Work goes on in `rescued`, if there is one."""

    def __init__(self, message: str, rescued: Path | None) -> None:
        super().__init__(message)
        self.rescued = rescued


class Database(ABC):
    """Any thread may read while one writes. `warnings` are for whoever opened the project."""

    def __init__(self, location: Location, *, read_only: bool) -> None:
        self.location = location
        self.login: str | None = None  # who the back end knows the person to be, if it does
        self._intake_lock = threading.Lock()
        self.read_only = read_only
        self.warnings: list[str] = []
        self.watchers: list[Callable[[Written], object]] = []
        self._write_lock = threading.RLock()
        self._open_write: tuple[Connection, list[Callable[[], object]]] | None = None

    @abstractmethod
    def reading(self) -> AbstractContextManager[Connection]:
        """One consistent view of what is committed."""

    @abstractmethod
    def _transaction(self, *, durable: bool) -> AbstractContextManager[Connection]: ...

    @abstractmethod
    def upsert(self, table: Table) -> Insert:
        """An insert that replaces any row with the same primary key."""

    @abstractmethod
    def change_text(self, change: TextChange) -> None:
        """Replace sentences, leaving them with no annotation by `change.owner`."""

    @abstractmethod
    def check(self) -> None:
        """Raise if the project can no longer be reached. Cheap enough to call often."""

    @abstractmethod
    def back_up(self, progress: Progress) -> None: ...

    @abstractmethod
    def close(self) -> None: ...

    @contextmanager
    def writing(self, *, durable: bool = True) -> Iterator[Connection]:
        """One transaction, which any begun inside it joins.

        Without `durable` it survives a crash but perhaps not a power cut.
        """
        with self._write_lock:
            if self._open_write is not None:
                yield self._open_write[0]
                return
            callbacks: list[Callable[[], object]] = []
            try:
                with self._transaction(durable=durable) as connection:
                    self._open_write = (connection, callbacks)
                    yield connection
            finally:
                self._open_write = None
            for callback in callbacks:
                callback()

    def rows(self, query: Executable, **values: object) -> Sequence[Row[*tuple[Any, ...]]]:
        """One query, in a reading of its own."""
        with self.reading() as connection:
            return connection.execute(query, values).all()

    def column(self, query: Executable, **values: object) -> list[Any]:
        return [row[0] for row in self.rows(query, **values)]

    def write(self, statement: Executable, *rows: dict[str, Any], durable: bool = True) -> None:
        """One statement, in a transaction of its own unless one is under way."""
        with self.writing(durable=durable) as connection:
            connection.execute(statement, rows or None)

    def after_commit(self, callback: Callable[[], object]) -> None:
        """Inside `writing`: bring memory in step with the write, before any other can begin."""
        assert self._open_write is not None
        self._open_write[1].append(callback)

    @contextmanager
    def intake(self) -> Iterator[None]:
        """Held through an import, so that nobody sweeps it away as unfinished."""
        with self._intake_lock:
            yield

    # What matters only where the database is far away, and has other writers.

    def without_login(self, names: Collection[str]) -> list[str]:
        """Those who could not connect under exactly that name."""
        return []

    def together(self, connection: Connection) -> AbstractContextManager[object]:
        """Send statements whose results are not read in one round trip."""
        return nullcontext()

    def allow_for(self, sentences: int) -> None:
        """Inside `writing`: this one is large, so a pause in it does not mean that we are gone."""
        return

    @contextmanager
    def at_hand(self, only: bool = True) -> Iterator[None]:
        """Meanwhile, in a window on a server, this thread raises `NotAtHand` rather than wait."""
        yield

    @property
    def is_at_hand_only(self) -> bool:
        return False

    @property
    def keeps_window_waiting(self) -> bool:
        """Whether this is the thread of a window on a server."""
        return False

    def go_live(self, poll: Callable[[], None]) -> None:
        """From a window's thread: `poll` in the background, and put off what is done `later`."""
        return

    def poll_soon(self) -> None:
        return

    def wait_for_sending(self, seconds: float) -> None:
        return

    def tidy(self) -> None:
        """Call it from a job now and then."""
        return

    def later(self, work: Callable[[], None]) -> None:
        work()

    @property
    def trouble(self) -> str:
        """Why the database cannot be reached just now, if it cannot."""
        return ""

    def announce(self, written: Written) -> None:
        for watcher in list(self.watchers):
            watcher(written)
