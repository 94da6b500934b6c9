"""Logging in to a project on a server, upgrading it, and making one in an empty database."""

import secrets
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, closing
from importlib import import_module
from pathlib import Path

from sqlalchemy import Connection, delete, insert, inspect, select, text

from annotator._i18n import tr
from annotator._locations import Server
from annotator._progress import Progress
from annotator.store import _schema
from annotator.store._database import Database, LoginRefused, StoreError
from annotator.store._schema import people, settings
from annotator.store._team import Duty
from annotator.store._versions import FORMAT_VERSION, create_tables, migrate, stored_version
from annotator.store.postgres._database import PostgresDatabase
from annotator.store.postgres._passwords import with_password
from annotator.store.postgres._securing import (
    find_schema,
    move_tables,
    safe_schema,
    secure,
    unsecure,
)
from annotator.store.sqlite._database import SqliteDatabase
from annotator.store.sqlite._opening import create_file

_FIRST_ON_A_SERVER = 2  # format
_A_WHOLE_PROJECT = 10**6  # sentences
_OWNER = text("""SELECT pg_get_userbyid(relowner), pg_has_role(relowner, 'USAGE')
    FROM pg_class WHERE oid = to_regclass('sentences')""")


def open_server(server: Server, create: bool, read_only: bool, progress: Progress) -> Database:
    with ExitStack() as on_failure:
        database = PostgresDatabase(with_password(server), read_only=read_only)
        on_failure.callback(database.close)
        if not _log_in(database):
            if not create:
                raise StoreError(
                    tr(
                        "There is no project at {server}. Put one there with “annotator copy”.",
                        server=server,
                    )
                )
            _create(database, lambda empty: None)
        if (version := stored_version(database, server)) < _FIRST_ON_A_SERVER:
            raise StoreError(
                tr(
                    "{server} has format {version}, which this version of annotator cannot use. "
                    "Use the same version as your team.",
                    server=server,
                    version=version,
                )
            )
        if not database.rows(select(people).filter_by(name=database.login)):
            raise LoginRefused(
                tr("{name} is not on this team. Ask the coordinator.", name=database.login)
            )
        if version < FORMAT_VERSION and read_only:
            return _upgraded_copy(database, progress)
        if version < FORMAT_VERSION:
            _upgrade(database, progress)
        on_failure.pop_all()
    return database


def create_on_server(server: Server, fill: Callable[[Database], None]) -> None:
    with closing(PostgresDatabase(with_password(server), read_only=False)) as database:
        if _log_in(database):
            raise StoreError(tr("{server} is not empty. Use a new database.", server=server))
        _create(database, fill)


def _log_in(database: PostgresDatabase) -> bool:
    """Whether the database holds anything."""
    with database.reading() as connection:
        database.login = connection.scalars(text("SELECT session_user")).one()
        schema = find_schema(connection)
    database.schema = schema or database.schema
    return schema is not None


def _create(database: PostgresDatabase, fill: Callable[[Database], None]) -> None:
    with database.writing() as connection:
        database.allow_for(_A_WHOLE_PROJECT)
        database.use_schema(safe_schema(connection))
        create_tables(database)
        fill(database)
        coordinator = {"name": database.login, "role": Duty.COORDINATOR}
        connection.execute(database.upsert(people), coordinator)
        for table in (_schema.documents, _schema.models):
            sequence = f"pg_get_serial_sequence('{table.name}', 'id')"
            connection.execute(text(f"SELECT setval({sequence}, max(id)) FROM {table.name}"))
        _finish(database, connection)


def _upgrade(database: PostgresDatabase, progress: Progress) -> None:
    """In one transaction, and only for the owner of the tables."""
    with database.writing() as connection:
        owner, is_ours = connection.execute(_OWNER).one()
        if not is_ours:
            raise StoreError(
                tr(
                    "{server} was made by an older version of annotator. "
                    "Ask {name} to open it once with this version, which upgrades it.",
                    server=database.location,
                    name=owner,
                )
            )
        database.allow_for(_A_WHOLE_PROJECT)
        old = database.schema
        database.use_schema("pg_catalog")
        unsecure(connection, old)
        if (new := safe_schema(connection)) != old:
            move_tables(connection, old, new)
        database.use_schema(new)
        migrate(database, progress)
        _finish(database, connection)


def _finish(database: PostgresDatabase, connection: Connection) -> None:
    # It names the outboxes, which must not be taken for those of an earlier project here.
    if not connection.scalar(select(settings.c.value).filter_by(name="identity")):
        identity = {"name": "identity", "value": secrets.token_hex(8)}
        connection.execute(database.upsert(settings), identity)
    secure(connection, database.schema)
    connection.execute(text("ANALYZE " + ", ".join(_schema.metadata.tables)))


def _upgraded_copy(old: PostgresDatabase, progress: Progress) -> Database:
    """A reader must leave the server as it is, so it reads a copy that goes when it closes."""

    def fill(copy: Database) -> None:
        with old.reading() as source, copy.writing() as target:
            tables, there = _schema.metadata.sorted_tables, inspect(source)
            for done, table in enumerate(tables):
                progress(done / len(tables), tr("Upgrading the project"))
                target.execute(delete(table))
                if there.has_table(table.name):
                    columns = [table.c[each["name"]] for each in there.get_columns(table.name)]
                    rows = source.execute(select(*columns).execution_options(yield_per=100))
                    for page in rows.partitions():
                        target.execute(insert(table), [row._asdict() for row in page])
            import_module("annotator.store._migrations.versions._0003_merging").fill(target)

    with ExitStack() as on_failure:
        path = Path(on_failure.enter_context(tempfile.TemporaryDirectory())) / "copy.annotator"
        create_file(path, fill)
        upgraded = SqliteDatabase(path, read_only=True)
        upgraded.location, upgraded.login = old.location, old.login
        upgraded.after_closing.push(on_failure.pop_all())
    return upgraded
