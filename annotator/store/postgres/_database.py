"""Connections to a project on a PostgreSQL server."""

import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from typing import Any, cast

import msgspec
import psycopg
from sqlalchemy import Connection, Insert, Table, create_engine, text
from sqlalchemy.dialects.postgresql import insert

from annotator._i18n import tr
from annotator._locations import Server
from annotator._progress import Progress
from annotator.store._database import Database, Disconnected, NotAtHand, StoreError
from annotator.store._edits import Written
from annotator.store._moves import TextChange
from annotator.store._schema import SEPARATOR
from annotator.store.postgres._connecting import connect
from annotator.store.postgres._errors import CAUGHT, explain
from annotator.store.postgres._link import Link

_SETTINGS = {"lock_timeout": "30s", "jit": "off"}
# A client that vanishes in the middle of a write loses its locks after this many seconds.
_SILENCE_IN_AN_EDIT, _SILENCE_IN_OTHER_WRITES = 8, 60
_SENTENCES_A_SECOND = 200  # slower than any client works
# Where that timer does not run: in the middle of a batch, and for the lock of an import.
_KEEPALIVES = {"tcp_keepalives_idle": 5, "tcp_keepalives_interval": 2, "tcp_keepalives_count": 3}
_INTAKE_LOCK = 0x616E6E6F  # any number that every client agrees on
_CHANGE_TEXT = text(
    "SELECT change_text(:owner, :revision, CAST(:old AS integer[]),"
    " CAST(:new AS jsonb), CAST(:moves AS jsonb))"
)


@cache
def _upsert(table: Table) -> Insert:
    statement = insert(table)
    rest = {each.name: statement.excluded[each.name] for each in table.c if not each.primary_key}
    return statement.on_conflict_do_update(constraint=table.primary_key, set_=rest)


def _setting(**values: object) -> str:
    return "; ".join(f"SET LOCAL {name} = '{value}'" for name, value in values.items())


class _ThreadState(threading.local):
    is_writing = at_hand = False


