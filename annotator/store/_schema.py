"""The tables as the newest migration leaves them. A test holds the two together."""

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
)

SEPARATOR = "\t"  # between the items of `words`, `keys` and `tags`; `keys` has one at each end too

metadata = MetaData()

settings = Table(
    "settings",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", JSON),
)

documents = Table(
    "documents",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("format", Text, nullable=False),
    Column("digest", Text),
    Column("tokens", Integer, nullable=False),
    Column("verified", Integer, nullable=False),
    Column("complete", Boolean, nullable=False),  # false until its whole import has succeeded
    Column("removed", Boolean, nullable=False),
    Column("kept", JSON, nullable=False),
)

# A row a sentence, not a token: the unit of display, tagging and undo, and far faster to import.
sentences = Table(
    "sentences",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("document_id", Integer, ForeignKey("documents.id"), nullable=False),
    Column("position", Double, nullable=False),
    Column("revision", Integer, nullable=False),  # the project's revision at its last edit
    Column("verified", Boolean, nullable=False),  # every token is
    Column("suggestion_round", Integer, nullable=False),
    Column("model", Text),
    Column("keys", Text, nullable=False),
    Column("words", Text, nullable=False),
    Column("tags", Text, nullable=False),
    Column("states", Text, nullable=False),
    Column("confidence", LargeBinary, nullable=False),  # little-endian float32
    Column("marks", LargeBinary, nullable=False),
    Column("notes", Text),  # JSON pairs of token and note
    Index("sentences_in_order", "document_id", "position"),
    Index("sentences_to_review", "document_id", "verified", "position"),
    Index("sentences_by_revision", "revision"),
)

# Apart from `sentences`, so that searching and re-tagging do not wade through it.
sources = Table(
    "sources",
    metadata,
    Column("sentence_id", Integer, ForeignKey("sentences.id"), primary_key=True),
    Column("kept", Text, nullable=False),
)

decisions = Table(
    "decisions",
    metadata,
    Column("sentence_id", Integer, ForeignKey("sentences.id"), primary_key=True),
    Column("token", Integer, primary_key=True),
    Column("word", Text, nullable=False),  # its `word_key`
    Column("tag", Text, nullable=False),
    Column("shown", Text),
    Column("confidence", Double),
    Column("model", Text),
    Column("author", Text, nullable=False),
    Column("made_at", Text, nullable=False),
    Column("evidence", Text),  # JSON pairs of token and kind
    Index("decisions_by_cell", "tag", "shown", "word"),
)

edits = Table(
    "edits",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("author", Text, nullable=False),
    Column("made_at", Text, nullable=False),
    Column("undone", Boolean, nullable=False),
    Column("sentence_id", Integer),
    Column("token", Integer),
    Column("size", Integer, nullable=False),  # how many sentences it changed
    Column("changes", Text, nullable=False),  # JSON: all that it touched, before and after
    Index("edits_by_stack", "undone", "id"),
)

models = Table(
    "models",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("tagger", Text, nullable=False),
    Column("options", JSON, nullable=False),
    Column("origin", Text, nullable=False),
    Column("made_at", Text, nullable=False),
    Column("revision", Integer, nullable=False),
    Column("trained_tokens", Integer, nullable=False),
    Column("held_out_tokens", Integer, nullable=False),
    Column("held_out_accuracy", Double),
    Column("available", Boolean, nullable=False),
    Column("complete", Boolean, nullable=False),
)

# In pieces, so that storing a model never keeps an edit waiting.
model_pieces = Table(
    "model_pieces",
    metadata,
    Column("model_id", Integer, ForeignKey("models.id"), primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("data", LargeBinary, nullable=False),
)
