"""The gold text of a file or a project in several layers, to train on or to score."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from annotator.formats._reading import ReadOptions, read_documents
from annotator.review.workbench._colleague import is_project
from annotator.store._project import Project
from annotator.store._records import Role
from annotator.taggers._protocol import Example
from annotator.taggers.layers._documents import examples_of


def layered_examples(
    path: Path, options: ReadOptions, layers: Sequence[str], phrases: bool, to_train: bool
) -> Iterator[Example]:
    """Of a project, what is verified; its held-out documents are never trained on."""
    if not is_project(path):
        yield from examples_of(read_documents(path, options), layers, phrases=phrases)
        return
    with Project(path, read_only=True) as project:
        readers = {layer: project.sentences_of(layer).bare for layer in layers}
        for document in project.documents:
            if to_train and document.role is Role.HELD_OUT:
                continue
            for page in project.sentences.bare.pages(document.id):
                ids = [each.id for each in page]
                others = {layer: reader.get_many(ids) for layer, reader in readers.items()}
                for each in page:
                    values = {layer: by[each.id].verified_tags() for layer, by in others.items()}
                    yield Example(each.words, each.verified_tags(), layers=values)
