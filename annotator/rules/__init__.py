"""The constraint-rule language.

Private: the public API is what `annotator` itself exports.
"""
