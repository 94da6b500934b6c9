"""A project, for the public API."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice, repeat
from os import fspath
from pathlib import Path
from typing import Any, Self
from warnings import warn

from annotator._api_sentence import Sentence, layers_named
from annotator._api_team import FilePath, Team, document_named, merge_result
from annotator._errors import AnnotatorError
from annotator._locations import locate, without_password
from annotator._progress import silent
from annotator.corpus._layers import TAG, ValueKind, kind_of, parse_layers
from annotator.corpus._values import as_known, refuse_repeats
from annotator.formats._reading import ReadOptions, read_documents, telling
from annotator.gui.widgets._exhibit_files import save_as
from annotator.review._session import Session
from annotator.review.layers._reading import other_layers, values_of
from annotator.review.metadata._listing import run_metadata
from annotator.review.operations._decisions import retag
from annotator.review.search._corpus import ProjectCorpus
from annotator.review.team._exporting import export_set
from annotator.review.team._updating import plan_for
from annotator.review.team._working import as_coordinator
from annotator.review.transfer._importing import Standing, convention_of, import_documents
from annotator.review.transfer._taking_up import take_up
from annotator.review.workbench._asking import Question
from annotator.review.workbench._contrasting import asked_contrast
from annotator.review.workbench._matrix import asked_matrix
from annotator.store import _project
from annotator.store._records import Place, StoredDocument
from annotator.taggers._registry import create_tagger


def open_project(path: FilePath, *, create: bool = False) -> "Project":
    return Project(_project.Project(locate(path), create=create))


class Project:
    """An open project; `open_project` makes one. Close it, or use it in a `with` block."""

    def __init__(self, _store: _project.Project) -> None:
        self._store = _store
        self._started: Session | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def add(
        self, path: FilePath, standing: Standing = "gold", *, layers: str | Iterable[str] = ()
    ) -> None:
        """Import a file, with its tags as `gold`, as `suggested`, or dropped (`untagged`)."""
        if standing not in ("gold", "suggested", "untagged"):
            raise AnnotatorError(f"'{standing}' is not one of gold, suggested and untagged.")
        options = ReadOptions(convention=convention_of(self._store.tagset()))
        remarks: list[str] = []
        documents = telling(read_documents(Path(path), options), remarks.append)
        report = import_documents(self._store, documents, standing, layers=layers_named(layers))
        remarks += [
            f"The project has another version of {name}; now it has both. Project.update brings "
            "a document up to date with its file, and keeps the work on it."
            for name in report.changed
        ]
        for remark in remarks:
            warn(remark, stacklevel=2)

    def add_layers(self, layers: str | Iterable[str]) -> None:
        """Take up layers that the project's files hold, without importing them again."""
        take_up(self._store, layers_named(layers))

    def documents(self) -> list[str]:
        return [document.name for document in self._store.documents]

    def sentences(self, document: str) -> Iterator[Sentence]:
        """With the tags as stored, whether verified or suggested."""
        pages = self._store.sentences.with_source.pages(self._named(document).id)
        own = other_layers(self._store)
        return (
            Sentence(each.words, each.tags, layers={n: values[n] for n in own if n in values})
            for page in pages
            for each, values in zip(
                page, values_of(self._store, page) if own else repeat({}), strict=False
            )
        )

    def pretag(self, tagger: str | None = None) -> None:
        """Train the project's tagger, or select this one, and suggest tags for unverified words."""
        trainer = self._session.trainer
        if tagger:
            create_tagger(tagger, trainer.options_of(tagger)).obtain()
        trainer.select(tagger) if tagger else trainer.refit()
        self._session.pretag(wait=True)

    def correct(
        self, document: str, sentence: int, token: int, tag: str, *, layer: str = "upos"
    ) -> None:
        """Verify one token, as an edit that the window can undo. Both indexes count from 0."""
        stored = self._store.sentences.bare.scan(self._named(document).id)
        found = next(islice(stored, sentence, None), None) if sentence >= 0 else None
        if found is None or not 0 <= token < len(found.words):
            raise AnnotatorError(f"{document} has no token {token} in sentence {sentence}.")
        name = self._layer(layer).name
        if name != TAG and not (tag.strip() and tag.isprintable()):
            raise AnnotatorError(f"{tag!r} cannot be a value. Give '_' for none.")
        state = self._session.layers[name]
        if kind_of(name) is not ValueKind.WORDS:
            refuse_repeats(tag)
            tag = as_known(tag, state.tagset)
        if state.tagset.name == "derived" and (strangers := state.strangers([tag])):
            self._session.add_tags(strangers, name)
        self._session.perform(retag([(Place(found.id, token), tag)], name))

    def update(
        self, *paths: FilePath, document: str | None = None, dry_run: bool = False
    ) -> dict[str, Any]:
        """Bring documents up to date with their changed files, as `annotator update --json`."""
        if not paths:
            raise AnnotatorError("Give at least one file.")
        store = as_coordinator(self._store)
        chosen = document_named(store, document) if document else None
        files = [Path(without_password(fspath(each))) for each in paths]
        return merge_result(plan_for(store, files, silent, document=chosen), dry_run)

    def metadata(
        self,
        table: FilePath | None = None,
        *,
        headers: bool = False,
        types: Mapping[str, str] | None = None,
        out: FilePath | None = None,
    ) -> dict[str, Any]:
        """Read a table of the texts' fields, and list them, as `annotator metadata --json`."""
        source, target = (None if each is None else Path(each) for each in (table, out))
        self._store.reload()  # colleagues on a server may have changed it
        store = as_coordinator(self._store)
        found = run_metadata(store, source, headers=headers, types=types, out=target)
        self._store.metadata.reload()
        return found

    def search(self, query: str, *, layer: str = "upos", **options: Any) -> list[dict[str, Any]]:
        """As `annotator.search`, with the same options."""
        stored = self._layer(layer)
        return Question(query, **options).to_json(ProjectCorpus(stored))

    def contrast(
        self, word: str = "", tags: Sequence[str] = (), *, layer: str = "upos", **options: Any
    ) -> list[dict[str, Any]]:
        """As `annotator.contrast`, with the same options."""
        stored = self._layer(layer)
        return asked_contrast(ProjectCorpus(stored), word, tags, **options).to_json()

    def matrix(
        self, path: FilePath | None = None, *, layer: str = "upos", **options: Any
    ) -> dict[str, Any]:
        """What `annotator matrix --json` prints, with its flags as options; saved to any `path`."""
        figure = asked_matrix(self._layer(layer), **options)
        if path is not None:
            save_as(Path(path), figure)
        return figure.to_json()

    @property
    def team(self) -> Team:
        return Team(self._store)

    def export(
        self,
        path: FilePath,
        *,
        verified_only: bool = False,
        adjudicated: bool = False,
        person: str | None = None,
    ) -> list[str]:
        owner = person or ("" if adjudicated else None)
        return export_set(self._store, owner, Path(path), verified_only=verified_only)

    def close(self) -> None:
        if self._started:
            self._started.close()
        self._store.close()

    @property
    def _session(self) -> Session:
        if self._started is None:
            self._started = Session(self._store, scripted=True)
            self._started.start()
        return self._started

    def _named(self, name: str) -> StoredDocument:
        return document_named(self._store, name)

    def _layer(self, name: str) -> _project.StoredLayer:
        return self._store.layer(parse_layers(name)[0])
