"""PostgreSQL's errors in plain words."""

import json

import psycopg
from psycopg import errors
from sqlalchemy.exc import DBAPIError

from annotator._i18n import tr
from annotator._locations import Server
from annotator.store._database import (
    Conflict,
    Disconnected,
    LoginRefused,
    MalformedRow,
    StoreError,
)

CAUGHT = (DBAPIError, psycopg.Error, json.JSONDecodeError, MalformedRow)
# Only these SQLSTATEs pass with time; work that meets any other would be tried again for ever.
_CANNOT_STORE = ("25006", "53", "58")  # read-only, short of room, or a failing disk
_LOST = (
    "08",
    "25P03",
    "25P04",
    "40",
    "55P03",
    "57",
)  # cut off, in a deadlock, locked out, stopping
# A failure to connect has no code, only the server's words.
_ABOUT_THE_LOGIN = ("password", "authentication", "pg_hba", 'role "', 'database "')


def explain(caught: Exception, server: Server) -> Exception:
    """The user's version of an error; one that is a bug stays as it is."""
    error = caught.orig if isinstance(caught, DBAPIError) else caught
    if not isinstance(error, psycopg.Error):
        message = tr("The project at {server} is damaged. Restore a backup of it.", server=server)
        return StoreError(message)
    cause = error.diag.message_primary or str(error).partition("\n")[0].rpartition("failed: ")[2]
    cause = " ".join(cause.removeprefix("FATAL:").split()).rstrip(".")
    if isinstance(error, errors.InsufficientPrivilege):
        return StoreError(tr("The server does not allow you that. Ask the coordinator."))
    if isinstance(error, errors.UniqueViolation | errors.ForeignKeyViolation):
        return Conflict()
    state = error.sqlstate
    if state is None and any(words in cause for words in _ABOUT_THE_LOGIN):
        message = tr(
            "Cannot log in to {server}: {cause}. Check the database, the login and the password.",
            server=server,
            cause=cause,
        )
        return LoginRefused(message)
    if state and state.startswith(_CANNOT_STORE):
        return Disconnected(
            tr("{server} cannot store just now: {cause}.", server=server, cause=cause)
        )
    if state.startswith(_LOST) if state else isinstance(error, psycopg.OperationalError):
        return Disconnected(tr("{server} does not answer: {cause}.", server=server, cause=cause))
    if state and isinstance(error, psycopg.ProgrammingError):
        return caught
    return StoreError(tr("{server} refused that: {cause}.", server=server, cause=cause))
