"""Alembic's scripts: a numbered revision for each format version.

To change a project's format, add a numbered revision under `versions`, change `store/_schema.py` to
match, and raise `FORMAT_VERSION`. A new table also needs a line in `postgres/rights.sql`. For a
model, raise `MODEL_VERSION` and keep reading the old state. The files in `tests/fixtures/version-1`
and `version-2` are never made again: they prove that old work still opens.
"""
