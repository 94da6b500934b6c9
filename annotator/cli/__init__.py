"""The command line.

Private: the public API is what `annotator` itself exports.
"""
