"""Choosing the back end for a location."""

from collections.abc import Callable

from annotator._i18n import tr
from annotator._locations import Location, Server
from annotator._progress import Progress
from annotator.store._database import Database, StoreError
from annotator.store.sqlite._opening import create_file, open_file


def open_database(
    location: Location, create: bool, read_only: bool, progress: Progress
) -> Database:
    if isinstance(location, Server):
        from annotator.store.postgres._opening import open_server  # its driver is slow to load

        return open_server(location, create, read_only, progress)
    return open_file(location, create, read_only, progress)


def create_database(location: Location, fill: Callable[[Database], None]) -> None:
    """A new project, which appears filled or not at all."""
    if isinstance(location, Server):
        from annotator.store.postgres._opening import create_on_server

        create_on_server(location, fill)
    elif location.exists():
        raise StoreError(tr("{path} already exists. Choose another name.", path=location))
    else:
        create_file(location, fill)
