"""The tables as the newest migration leaves them. A test holds the two together.

A `layer` is one thing said of a token. An `owner` is the person whose set of annotations it is, or
the empty name for the shared, adjudicated set. A `person` is whose cache, undo or preference it is.
"""

from typing import Any

from sqlalchemy import (
    JSON,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    false,
)

SEPARATOR = "\t"  # between the items of `words` and of `tags`

metadata = MetaData()


def _key(name: str, kind: Any = Text, refers_to: str = "") -> Column[Any]:
    references = [ForeignKey(refers_to)] if refers_to else []
    return Column(name, kind, *references, primary_key=True, autoincrement=False)


def _required(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name in names]


def _of_a_sentence(name: str, whose: str, *columns: Column[Any] | Index) -> Table:
    keys = (_key("sentence_id", Integer, "sentences.id"), _key("layer"), _key(whose))
    return Table(name, metadata, *keys, *columns, sqlite_with_rowid=False)


version = Table("alembic_version", MetaData(), _key("version_num"))

counters = Table("counters", metadata, _key("name"), *_required(Integer, "value"))

settings = Table("settings", metadata, _key("name"), Column("value", JSON))

preferences = Table("preferences", metadata, _key("person"), _key("name"), Column("value", JSON))

layers = Table("layers", metadata, _key("name"), Column("tagset", JSON))

people = Table("people", metadata, _key("name"), *_required(Text, "role"))

documents = Table(
    "documents",
    metadata,
    Column("id", Integer, primary_key=True),
    *_required(Text, "name", "role", "format"),
    Column("digest", Text),
    *_required(Integer, "tokens"),
    *_required(Boolean, "complete", "removed"),  # complete once its whole import has succeeded
    *_required(JSON, "kept", "layer_columns"),  # which column of its file each layer is
    Column("holder", Text, nullable=False, server_default=""),  # see `StoredDocument`
    Column("sealed", Boolean, nullable=False, server_default=false()),  # see `Team.is_blind`
    Column("version", Text),  # of its file, in `file_pages`
    Column("recipe", JSON),  # how its file was read
)

fields = Table(
    "fields",
    metadata,
    _key("name"),
    *_required(Integer, "rank"),
    *_required(Text, "kind"),
    *_required(JSON, "formerly"),
)

# A text runs from the position `start` to the next text's. See `StoredText`.
texts = Table(
    "texts",
    metadata,
    _key("document_id", Integer, "documents.id"),
    _key("start", Integer),
    *_required(Text, "name"),
    *_required(JSON, "fields", "in_file"),
)

# A person who is assigned a document annotates a set of their own in it.
assignments = Table(
    "assignments",
    metadata,
    _key("document_id", Integer, "documents.id"),
    _key("person", Text, "people.name"),
    *_required(Boolean, "finished"),
)

progress = Table(
    "progress",
    metadata,
    _key("document_id", Integer, "documents.id"),
    _key("layer"),
    _key("owner"),
    *_required(Integer, "verified"),  # tokens
)

# A row a sentence, not a token: the unit of display, tagging and undo, and far faster to import.
sentences = Table(
    "sentences",
    metadata,
    _key("id", Integer),
    Column("document_id", Integer, ForeignKey("documents.id"), nullable=False),
    *_required(Double, "position"),
    *_required(Integer, "revision"),  # the project's revision at its last edit, in any layer
    *_required(Text, "words"),
    Index("sentences_in_order", "document_id", "position"),
    Index("sentences_by_revision", "revision"),
)

# Apart from `sentences`, so that searching and re-tagging do not wade through it.
sources = Table(
    "sources", metadata, _key("sentence_id", Integer, "sentences.id"), *_required(Text, "kept")
)

# A file's words and tags as they were read: the base of the next update. They never change.
file_pages = Table(
    "file_pages",
    metadata,
    _key("version"),
    _key("number", Integer),
    *_required(LargeBinary, "data"),
)

# No row means that nothing is decided. `verified` says that every token is.
annotations = _of_a_sentence(
    "annotations",
    "owner",
    *_required(Boolean, "verified"),
    *_required(Text, "tags", "states"),
    Column("conflicts", Text),  # a JSON list of rivals, each with its token
)

