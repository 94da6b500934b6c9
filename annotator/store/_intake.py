"""Bringing documents into the store: all of them or none, without holding edits up.

Sentences go in by short transactions, under documents that stay invisible until one last
transaction marks them complete. What a failure or a crash leaves behind is swept away.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from sqlalchemy import insert, update

from annotator.corpus._layers import TAG
from annotator.corpus._model import Document, Sentence
from annotator.corpus._tagset import Tagset
from annotator.store._database import Database, StoreError
from annotator.store._edits import Written
from annotator.store._file_versions import add_page, new_version, original_of
from annotator.store._project import Project
from annotator.store._records import SHARED, UNTAGGED, VERIFIED, Role, StoredDocument
from annotator.store._rows import Row, join_tags
from annotator.store._schema import SEPARATOR, annotations, documents, progress, sentences, sources
from annotator.store._sweeping import sweep_incomplete_documents

_BATCH_SENTENCES = 300
_SHARED_TAGS = {"layer": TAG, "owner": SHARED}


def add_documents(
    project: Project,
    incoming: Iterable[Document],
    state: str,
    role: Role | None,
    tagset: Callable[[], Tagset],
) -> list[StoredDocument]:
    """Store documents with their tags in `state`. `tagset` is asked once all has been read, and
    is committed with them. Without a `role`, a document that is verified throughout is for
    training, and any other to review.
    """
    database = project.database
    project.team.require()
    with database.intake():
        try:
            finished: dict[int, tuple[Row, int]] = {}
            for document in incoming:
                version = new_version()
                document_id = _begin_document(database, document, version, state)
                tokens, verified = _add_sentences(project, document_id, version, document, state)
                its_role = role or (Role.TRAINING if verified == tokens else Role.REVIEW)
                finished[document_id] = _finished_row(document, tokens, its_role), verified
            _complete(project, finished, tagset)
        except BaseException:
            with suppress(StoreError):  # on a full disk the next opening sweeps instead
                sweep_incomplete_documents(database)
            raise
    database.announce(Written(imported=list(finished)))
    return [project.documents[document_id] for document_id in finished]


def _begin_document(database: Database, document: Document, version: str, state: str) -> int:
    row = _finished_row(Document(document.name, ()), 0, Role.REVIEW) | {"complete": False}
    row |= {"version": version, "recipe": document.recipe | {"state": state}}
    with database.writing(durable=False) as connection:
        key: Any = connection.execute(insert(documents), row).inserted_primary_key
    return int(key[0])


def _finished_row(document: Document, tokens: int, role: Role) -> Row:
    column = document.kept.get("column")
    return {
        "name": document.name,
        "role": role.value,
        "format": document.format,
        "digest": document.kept.get("digest"),
        "tokens": tokens,
        "complete": True,
        "removed": False,
        "kept": document.kept,
        "layer_columns": {TAG: column} if column else {},
    }


def _batches(stream: Iterable[Sentence]) -> Iterator[list[Sentence]]:
    remaining = (sentence for sentence in stream if sentence.words)
    while batch := list(islice(remaining, _BATCH_SENTENCES)):
        yield batch


def _add_sentences(
    project: Project, document_id: int, version: str, document: Document, state: str
) -> tuple[int, int]:
    position = tokens = verified = 0
    for batch in _batches(document.sentences):
        texts, kept, tagged = [], [], []
        for id_, sentence in zip(project.counters.new_sentence_ids(len(batch)), batch, strict=True):
            place = {"id": id_, "document_id": document_id, "position": position, "revision": 0}
            texts.append(place | {"words": SEPARATOR.join(sentence.words)})
            if sentence.kept:
                kept.append({"sentence_id": id_, "kept": sentence.kept})
            if state != UNTAGGED and any(sentence.tags):
                tagged.append(_annotation(id_, sentence, state))
                verified += tagged[-1]["states"].count(VERIFIED)
            position += 1
            tokens += len(sentence.words)
        originals = [original_of(document.format, each, state) for each in batch]
        with project.database.writing(durable=False) as connection:
            add_page(connection, version, position - len(batch), originals)
            for table, rows in ((sentences, texts), (sources, kept), (annotations, tagged)):
                if rows:
                    connection.execute(insert(table), rows)
    return tokens, verified


def _annotation(sentence_id: int, sentence: Sentence, state: str) -> Row:
    whole = all(sentence.tags)
    return {
        **_SHARED_TAGS,
        "sentence_id": sentence_id,
        "tags": join_tags(sentence.tags),
        "states": state * len(sentence.tags)
        if whole
        else "".join([state if tag else UNTAGGED for tag in sentence.tags]),
        "verified": whole and state == VERIFIED,
    }


def _complete(
    project: Project, finished: dict[int, tuple[Row, int]], tagset: Callable[[], Tagset]
) -> None:
    with project.database.writing() as connection:
        project.layers.set_tagset(TAG, tagset())
        project.counters.next_revision(imports_gold=any(count for _, count in finished.values()))
        for document_id, (row, verified) in finished.items():
            connection.execute(update(documents).where(documents.c.id == document_id), row)
            counted = _SHARED_TAGS | {"document_id": document_id, "verified": verified}
            connection.execute(project.database.upsert(progress), counted)
        project.database.after_commit(project.documents.refresh)
