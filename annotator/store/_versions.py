"""The project's format version: making the tables, and bringing older ones up to date."""

from pathlib import Path

from sqlalchemy import insert, inspect, select

from annotator._i18n import tr
from annotator._progress import Progress
from annotator.corpus._layers import TAG
from annotator.store import _counters, _schema
from annotator.store._database import Database, MalformedRow, StoreError

FORMAT_VERSION = 3
_MIGRATIONS = Path(__file__).parent / "_migrations"


def create_tables(database: Database) -> None:
    with database.writing() as connection:
        _schema.metadata.create_all(connection, checkfirst=False)
        _schema.version.create(connection)
        connection.execute(insert(_schema.version), {"version_num": str(FORMAT_VERSION)})
        connection.execute(insert(_schema.layers), {"name": TAG, "tagset": None})
        zeros = [{"name": name, "value": 0} for name in _counters.NAMES]
        connection.execute(insert(_schema.counters), zeros)


def stored_version(database: Database, name: object) -> int:
    """It refuses a format that is too new; `name` is for that message."""
    with database.reading() as connection:
        if not {"alembic_version", "sentences"} <= set(inspect(connection).get_table_names()):
            raise MalformedRow
        version = str(connection.scalar(select(_schema.version)))
        if not version.isdecimal():
            raise MalformedRow
    if int(version) > FORMAT_VERSION:
        raise StoreError(
            tr(
                "{path} was saved by a newer version of annotator (format {version}). "
                "Upgrade annotator to open it.",
                path=name,
                version=version,
            )
        )
    return int(version)


def migrate(database: Database, progress: Progress) -> None:
    """In one transaction."""
    # Alembic takes a third of a second to import, and most openings do not need it.
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    config.attributes["progress"] = lambda share: progress(share, tr("Upgrading the project"))
    with database.writing() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, str(FORMAT_VERSION))