# A cache: deleting it loses nobody's work.
suggestions = _of_a_sentence(
    "suggestions",
    "person",
    *_required(Integer, "round"),
    Column("model", Text),
    *_required(Text, "tags"),
    *_required(LargeBinary, "confidence", "marks"),  # a little-endian float32, and a byte, a token
)

decisions = _of_a_sentence(
    "decisions",
    "owner",
    _key("token", Integer),
    *_required(Text, "word", "tag"),  # the word is its `word_key`
    Column("shown", Text),
    Column("confidence", Double),
    Column("model", Text),
    *_required(Text, "author", "made_at"),
    Column("evidence", Text),  # a JSON list of citations
    Column("heard", Text),  # lines of a person, a tab and a tag
    Index("decisions_by_cell", "layer", "tag", "shown", "word"),
)

notes = _of_a_sentence(
    "notes", "owner", _key("token", Integer), *_required(Text, "text", "author", "made_at")
)

# Only ever added to. An undo is an entry of its own, whose `target` is the edit that it reverses.
log = Table(
    "log",
    metadata,
    _key("revision", Integer),
    *_required(Text, "action", "kind", "person", "author", "made_at"),
    Column("target", Integer),
    Column("sentence_id", Integer),
    Column("token", Integer),
    *_required(Integer, "size", "version"),  # the sentences changed; the version of `changes`
    *_required(LargeBinary, "changes"),
    Column("document_id", Integer),  # if it bears on one alone
    Column("remark", Text, nullable=False, server_default=""),
    Column("ticket", Text),  # of an edit from an outbox, so that it is stored only once
    Index("log_by_ticket", "ticket", unique=True),
)

# The entries of shares' logs that have been merged, with what the history says of them.
receipts = Table(
    "receipts",
    metadata,
    _key("fingerprint"),
    *_required(Integer, "revision", "size"),  # the merge's revision
    *_required(Text, "action", "kind", "author", "made_at", "remark"),
    Column("document_id", Integer),
    Column("sentence_id", Integer),
    Column("token", Integer),
)

# Each person's edits that are in force, and those that they may redo.
undo_steps = Table(
    "undo_steps",
    metadata,
    _key("revision", Integer, "log.revision"),
    *_required(Text, "person"),
    *_required(Boolean, "undone"),
    Index("undo_steps_by_person", "person", "undone", "revision"),
)

queues = Table(
    "queues",
    metadata,
    _key("person"),
    _key("name"),
    _key("layer"),
    *_required(JSON, "details"),  # how it was made
)

# Neither table refers to `sentences`: a case outlives an edit, since an undo may restore it.
cases = Table(
    "cases",
    metadata,
    _key("person"),
    _key("queue"),
    _key("layer"),
    _key("rank", Integer),
    *_required(Integer, "sentence_id", "token"),
    *_required(Text, "form", "tag", "proposed"),
    *_required(JSON, "reasons"),
)

# The cases in which somebody kept the tag against the proposal.
verdicts = Table(
    "verdicts",
    metadata,
    _key("queue"),
    _key("layer"),
    _key("sentence_id", Integer),
    _key("token", Integer),
    _key("form"),
    _key("tag"),
    _key("proposed"),
    *_required(Text, "author", "made_at"),
)

models = Table(
    "models",
    metadata,
    Column("id", Integer, primary_key=True),
    *_required(Text, "tagger"),
    *_required(JSON, "options"),
    *_required(Text, "origin", "made_at"),
    *_required(Integer, "revision", "trained_tokens", "held_out_tokens"),
    Column("held_out_accuracy", Double),
    *_required(Boolean, "available", "complete"),
    Column("person", Text, nullable=False, server_default=""),
    Column("layer", Text, nullable=False, server_default="tag"),
    Column("held_out_text", Text),  # a digest, which tells whether two cycles can be compared
    Column("held_out_errors", JSON(none_as_null=True)),  # by sentence
)

# In pieces, so that storing a model never keeps an edit waiting.
model_pieces = Table(
    "model_pieces",
    metadata,
    _key("model_id", Integer, "models.id"),
    _key("number", Integer),
    *_required(LargeBinary, "data"),
)
