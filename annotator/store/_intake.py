"""Bringing documents into the store: all of them or none, without holding edits up.

Sentences go in by short transactions, under documents that stay invisible until one last
transaction marks them complete. What a failure or a crash leaves behind is swept away.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from sqlalchemy import insert, update

from annotator.corpus._model import Document, Sentence
from annotator.store._database import Database, StoreError
from annotator.store._project import Project
from annotator.store._records import UNTAGGED, VERIFIED, Role, StoredDocument
from annotator.store._rows import join_tags, word_columns
from annotator.store._schema import documents, sentences, sources
from annotator.store._settings import write_setting
from annotator.store._sweeping import sweep_incomplete_documents

_BATCH_SENTENCES = 300


def add_documents(
    project: Project,
    incoming: Iterable[Document],
    state: str,
    role: Role | None,
    settings: Callable[[], dict[str, Any]] = dict,
) -> list[StoredDocument]:
    """Store documents with their tags in `state`. `settings` is asked once all has been read,
    and what it gives is committed with them. Without a `role`, a document that is verified
    throughout is for training, and any other to review.
    """
    database = project.database
    with project.intake_lock:
        try:
            totals = {}
            for document in incoming:
                document_id = _begin_document(database, document)
                total = totals[document_id] = _add_sentences(project, document_id, document, state)
                gold = total["verified"] == total["tokens"]
                total["role"] = (role or (Role.TRAINING if gold else Role.REVIEW)).value
            _complete(project, totals, settings())
        except BaseException:
            with suppress(StoreError):  # on a full disk the next opening sweeps instead
                sweep_incomplete_documents(database)
            raise
    return [project.documents[document_id] for document_id in totals]


def _begin_document(database: Database, document: Document) -> int:
    row = {"name": document.name, "role": Role.REVIEW.value, "format": document.format}
    blank = {"tokens": 0, "verified": 0, "complete": False, "removed": False, "kept": {}}
    with database.writing(durable=False) as connection:
        return connection.execute(
            insert(documents).returning(documents.c.id), {**row, **blank}
        ).scalar_one()


def _batches(stream: Iterable[Sentence]) -> Iterator[list[Sentence]]:
    remaining = (sentence for sentence in stream if sentence.words)
    while batch := list(islice(remaining, _BATCH_SENTENCES)):
        yield batch


def _add_sentences(
    project: Project, document_id: int, document: Document, state: str
) -> dict[str, Any]:
    position = tokens = verified = 0
    for batch in _batches(document.sentences):
        rows, kept = [], []
        for sentence_id, sentence in zip(project.new_sentence_ids(len(batch)), batch, strict=True):
            row = _row(sentence, state)
            row.update(id=sentence_id, document_id=document_id, position=position)
            rows.append(row)
            if sentence.kept:
                kept.append({"sentence_id": sentence_id, "kept": sentence.kept})
            position += 1
            tokens += len(sentence.words)
            verified += row["states"].count(VERIFIED)
        with project.database.writing(durable=False) as connection:
            connection.execute(insert(sentences), rows)
            if kept:
                connection.execute(insert(sources), kept)
    return {
        "tokens": tokens,
        "verified": verified,
        "format": document.format,
        "kept": document.kept,
        "digest": document.kept.get("digest"),
    }


def _row(sentence: Sentence, state: str) -> dict[str, Any]:
    tags = [None] * len(sentence.words) if state == UNTAGGED else sentence.tags
    states = "".join([state if tag else UNTAGGED for tag in tags])
    return {
        **word_columns(sentence.words),
        "tags": join_tags(tags),
        "states": states,
        "verified": state == VERIFIED and UNTAGGED not in states,
        "revision": 0,
        "suggestion_round": 0,
        "confidence": b"",
        "marks": b"",
    }


def _complete(project: Project, totals: dict[int, dict[str, Any]], values: dict[str, Any]) -> None:
    with project.database.exclusive():
        values = values | {"revision": project.revision + 1}
        if any(total["verified"] for total in totals.values()):
            values["gold_imported"] = values["revision"]
        with project.database.writing() as connection:
            for document_id, total in totals.items():
                wanted = documents.c.id == document_id
                connection.execute(update(documents).where(wanted), total | {"complete": True})
            for name, value in values.items():
                write_setting(connection, name, value)
        project.settings.remember(values)
        project.documents.refresh()
