"""Updating documents from their changed files: which is whose, and reading each as before."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count, islice
from pathlib import Path, PurePath
from typing import Any

import msgspec

from annotator._errors import AnnotatorError, InputError
from annotator._i18n import first_of, tr
from annotator._progress import Progress, portion, silent
from annotator.corpus._layers import NORM
from annotator.corpus._model import Document
from annotator.formats._choices import ChoicesReport, ImportChoices, apply_choices
from annotator.formats._details import read_layers
from annotator.formats._options import UD_COLUMNS, ReadOptions
from annotator.formats._reading import read_documents
from annotator.formats._registry import FORMATS
from annotator.formats.conllu._columns import has_columns
from annotator.review.merging._plan import Plan
from annotator.review.merging._update import DocumentUpdate
from annotator.review.transfer._importing import convention_of, namesakes
from annotator.store._edits import UPDATE, Placing
from annotator.store._project import Project
from annotator.store._records import StoredDocument
from annotator.store._sentences import documents_with

_SAMPLE = 200  # sentences, by which a file with another name is recognised
_IDS_AT_ONCE = 500
_MOST_NAMED = 10
FIRST_OWN_ID = 2**30  # of a sentence that is made in a share, where the project's must stay free


def plan_update(
    project: Project,
    paths: Sequence[Path],
    progress: Progress = silent,
    *,
    document: StoredDocument | None = None,
    options: Mapping[str, Any] | None = None,
    table: dict[str, str | None] | None = None,
) -> Plan:
    """Each file is read as its document was, but for any `options` and conversion `table`."""
    if not project.settings.share_of:
        project.team.require()
    plan = Plan(project, UPDATE, first_of([path.name for path in paths], 3))
    finder, new_id = _Finder(project, document, options or {}), id_giver(project)
    done: set[int] = set()
    for index, path in enumerate(paths):
        share = portion(progress, index / len(paths), (index + 1) / len(paths))
        for stored, read in finder.documents(path, portion(share, 0, 0.6)):
            if stored.id in done:
                cause = tr(
                    "Another of these files is already the new version of {name}.", name=stored.name
                )
                raise InputError(str(path), None, cause, tr("Give one version at a time."))
            done.add(stored.id)
            read = finder.as_chosen(stored, read, table)
            spelled = read_layers(read, {NORM}.intersection(project.layers))
            sentences = [each for each in spelled if each.words]
            plan.warnings += [f"{read.name}: {note}" for note in read.kept.get("notes", ())]
            if sentences and (read.kept.get("digest") != stored.digest or options or table):
                update = DocumentUpdate(plan, stored, finder.origins[stored.id], new_id)
                update.work_out(
                    read, sentences, portion(share, 0.6, 1) if path.is_file() else silent
                )
    strangers = first_of(finder.strangers, _MOST_NAMED)
    if not done:
        raise AnnotatorError(
            tr(
                "No document of the project was read from {names}. "
                "Import it, or say which document it is a version of.",
                names=strangers,
            )
        )
    if strangers:
        plan.warnings.append(
            tr(
                "Not in the project, so left out: {names}. If a file was renamed, update"
                " from that file alone.",
                names=strangers,
            )
        )
    if names := [
        project.documents[each.document_id].name for each in plan.parts if isinstance(each, Placing)
    ]:
        plan.news.append(tr("Changed: {names}.", names=first_of(names, _MOST_NAMED)))
    plan.settle_tagsets()
    return plan


def id_giver(project: Project) -> Callable[[], int]:
    """For a plan's new sentences. A project that is only read gives numbers that are never used."""

    def ids() -> Iterator[int]:
        if project.database.read_only:
            yield from count(-1, -1)
        if (
            project.settings.share_of
            and (last := project.counters.new_sentence_ids(1)[0]) < FIRST_OWN_ID
        ):
            project.counters.new_sentence_ids(FIRST_OWN_ID - last)
        for step in count(1):
            yield from project.counters.new_sentence_ids(min(step**2, _IDS_AT_ONCE))

    return ids().__next__


