"""Transformation-based tagging (Brill 1995).

Private: the public API is what `annotator` itself exports.
"""
