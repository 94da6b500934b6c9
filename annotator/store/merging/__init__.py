"""The three-way merge that serves shares, changed files, unsent edits and undo alike."""
