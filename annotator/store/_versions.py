"""The project's format version: creating a file, and bringing an older one up to date."""

import secrets
from pathlib import Path

from sqlalchemy import inspect, text

from annotator._i18n import tr
from annotator.store._backups import back_up
from annotator.store._database import DamagedProject, Database, StoreError

FORMAT_VERSION = 1
MIGRATIONS = Path(__file__).parent / "_migrations"


def create_file(path: Path) -> None:
    """Make an empty project, which appears whole or not at all."""
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")
    draft.touch()
    try:
        database = Database(draft)
        try:
            _migrate(database)
        finally:
            database.close()
        # SQLite would replay the log of a deleted namesake into the new file.
        for suffix in ("-wal", "-shm", "-journal"):
            path.with_name(path.name + suffix).unlink(missing_ok=True)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def stored_version(database: Database) -> int:
    with database.reading() as connection:
        if not {"alembic_version", "sentences"} <= set(inspect(connection).get_table_names()):
            raise DamagedProject(database.path)
        version = str(connection.scalar(text("SELECT version_num FROM alembic_version")))
    if not version.isdecimal():
        raise DamagedProject(database.path)
    return int(version)


def bring_up_to_date(database: Database) -> None:
    version = stored_version(database)
    if version > FORMAT_VERSION:
        raise StoreError(
            tr(
                "{path} was saved by a newer version of annotator (format {version}). "
                "Upgrade annotator to open it.",
                path=database.path,
                version=version,
            )
        )
    if version < FORMAT_VERSION:
        if database.read_only:
            raise StoreError(
                tr(
                    "{path} has an older format. Open it in the window once to upgrade it.",
                    path=database.path,
                )
            )
        back_up(database, label=f"format-{version}")
        _migrate(database)


def _migrate(database: Database) -> None:
    # Alembic takes a third of a second to import, and most openings do not need it.
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    with database.writing() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, str(FORMAT_VERSION))
