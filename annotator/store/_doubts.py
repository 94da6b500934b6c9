"""Conditions that pick the sentences with a file's tag, an unsure token, a note or a conflict."""

import json
from collections import Counter

from sqlalchemy import exists, select

from annotator.store._database import Database
from annotator.store._records import IMPORTED, UNSURE
from annotator.store._schema import annotations, notes, sentences
from annotator.store._sentences import IN_TEXT, Condition

HAS_IMPORTED: Condition = annotations.c.states.contains(IMPORTED)
HAS_UNSURE: Condition = annotations.c.states.contains(UNSURE)
HAS_CONFLICTS: Condition = annotations.c.conflicts.is_not(None)
HAS_NOTES: Condition = exists().where(
    *(notes.c[name] == annotations.c[name] for name in ("sentence_id", "layer", "owner"))
)


def conflicts_by_set(database: Database) -> Counter[tuple[int, str]]:
    """The tokens in conflict, by document and owner."""
    query = select(sentences.c.document_id, *annotations.c["owner", "conflicts"]).join(annotations)
    counts: Counter[tuple[int, str]] = Counter()
    with database.reading() as connection:
        for document_id, owner, stored in connection.execute(query.where(HAS_CONFLICTS, IN_TEXT)):
            counts[document_id, owner] += len({each["token"] for each in json.loads(stored)})
    return counts
