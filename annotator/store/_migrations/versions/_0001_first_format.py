"""Format version 1."""

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "settings",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("value", sa.JSON),
    )
    op.create_table(
        "documents",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("role", sa.Text, nullable=False),
        sa.Column("format", sa.Text, nullable=False),
        sa.Column("digest", sa.Text),
        sa.Column("tokens", sa.Integer, nullable=False),
        sa.Column("verified", sa.Integer, nullable=False),
        sa.Column("complete", sa.Boolean, nullable=False),
        sa.Column("removed", sa.Boolean, nullable=False),
        sa.Column("kept", sa.JSON, nullable=False),
    )
    op.create_table(
        "sentences",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("document_id", sa.Integer, sa.ForeignKey("documents.id"), nullable=False),
        sa.Column("position", sa.Double, nullable=False),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("verified", sa.Boolean, nullable=False),
        sa.Column("suggestion_round", sa.Integer, nullable=False),
        sa.Column("model", sa.Text),
        sa.Column("keys", sa.Text, nullable=False),
        sa.Column("words", sa.Text, nullable=False),
        sa.Column("tags", sa.Text, nullable=False),
        sa.Column("states", sa.Text, nullable=False),
        sa.Column("confidence", sa.LargeBinary, nullable=False),
        sa.Column("marks", sa.LargeBinary, nullable=False),
        sa.Column("notes", sa.Text),
        sa.Index("sentences_in_order", "document_id", "position"),
        sa.Index("sentences_to_review", "document_id", "verified", "position"),
        sa.Index("sentences_by_revision", "revision"),
    )
    op.create_table(
        "sources",
        sa.Column("sentence_id", sa.Integer, sa.ForeignKey("sentences.id"), primary_key=True),
        sa.Column("kept", sa.Text, nullable=False),
    )
    op.create_table(
        "decisions",
        sa.Column("sentence_id", sa.Integer, sa.ForeignKey("sentences.id"), primary_key=True),
        sa.Column("token", sa.Integer, primary_key=True),
        sa.Column("word", sa.Text, nullable=False),
        sa.Column("tag", sa.Text, nullable=False),
        sa.Column("shown", sa.Text),
        sa.Column("confidence", sa.Double),
        sa.Column("model", sa.Text),
        sa.Column("author", sa.Text, nullable=False),
        sa.Column("made_at", sa.Text, nullable=False),
        sa.Column("evidence", sa.Text),
        sa.Index("decisions_by_cell", "tag", "shown", "word"),
    )
    op.create_table(
        "edits",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("author", sa.Text, nullable=False),
        sa.Column("made_at", sa.Text, nullable=False),
        sa.Column("undone", sa.Boolean, nullable=False),
        sa.Column("sentence_id", sa.Integer),
        sa.Column("token", sa.Integer),
        sa.Column("size", sa.Integer, nullable=False),
        sa.Column("changes", sa.Text, nullable=False),
        sa.Index("edits_by_stack", "undone", "id"),
    )
    op.create_table(
        "models",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("tagger", sa.Text, nullable=False),
        sa.Column("options", sa.JSON, nullable=False),
        sa.Column("origin", sa.Text, nullable=False),
        sa.Column("made_at", sa.Text, nullable=False),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("trained_tokens", sa.Integer, nullable=False),
        sa.Column("held_out_tokens", sa.Integer, nullable=False),
        sa.Column("held_out_accuracy", sa.Double),
        sa.Column("available", sa.Boolean, nullable=False),
        sa.Column("complete", sa.Boolean, nullable=False),
    )
    op.create_table(
        "model_pieces",
        sa.Column("model_id", sa.Integer, sa.ForeignKey("models.id"), primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("data", sa.LargeBinary, nullable=False),
    )
