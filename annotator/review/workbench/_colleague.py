"""Comparing one of a project's documents with a colleague's version of it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from annotator._errors import InputError
from annotator._i18n import tr
from annotator._locations import Server, locate
from annotator._progress import Progress, portion, silent
from annotator.analysis._agreement import Agreement, measure_agreement
from annotator.corpus._layers import NORM, TAG
from annotator.corpus._model import Document
from annotator.formats._details import read_layers
from annotator.formats._reading import ReadOptions, read_documents, telling
from annotator.review.workbench._cases import Dismissals, in_text
from annotator.review.workbench._pairing import Version, likeliest
from annotator.review.workbench._witnesses import witnesses_in_file, witnesses_in_project
from annotator.store._cases import Case
from annotator.store._project import SUFFIX, Project, StoredLayer
from annotator.store._records import Place, Role
from annotator.taggers._protocol import Example
from annotator.taggers.layers._documents import examples_of, values_in


class Comparison(NamedTuple):
    """Two versions, named, with their agreement and each difference as a case."""

    ours: str
    theirs: str
    agreement: Agreement
    cases: list[Case]


def is_project(path: Path) -> bool:
    return path.suffix.lower() == SUFFIX or isinstance(locate(path), Server)


def has_two_spellings(path: Path) -> bool:
    """Whether it is a project whose words are as written."""
    if not is_project(path):
        return False
    with Project(path, read_only=True) as project:
        return NORM in project.layers


def read_versions(
    path: Path,
    options: ReadOptions,
    progress: Progress = silent,
    *,
    phrases: bool = False,
    layer: str = TAG,
    layers: Sequence[str] = (),
    spelt: bool = False,
    witnesses: bool = False,
    tell: Callable[[str], object] = lambda remark: None,
) -> list[Version]:
    """The documents of a corpus file, or of a project with only its verified tags.

    For another `layer`, its values take the place of the tags, which go to `Example.layers`.
    Or else the values of further `layers` go there. With `spelt`, a file's words are as
    written, as a project's are, and a project's examples have their `spellings`. With
    `witnesses`, the columns that an audit holds a tag against go to `Example.layers`.
    """
    if not is_project(path):
        return [
            Version(
                document.name, list(_examples(document, phrases, layer, layers, spelt, witnesses))
            )
            for document in telling(read_documents(path, options, progress), tell)
        ]
    with Project(path, read_only=True) as project:
        return [
            Version(
                document.name,
                [
                    each
                    for _, each in _verified(
                        project.layer(layer), document.id, progress, layers, spelt, witnesses
                    )
                ],
                document.role is Role.HELD_OUT,
                bool(project.settings.share_of) and not project.team.assignees(document.id),
            )
            for document in project.documents
        ]


def _examples(
    document: Document,
    phrases: bool,
    layer: str,
    layers: Sequence[str],
    spelt: bool,
    witnesses: bool,
) -> Iterator[Example]:
    if spelt or layer == NORM:
        document = replace(document, sentences=read_layers(document, [NORM]))
    if layer == TAG and witnesses:
        for sentence in document.sentences:
            columns, spellings = (
                witnesses_in_file(document, sentence),
                sentence.layers.get(NORM, ()),
            )
            yield Example(sentence.words, sentence.tags, layers=columns, spellings=spellings)
        return
    if layer == TAG:
        yield from examples_of([document], layers, phrases=phrases, untagged=not layers)
        return
    for sentence in document.sentences:
        values = values_in(document, sentence, [layer]).get(layer, [None] * len(sentence.words))
        yield Example(sentence.words, in_text(values, sentence.tags), layers={TAG: sentence.tags})


def _verified(
    layer: StoredLayer,
    document_id: int,
    progress: Progress,
    layers: Sequence[str] = (),
    spelt: bool = False,
    witnesses: bool = False,
) -> Iterator[tuple[int, Example]]:
    others = layers if layer.name == TAG else [TAG]
    spelling = [NORM] * (spelt and NORM in layer.project.layers and layer.name != NORM)
    for page in layer.sentences.bare.pages(document_id):
        progress(0, tr("Reading the text"))
        stored = layer.project.bare_in(page, [*others, *spelling])
        heard = witnesses_in_project(layer, document_id, page) if witnesses else [{}] * len(page)
        for each, found, columns in zip(page, stored, heard, strict=True):
            values = {
                name: its.tags if name == TAG else its.verified_tags()
                for name, its in found.items()
                if name in others
            }
            own = each.verified_tags()
            example = Example(each.words, in_text(own, values[TAG]) if TAG in values else own)
            example.layers = values | columns
            example.spellings = found[NORM].tags if spelling and NORM in found else ()
            yield each.id, example


def _column_like(project: Project, document_id: int, theirs: Path) -> str | None:
    """A CoNLL-U file's tags are read from the column that the document's were."""
    if project.documents[document_id].format != "conllu" or ".conllu" not in theirs.name.lower():
        return None
    return project.documents.layer_columns(document_id).get(TAG)


def column_to_compare(ours: Path, theirs: Path) -> str | None:
    """Where one side is a project, the column in which the other's tags are sought."""
    if is_project(ours) == is_project(theirs):
        return None
    location, file = (ours, theirs) if is_project(ours) else (theirs, ours)
    with Project(location, read_only=True) as project:
        columns = {_column_like(project, each.id, file) for each in project.documents} - {None}
    return columns.pop() if len(columns) == 1 else None


def compare_with_colleague(
    layer: StoredLayer, document_id: int, theirs: Path, progress: Progress
) -> Comparison:
    """Of several documents in the colleague's file, take the one that shares most text."""
    project = layer.project
    name = project.documents[document_id].name
    read = list(_verified(layer, document_id, portion(progress, 0, 0.2)))
    ours = [example for _, example in read]
    options = ReadOptions(column=_column_like(project, document_id, theirs))
    versions = read_versions(
        theirs, options, portion(progress, 0.2, 0.6), layer=layer.name, spelt=NORM in project.layers
    )
    if isinstance(project.location, Path) and theirs.samefile(project.location):
        versions = [version for version in versions if version.name != name]
    if not versions:
        raise InputError(str(theirs), None, tr("It has no other document to compare with."))
    chosen = likeliest(Version(name, ours), versions)
    agreement = measure_agreement(ours, chosen.sentences, portion(progress, 0.6, 1))
    cases = [
        Case(Place(read[sentence][0], token), form, our_tag, their_tag)
        for sentence, token, form, our_tag, their_tag in agreement.differences
    ]
    label = f"{theirs.name} ({chosen.name})" if len(versions) > 1 else theirs.name
    return Comparison(name, label, agreement, cases)


def kept_against_colleagues(layer: StoredLayer) -> Dismissals:
    return Dismissals(layer.queue("colleague"), by_proposal=True)
