"""Giving stored documents further layers, without holding edits up.

Values go in by short transactions. Nobody sees them until a last one names the layers.
"""

from collections.abc import Callable, Mapping

from sqlalchemy import select

from annotator.corpus._layers import TAG
from annotator.store._assigning import start_from_the_file
from annotator.store._project import Project
from annotator.store._records import SourcedSentence
from annotator.store._rows import values_row
from annotator.store._schema import annotations, documents
from annotator.store._sentences import START

_PAGE = 60

# A sentence's values and states, by layer.
Annotate = Callable[[SourcedSentence], Mapping[str, tuple[list[str | None], str]]]


def every_document(project: Project) -> list[int]:
    """The removed ones too, which an undo may bring back."""
    return project.database.column(select(documents.c.id).where(documents.c.complete))


def fill_layers(
    project: Project, document_id: int, annotate: Annotate, went_on: Callable[[int], None]
) -> None:
    """`went_on` is told the number of tokens of each page, and may cancel."""
    database, position = project.database, START
    [holder] = database.column(select(documents.c.holder).filter_by(id=document_id))
    reader = project.sentences_of(TAG, holder).with_source
    while True:
        # Read inside the transaction, so that no edit of the tokens comes in between.
        with database.writing(durable=False) as connection:
            page = reader.after(document_id, position, _PAGE)
            rows = [
                values_row(sentence.id, layer, holder, values, states)
                for sentence in page
                for layer, (values, states) in annotate(sentence).items()
            ]
            if rows:
                connection.execute(database.upsert(annotations), rows)
            for person in () if page else project.team.assignees(document_id):
                start_from_the_file(connection, document_id, person)
        if not page:
            return
        position = page[-1].position
        went_on(sum(len(sentence.words) for sentence in page))
