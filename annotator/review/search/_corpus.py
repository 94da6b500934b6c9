"""What a search needs to know of the text that it runs on, in a project or in a file."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from annotator._errors import InputError
from annotator._i18n import tr
from annotator._progress import Progress, silent
from annotator.analysis._concordance import Line
from annotator.analysis._frequencies import Texts
from annotator.analysis._term_matching import Contracted
from annotator.analysis._token_table import Modern, Row, TokenTable, Vocabulary
from annotator.corpus._fields import FieldList
from annotator.corpus._known_tagsets import recognise_tagset
from annotator.corpus._layers import NORM, TAG
from annotator.corpus._model import Document, Phrase, Sentence, Text
from annotator.corpus._tagset import Tagset
from annotator.corpus._written import NOT_TEXT, modern_words
from annotator.formats._comments import sentence_id
from annotator.formats._details import as_written, contractions
from annotator.formats._metadata_sheet import SHEETS
from annotator.formats._reading import ReadOptions, read_documents, telling
from annotator.review.search._contractions import contractions_in, in_columns
from annotator.review.search._corpus_index import Snapshot, snapshot_of, text_mask
from annotator.store._decisions import HAS_EVIDENCE
from annotator.store._project import StoredLayer
from annotator.taggers.layers._documents import values_in


class Source(NamedTuple):
    """Where a sentence is. `number` counts from 1 in its document."""

    document: str
    number: int
    own_id: str | None

    @property
    def id(self) -> str:
        return self.own_id or str(self.number)


class Corpus(ABC):
    """Beyond the `table`, each part is read only when a search needs it."""

    table: TokenTable
    remarks: Sequence[str] = ()  # on what its reader passed over

    @abstractmethod
    def tagset(self) -> Tagset | None: ...

    @abstractmethod
    def texts(self) -> Texts: ...

    @abstractmethod
    def is_text(self) -> np.ndarray:
        """A mask of the tokens that are counted."""

    @abstractmethod
    def sources(self, ids: Iterable[int]) -> dict[int, Source]: ...

    @abstractmethod
    def contracted(self) -> Contracted: ...

    @abstractmethod
    def values_in(self, layer: str) -> tuple[Vocabulary, np.ndarray]:
        """Each token's value in another layer."""

    def evidence(self) -> dict[int, set[int]]:
        """The positions that were cited, by the position of the decision."""
        return {}

    def as_read(self, line: Line) -> Line:
        """In the spelling that other commands give."""
        return line


class ProjectCorpus(Corpus):
    def __init__(
        self,
        layer: StoredLayer,
        progress: Progress = silent,
        snapshot: Snapshot | None = None,
    ) -> None:
        self.layer, self._project, self._progress = layer, layer.project, progress
        self.snapshot = snapshot or snapshot_of(layer, progress)
        self.table = self.snapshot.table

    def tagset(self) -> Tagset:
        return self.layer.tagset()

    def texts(self) -> Texts:
        return self._texts

    @cached_property
    def _texts(self) -> Texts:
        metadata, (_, documents, numbers) = self._project.metadata, self.snapshot
        stored = [text for id_ in np.unique(documents).tolist() for text in metadata.texts(id_)]
        starts = np.array([text.document_id << 32 | text.start for text in stored], np.int64)
        of_sentence = np.searchsorted(starts, documents << 32 | numbers - 1, "right") - 1
        named = [Text(metadata.name_of(text), text.fields) for text in stored]
        return Texts(metadata.fields, named, of_sentence)

    def is_text(self) -> np.ndarray:
        return text_mask(self.layer, self.table, self._progress)

    def sources(self, ids: Iterable[int]) -> dict[int, Source]:
        ids = list(ids)
        stored, found = self._project.sentences.with_source.get_many(ids), {}
        for id_ in ids:
            document_id, number = self.snapshot.source(id_)
            document = self._project.documents[document_id]
            own = sentence_id(document.format, stored[id_].source()) if id_ in stored else None
            found[id_] = Source(document.name, number, own)
        return found

    def contracted(self) -> Contracted:
        return contractions_in(self._project, self.table, self._progress)

    def values_in(self, layer: str) -> tuple[Vocabulary, np.ndarray]:
        other = snapshot_of(self._project.layer(layer), self._progress).table
        return other.tag_names, self.table.lined_up(other, other.tag)

    def evidence(self) -> dict[int, set[int]]:
        return {
            at: {at - place.token + citation.token for citation in decision.evidence}
            for place, _, decision in self.layer.decisions.scan(HAS_EVIDENCE)
            if (at := self.table.position(*place)) is not None
        }


