"""Format version 3: conflicts, versions of files, receipts of merges, a fuller log, and metadata.

It runs on a file and on a server. It stands by itself, with `_normal_values.py`, so that later code
cannot change what it does.
"""

import sqlalchemy as sa
from alembic import context, op

from annotator.store._migrations._normal_values import normalise_values

revision = "3"
down_revision = "2"

# Format 2 held that a verdict answered what was decided no later than it, by the clock.
_HEARD = """
UPDATE decisions SET heard = (
    SELECT {joined}(own.owner || :tab || own.tag, :line) FROM decisions own
    WHERE own.sentence_id = decisions.sentence_id AND own.layer = decisions.layer
        AND own.token = decisions.token AND own.owner <> '' AND own.made_at <= decisions.made_at)
WHERE owner = '' AND sentence_id IN (SELECT sentence_id FROM decisions WHERE owner <> '')
"""
# Taking one of two annotators off a document put the other's set in front of its verdicts.
_UNCOVER_VERDICTS = """
UPDATE documents SET holder = '' WHERE holder <> ''
    AND id IN (SELECT document_id FROM progress
        WHERE owner NOT IN ('', documents.holder) AND verified > 0)
    AND id IN (SELECT document_id FROM sentences JOIN decisions ON sentence_id = sentences.id
        WHERE owner = '')
"""
_PLACE_ENTRIES = """
UPDATE log SET document_id = (SELECT document_id FROM sentences WHERE id = log.sentence_id)
WHERE size = 1 OR kind = 'sentences'
"""


def upgrade() -> None:
    _add_columns()
    _add_tables()
    normalise_values(op.get_bind())
    fill(op.get_bind())
    context.config.attributes["progress"](1)


def fill(connection: sa.Connection) -> None:
    """Work out the new columns from the old."""
    joined = "group_concat" if connection.dialect.name == "sqlite" else "string_agg"
    connection.execute(sa.text(_HEARD.format(joined=joined)), {"tab": "\t", "line": "\n"})
    connection.execute(sa.text(_UNCOVER_VERDICTS))
    connection.execute(sa.text(_PLACE_ENTRIES))


def _add_columns() -> None:
    for table, column in (
        ("documents", sa.Column("sealed", sa.Boolean, nullable=False, server_default=sa.false())),
        ("documents", sa.Column("version", sa.Text)),
        ("documents", sa.Column("recipe", sa.JSON)),
        ("annotations", sa.Column("conflicts", sa.Text)),
        ("decisions", sa.Column("heard", sa.Text)),
        ("log", sa.Column("document_id", sa.Integer)),
        ("log", sa.Column("remark", sa.Text, nullable=False, server_default="")),
        ("log", sa.Column("ticket", sa.Text)),
        ("models", sa.Column("held_out_text", sa.Text)),
        ("models", sa.Column("held_out_errors", sa.JSON)),
    ):
        op.add_column(table, column)
    op.create_index("log_by_ticket", "log", ["ticket"], unique=True)


def _add_tables() -> None:
    op.create_table(
        "fields",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("rank", sa.Integer, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("formerly", sa.JSON, nullable=False),
    )
    op.create_table(
        "texts",
        sa.Column("document_id", sa.Integer, sa.ForeignKey("documents.id"), primary_key=True),
        sa.Column("start", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("name", sa.Text, nullable=False),
        *(sa.Column(name, sa.JSON, nullable=False) for name in ("fields", "in_file")),
    )
    op.create_table(
        "file_pages",
        sa.Column("version", sa.Text, primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "receipts",
        sa.Column("fingerprint", sa.Text, primary_key=True),
        *(sa.Column(name, sa.Integer, nullable=False) for name in ("revision", "size")),
        *(
            sa.Column(name, sa.Text, nullable=False)
            for name in ("action", "kind", "author", "made_at", "remark")
        ),
        *(sa.Column(name, sa.Integer) for name in ("document_id", "sentence_id", "token")),
    )
