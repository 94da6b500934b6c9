"""Finding tokens in a project: by a query, by their likeness, or by their evidence."""