class FileCorpus(Corpus):
    """A sentence's id in the table is its index among all that were read."""

    def __init__(self, path: Path, options: ReadOptions, layer: str = TAG) -> None:
        self._layer, self._path, self._options = layer, path, options
        self.has_sheets = False  # tables of metadata beside the files, which it does not read
        self._rows: list[Row] = []
        self._sources: list[Source] = []
        self._texts: list[Text] = []
        self._text_of_sentence: list[int] = []
        self._modern: list[str | None] = []
        self._tags: list[str | None] = []
        self._contractions: dict[int, list[Phrase]] = {}
        self._read_otherwise: dict[int, list[str]] = {}
        self.remarks = remarks = list[str]()
        for document in telling(read_documents(path, options), remarks.append):
            self._read(document)
        fields = FieldList(())
        texts = [Text(name, fields.take(values)) for name, values in self._texts]
        self.described = Texts(fields.fields(), texts, np.array(self._text_of_sentence, np.int64))
        self.table = TokenTable.build([self._rows])
        if any(self._modern):
            names = Vocabulary()
            self.table = self.table.with_modern(Modern(names, names.encode(self._modern)))

    def _read(self, document: Document) -> None:
        first, first_row, self._is_read_modern = len(self._texts), len(self._rows), True
        self.has_sheets |= SHEETS in document.recipe
        for number, sentence in enumerate(document.sentences, 1):
            if sentence.opens or number == 1:
                self._texts.append(sentence.opens or Text("", {}))
            self._text_of_sentence.append(len(self._texts) - 1)
            own_id = sentence_id(document.format, sentence)
            self._sources.append(Source(document.name, number, own_id))
            self._add(document, sentence)
        # A file that is read as written differs from that only in its stretches, best shown whole.
        for row in () if self._is_read_modern else range(first_row, len(self._rows)):
            self._read_otherwise.pop(row, None)
        its = self._texts[first:]
        for number, text in enumerate(its, 1):
            unnamed = f"{document.name} ({number})" if its[1:] else document.name
            self._texts[first + number - 1] = text._replace(name=text.name or unnamed)

    def _add(self, document: Document, sentence: Sentence) -> None:
        written, count = as_written(document.format, document.kept, sentence), len(sentence.words)
        values = sentence.tags
        if self._layer == NORM:
            values = written.layers[NORM]
        elif self._layer != TAG:
            values = values_in(document, sentence, [self._layer]).get(self._layer, [None] * count)
        if written.words != sentence.words and self._layer != NORM:
            self._read_otherwise[len(self._rows)] = sentence.words
        if any(modern := written.layers[NORM]):
            self._is_read_modern &= modern_words(sentence.words, modern) == sentence.words
        if found := contractions(document.format, written):
            self._contractions[len(self._rows)] = found
        self._modern += written.layers[NORM]
        self._tags += sentence.tags
        self._rows.append(Row(len(self._rows), written.words, values, [False] * count, [0] * count))

    def tagset(self) -> Tagset | None:
        return recognise_tagset(Counter(tag for row in self._rows for tag in row.tags if tag))

    def texts(self) -> Texts:
        return self.described

    def is_text(self) -> np.ndarray:
        return np.array([tag not in NOT_TEXT for tag in self._tags], bool)

    def sources(self, ids: Iterable[int]) -> dict[int, Source]:
        return {id_: self._sources[id_] for id_ in ids}

    def contracted(self) -> Contracted:
        return in_columns(self.table, self._contractions)

    def values_in(self, layer: str) -> tuple[Vocabulary, np.ndarray]:
        other = FileCorpus(self._path, self._options, layer).table
        if not other.tag.any():
            raise InputError(str(self._path), None, tr("It has no {layer}.", layer=layer))
        return other.tag_names, self.table.lined_up(other, other.tag)

    def as_read(self, line: Line) -> Line:
        return line._replace(words=self._read_otherwise.get(line.sentence_id, line.words))