class _Finder:
    def __init__(
        self, project: Project, chosen: StoredDocument | None, options: Mapping[str, Any]
    ) -> None:
        self._project, self._chosen, self._options = project, chosen, options
        self.origins = project.documents.origins()
        self._named = namesakes(project, self.origins)
        self.strangers: list[str] = []

    def documents(
        self, path: Path, progress: Progress
    ) -> Iterator[tuple[StoredDocument, Document]]:
        found: dict[str, StoredDocument] = {}

        def options_for(name: str) -> ReadOptions | None:
            if stored := self._chosen or self._find(path, name):
                found[name] = stored
                return self._options_of(stored)
            self.strangers.append(name)
            return None

        for read in read_documents(path, ReadOptions(**self._options), progress, options_for):
            stored = found[read.name]
            if read.format != stored.format:
                if not any(each.words for each in read.sentences):
                    raise InputError(str(path), None, tr("It holds no text."))
                cause = tr(
                    "It reads as {new}, but {name} was imported as {old}.",
                    new=tr(FORMATS[read.format].title),
                    name=stored.name,
                    old=tr(FORMATS[stored.format].title) if stored.format in FORMATS else "?",
                )
                raise InputError(str(path), None, cause, tr("Import it as a new document."))
            yield stored, read

    def _find(self, path: Path, name: str) -> StoredDocument | None:
        """By its name; or by its text, if it has several namesakes or is given by itself."""
        named, is_alone = (
            self._named.get(name, []),
            path.stem == name or path.name.startswith(f"{name}."),
        )
        if not named and is_alone:
            named = [d for n, its in self._named.items() if PurePath(n).name == name for d in its]
        if len(named) == 1 or not (named or is_alone):
            return next(iter(named), None)
        likeliest = named or list(self._project.documents)
        options = ReadOptions(convention=convention_of(self._project.tagset()))
        options = (
            self._options_of(likeliest[0])
            if len(likeliest) == 1
            else replace(options, **self._options)
        )
        read = next(
            read_documents(path, options_for=lambda each: options if each == name else None)
        )
        sample = [each.words for each in islice(read.sentences, _SAMPLE)]
        shared = documents_with(self._project.database, sample)
        counts = Counter({each: shared[each.id] for each in likeliest}).most_common(2)
        (best, most), (_, next_most) = [*counts, (None, 0), (None, 0)][:2]
        return best if most > next_most and (named or 2 * most >= len(sample)) else None

    def _options_of(self, stored: StoredDocument) -> ReadOptions:
        recipe, kept = self.origins[stored.id].recipe or {}, self._project.documents.kept(stored.id)
        chosen = dict(recipe.get("options", {}))
        if "options" not in recipe:
            chosen = {name: kept[name] for name in ("roles", "convention") if name in kept}
            chosen["skip_broken"] = "skipped" in kept
        is_converted = recipe.get("choices", {}).get("table")
        if stored.format == "conllu" and kept.get("column") in UD_COLUMNS and not is_converted:
            chosen["column"] = chosen.get("column") or kept["column"]
        if "column" in self._options:
            chosen.pop("roles", None)
        return msgspec.convert(chosen | dict(self._options), ReadOptions)

    def as_chosen(
        self, stored: StoredDocument, read: Document, table: dict[str, str | None] | None
    ) -> Document:
        """With the conversions of its import, and its tags bound for the same column."""
        made = (self.origins[stored.id].recipe or {}).get("choices", {})
        choices = ImportChoices(**made | {"skip": frozenset(made.get("skip", ()))})
        known = self._project.tagset() if choices.skip_outside else None
        choices = replace(choices, known=known, table=choices.table if table is None else table)
        read = apply_choices(read, choices, ChoicesReport())
        if has_columns(read) and (column := self._project.documents.kept(stored.id).get("column")):
            read.kept["column"] = column
        return read
