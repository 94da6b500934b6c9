"""Changing the text of sentences in a file. On a server, a function in the database does this."""

from collections import Counter

from sqlalchemy import bindparam, update

from annotator.store._database import Database
from annotator.store._edits import Change
from annotator.store._moves import TextChange, carried
from annotator.store._records import SHARED
from annotator.store._schema import (
    documents,
)
from annotator.store._sentences import Sentences, annotated_by
from annotator.store._writing import replace_texts, run, write_annotations

_COUNT_TOKENS = (
    update(documents)
    .where(documents.c.id == bindparam("wanted"))
    .values(tokens=documents.c.tokens + bindparam("more"))
)


def change_text(database: Database, change: TextChange) -> None:
    ids = [each.id for each in change.old]
    followers = []
    for layer, owner in annotated_by(database, ids):
        if owner != change.owner:
            old = list(Sentences(database, layer, owner, SHARED).get_many(ids).values())
            followers += [Change(each, None) for each in old]
            followers += [Change(None, each) for each in carried(old, change.new, change.moves)]
    more_tokens: Counter[int] = Counter()
    for side, sign in ((change.old, -1), (change.new, 1)):
        for each in side:
            more_tokens[each.document_id] += sign * len(each.words)
    with database.writing() as connection:
        replace_texts(connection, ids, change.new, change.revision)
        run(connection, _COUNT_TOKENS, [{"wanted": d, "more": n} for d, n in more_tokens.items()])
        write_annotations(database, followers, SHARED)
