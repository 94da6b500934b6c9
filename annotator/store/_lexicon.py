"""A project's lexicon. It is large, so it is stored as a model is: in pieces, apart from edits."""

import io
import zlib
from collections.abc import Sequence

from annotator._errors import InputError
from annotator._i18n import tr
from annotator.corpus._lexicon import Lexicon
from annotator.store._models import Models
from annotator.store._project import Project
from annotator.store._records import SHARED, StoredModel

_KIND = "lexicon"


class LexiconStore:
    def __init__(self, project: Project) -> None:
        self._name = project.name
        self._models = Models(project.database, _KIND, SHARED)

    def record(self) -> StoredModel | None:
        """Its `options` hold the `files` that it came from, and its number of `entries`."""
        return next(reversed(self._models.all()), None)

    def load(self) -> Lexicon | None:
        if (record := self.record()) is None:
            return None
        stream = io.BytesIO()
        self._models.copy_to(record.id, stream)
        try:
            return Lexicon(zlib.decompress(stream.getvalue()))
        except zlib.error as error:
            cause = tr("The stored lexicon is damaged.")
            raise InputError(self._name, None, cause, tr("Load it again.")) from error

    def replace(self, lexicon: Lexicon | None, files: Sequence[str] = ()) -> None:
        older = self._models.all()
        if lexicon is not None:
            self._models.add(
                io.BytesIO(zlib.compress(lexicon.lines, 3)),
                tagger=_KIND,
                options={"files": list(files), "entries": len(lexicon)},
                origin="imported",
                revision=0,
                trained_tokens=0,
                held_out_tokens=0,
                held_out_accuracy=None,
            )
        for record in older:
            self._models.forget(record.id)
        self._models.prune([])
