"""Connections that give up on a silent server, and that a pooler such as PgBouncer can serve."""

import time
from collections.abc import Callable, Generator
from typing import Any, TypeVar

import psycopg
from psycopg.conninfo import conninfo_to_dict

from annotator._i18n import tr
from annotator._locations import Server

Result = TypeVar("Result")

# No `options`, which a pooler refuses: the server's side is set in each transaction.
_DEFAULTS = {
    "connect_timeout": 5,
    "keepalives_idle": 5,
    "keepalives_interval": 2,
    "keepalives_count": 3,
    "tcp_user_timeout": 10_000,
    "application_name": "annotator",
    "client_encoding": "UTF8",
}
_SHORTEST_CONNECT_TIMEOUT = 2


class _Pipeline(psycopg.Pipeline):
    """psycopg ends a batch with a Flush after its Sync. That stops the server's timer for idle
    transactions, so a client that vanished just then would keep its locks.
    """

    def _exit_gen(self) -> Generator[Any, Any, None]:
        try:
            yield from self._sync_gen()
        except psycopg.Error:
            yield from self._fetch_gen(flush=True)
            raise


class _Watched(psycopg.Connection[Any]):
    """A paused server's system still acknowledges every packet, so TCP never gives up on it."""

    gives_up: Callable[[float], bool]

    def wait(self, gen: Any, *arguments: Any, **named: Any) -> Any:
        if self._pipeline:
            self._pipeline.__class__ = _Pipeline  # `executemany` makes its own, with no hook
        return super().wait(self._watched(gen), *arguments, **named)

    def _watched(self, steps: Generator[Any, Any, Result]) -> Generator[Any, Any, Result]:
        heard_at = time.monotonic()
        try:
            awaited = next(steps)
            while True:
                if ready := (yield awaited):
                    heard_at = time.monotonic()
                elif self.gives_up(time.monotonic() - heard_at):
                    self.pgconn.finish()
                    raise psycopg.OperationalError(tr("it has gone silent"))
                awaited = steps.send(ready)
        except StopIteration as end:
            return end.value


def connect(server: Server, gives_up: Callable[[float], bool]) -> psycopg.Connection[Any]:
    """`gives_up` is asked several times a second, with how long the server has been silent."""
    options: dict[str, Any] = _DEFAULTS | conninfo_to_dict(server.url)
    if gives_up(_SHORTEST_CONNECT_TIMEOUT):
        options["connect_timeout"] = _SHORTEST_CONNECT_TIMEOUT
    # Transactions are begun by hand. A pooler may give each to another session, unprepared.
    connection = _Watched.connect(
        **options, password=server.password, autocommit=True, prepare_threshold=None
    )
    connection.gives_up = gives_up
    return connection
