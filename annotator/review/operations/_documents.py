"""Operations on whole documents."""

from collections.abc import Iterable

from annotator.review.operations._operation import EditContext, Operation
from annotator.store._edits import DocumentChange


def change_documents(ids: Iterable[int], **values: object) -> Operation:
    """Set their `name`, `role` or `removed`."""
    chosen = list(ids)

    def changes(context: EditContext) -> list[DocumentChange]:
        documents = context.project.documents
        before = {id_: {name: getattr(documents[id_], name) for name in values} for id_ in chosen}
        return [DocumentChange(id_, old, values) for id_, old in before.items() if old != values]

    return Operation("document", changes)
