"""Scores, confusion, audit, agreement, experiments and reports, as pure functions.

Private: the public API is what `annotator` itself exports.
"""
