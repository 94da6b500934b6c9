"""A project as seen in one of its layers, so that whatever reads tags can read any layer."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from annotator.corpus._tagset import Tagset
from annotator.store._cases import CaseQueue
from annotator.store._decisions import Decisions
from annotator.store._documents import Documents
from annotator.store._project import Address, Project
from annotator.store._records import MAIN_LAYER, StoredDocument
from annotator.store._sentences import Sentences


def in_layer(project: Project, layer: str) -> Project:
    """Its sentences, decisions, progress, tagset, queues and address are then that layer's."""
    whole = project.whole if isinstance(project, _LayerView) else project
    if layer == MAIN_LAYER:
        return whole
    views: dict[tuple[str, str], _LayerView] = vars(whole).setdefault("_layer_views", {})
    if (whole.person, layer) not in views:
        views[whole.person, layer] = _LayerView(whole, layer)
    return views[whole.person, layer]


class _LayerAddress(Address):
    layer: str

    def read(self) -> Project:
        return in_layer(super().read(), self.layer)


class _LayerView(Project):
    def __init__(self, whole: Project, layer: str) -> None:
        self.whole, self._layer = whole, layer
        self.address = address = _LayerAddress(*whole.address)
        address.layer = layer
        self.documents = _LayerDocuments(whole, layer)
        self._readers = (whole.sentences, whole.sentences_of(layer))
        self.decisions = Decisions(whole.database, layer, whole.person)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.whole, name)

    @property
    def sentences(self) -> Sentences:  # type: ignore[override]
        if self._readers[0] is not self.whole.sentences:  # the project has gone live on a server
            self._readers = (self.whole.sentences, self.whole.sentences_of(self._layer))
        return self._readers[1]

    def tagset(self) -> Tagset:
        return self.layers.tagset(self._layer)

    def queue(self, name: str, layer: str = "") -> CaseQueue:
        return self.whole.queue(name, layer or self._layer)


class _Recounted(Documents):
    """The project's documents, with another count of what is verified."""

    _whole: Project

    def __getattr__(self, name: str) -> Any:
        return getattr(self._whole.documents, name)

    def __iter__(self) -> Iterator[StoredDocument]:
        return (self[document.id] for document in self._whole.documents)


class LeastVerified(_Recounted):
    """The documents, each with its count in whichever of some layers is least verified."""

    def __init__(self, project: Project, layers: Callable[[], Iterable[str]]) -> None:
        self._whole, self._layers = project, layers

    def __getitem__(self, document_id: int) -> StoredDocument:
        each = (in_layer(self._whole, layer).documents[document_id] for layer in self._layers())
        return min(each, key=lambda document: document.verified)


class _LayerDocuments(_Recounted):
    """The same documents, with the count of what is verified in the layer."""

    def __init__(self, whole: Project, layer: str) -> None:
        self._whole, self._layer = whole, layer

    def __getitem__(self, document_id: int) -> StoredDocument:
        documents = self._whole.documents
        document = documents[document_id]
        return replace(document, verified=documents.verified_in(self._layer, document))
