"""Alembic's scripts: a numbered revision for each format version."""
