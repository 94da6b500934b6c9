"""The project file: schema, migrations, queries and backups.

Private: the public API is what `annotator` itself exports.
"""