class PostgresDatabase(Database):
    def __init__(self, server: Server, *, read_only: bool) -> None:
        super().__init__(server, read_only=read_only)
        self._server = server
        self._link: Link | None = None
        self._closed = False
        self._thread = _ThreadState()
        self.schema = "pg_catalog"  # until logging in has found the project's
        self._engine = create_engine(
            "postgresql+psycopg://",
            creator=lambda: connect(server, self._gives_up),
            pool_size=8,
            max_overflow=-1,
            use_native_hstore=False,
        )

    def _gives_up(self, silence: float) -> bool:
        return self._link is not None and self._link.gives_up(silence)

    @contextmanager
    def _connection(self, level: str, **settings: object) -> Iterator[Connection]:
        if self._closed:
            raise StoreError(
                tr("{path} has been closed. Open it again to go on.", path=self._server)
            )
        begin = f"BEGIN ISOLATION LEVEL {level}; " + _setting(
            search_path=self.schema, **_SETTINGS, **settings
        )
        try:
            with self._engine.connect() as connection:
                connection.exec_driver_sql(begin)
                yield connection
        except CAUGHT as error:
            explained = explain(error, self._server)
            if isinstance(explained, Disconnected):
                self._engine.dispose()  # the other idle connections went with it
                if self._link is not None:
                    self._link.note_loss(explained)
            raise explained from None

    def reading(self) -> AbstractContextManager[Connection]:
        self._see_own_edits()
        return self._connection("REPEATABLE READ")

    @contextmanager
    def writing(self, *, durable: bool = True) -> Iterator[Connection]:
        self._see_own_edits()
        was_writing, self._thread.is_writing = self._thread.is_writing, True
        try:
            with super().writing(durable=durable) as connection:
                yield connection
        finally:
            self._thread.is_writing = was_writing

    @contextmanager
    def _transaction(self, *, durable: bool) -> Iterator[Connection]:
        if self.read_only:
            raise StoreError(tr("The server does not allow you that. Ask the coordinator."))
        silence = _SILENCE_IN_AN_EDIT if durable else _SILENCE_IN_OTHER_WRITES
        limit = {"idle_in_transaction_session_timeout": f"{silence}s"}
        with self._connection("READ COMMITTED", **limit, **_KEEPALIVES) as connection:
            yield connection
            connection.commit()

    def allow_for(self, sentences: int) -> None:
        if seconds := sentences // _SENTENCES_A_SECOND:
            with self.writing() as connection:
                limit = f"{_SILENCE_IN_AN_EDIT + seconds}s"
                connection.exec_driver_sql(_setting(idle_in_transaction_session_timeout=limit))

    def use_schema(self, schema: str) -> None:
        """Inside `writing`."""
        self.schema = schema
        with self.writing() as connection:
            connection.exec_driver_sql(_setting(search_path=schema))

    @contextmanager
    def at_hand(self, only: bool = True) -> Iterator[None]:
        before, self._thread.at_hand = self._thread.at_hand, only and self.keeps_window_waiting
        try:
            yield
        finally:
            self._thread.at_hand = before

    @property
    def is_at_hand_only(self) -> bool:
        return self._thread.at_hand

    @property
    def keeps_window_waiting(self) -> bool:
        return self._link is not None and threading.current_thread() is self._link.window

    def _see_own_edits(self) -> None:
        if self._thread.at_hand:
            raise NotAtHand
        if self._link is not None and not self._thread.is_writing:
            self._link.catch_up()

    def without_login(self, names: Collection[str]) -> list[str]:
        logins = self.column(text("SELECT rolname FROM pg_roles WHERE rolcanlogin"))
        return [name for name in names if name not in logins]

    def together(self, connection: Connection) -> AbstractContextManager[object]:
        return _driver(connection).pipeline()

    def upsert(self, table: Table) -> Insert:
        return _upsert(table)

    def change_text(self, change: TextChange) -> None:
        new = [
            {"id": each.id, "document_id": each.document_id, "position": each.position}
            | {"words": SEPARATOR.join(each.words), "kept": each.kept}
            for each in change.new
        ]
        values = {
            "owner": change.owner,
            "revision": change.revision,
            "old": [each.id for each in change.old],
            "new": msgspec.json.encode(new).decode(),
            "moves": msgspec.json.encode([move._asdict() for move in change.moves]).decode(),
        }
        self.write(_CHANGE_TEXT, values)

    @contextmanager
    def intake(self) -> Iterator[None]:
        with super().intake(), self._connection("READ COMMITTED", **_KEEPALIVES) as holder:
            if not holder.scalar(text(f"SELECT pg_try_advisory_xact_lock({_INTAKE_LOCK})")):
                raise StoreError(tr("Somebody else is importing. Try again when they have done."))
            yield

    def go_live(self, poll: Callable[[], None]) -> None:
        self._link = Link(poll, lambda: self.announce(Written(link_changed=True)))
        self._link.start()

    def poll_soon(self) -> None:
        if self._link is not None:
            self._link.poll_soon()

    def wait_for_sending(self, seconds: float) -> None:
        if self._link is not None:
            self._link.wait(seconds)

    def later(self, work: Callable[[], None]) -> None:
        work() if self._link is None or self._thread.is_writing else self._link.send(work)

    @property
    def trouble(self) -> str:
        return str(self._link.trouble or "") if self._link else ""

    def check(self) -> None:
        """The link notices a loss by itself."""

    def back_up(self, progress: Progress) -> None:
        raise StoreError(
            tr("A server is backed up with pg_dump, or copied to a file with “annotator copy”.")
        )

    def close(self) -> None:
        if self._link is not None:
            self._link.close()
        self._closed = True
        self._engine.dispose()


def _driver(connection: Connection) -> psycopg.Connection[Any]:
    return cast("psycopg.Connection[Any]", connection.connection.driver_connection)
