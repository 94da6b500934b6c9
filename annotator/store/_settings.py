"""A project's named JSON values, read from memory and written through to the file."""

import copy
from typing import Any

from sqlalchemy import Connection, bindparam, insert, select, update

from annotator.store._database import Database
from annotator.store._schema import settings

_UPDATE = update(settings).where(settings.c.name == bindparam("wanted"))


def write_setting(connection: Connection, name: str, value: Any) -> None:
    if not connection.execute(_UPDATE, {"wanted": name, "value": value}).rowcount:
        connection.execute(insert(settings), {"name": name, "value": value})


def read_setting(connection: Connection, name: str, default: Any = None) -> Any:
    value = connection.scalar(select(settings.c.value).where(settings.c.name == name))
    return default if value is None else value


class Settings:
    def __init__(self, database: Database) -> None:
        self._database = database
        with database.reading() as connection:
            self._values: dict[str, Any] = {
                row.name: row.value for row in connection.execute(select(settings))
            }

    def get(self, name: str, default: Any = None) -> Any:
        value = self._values.get(name)
        return default if value is None else copy.deepcopy(value)

    def set(self, name: str, value: Any, *, durable: bool = True) -> None:
        self.update({name: value}, durable=durable)

    def update(self, values: dict[str, Any], *, durable: bool = True) -> None:
        with self._database.writing(durable=durable) as connection:
            for name, value in values.items():
                write_setting(connection, name, value)
        self.remember(values)

    def remember(self, values: dict[str, Any]) -> None:
        """Take note of values that a committed transaction wrote with `write_setting`."""
        self._values.update(copy.deepcopy(values))
