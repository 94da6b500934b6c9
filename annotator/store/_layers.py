"""The layers that a project names, each with the values that it allows."""

from collections.abc import Iterator

from sqlalchemy import select

from annotator.corpus._layers import LAYERS
from annotator.corpus._tagset import Tagset
from annotator.store._counters import Counters
from annotator.store._database import Database
from annotator.store._schema import layers


class Layers:
    def __init__(self, database: Database, counters: Counters) -> None:
        self._database = database
        self._counters = counters
        self.reload()

    def reload(self) -> None:
        self._tagsets = {row.name: row.tagset for row in self._database.rows(select(layers))}

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(self._tagsets, key=[*LAYERS, *self._tagsets].index))

    def tagset(self, layer: str) -> Tagset:
        stored = self._tagsets.get(layer)
        return Tagset.from_json(stored) if stored else Tagset("derived")

    def set_tagset(self, layer: str, tagset: Tagset) -> None:
        """This adds the layer, if it is new."""
        row = {"name": layer, "tagset": tagset.to_json()}

        def remember() -> None:
            self._tagsets[layer] = row["tagset"]

        def write() -> None:
            with self._database.writing() as connection:
                self._counters.note_setup()
                connection.execute(self._database.upsert(layers), row)
                self._database.after_commit(remember)

        if self._database.keeps_window_waiting:  # a key may add a tag
            remember()
            self._database.later(write)
        else:
            write()
