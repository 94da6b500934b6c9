"""Bidirectional guided learning.

Private: the public API is what `annotator` itself exports.
"""
