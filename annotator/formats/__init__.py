"""Decoding, detection, and a reader and writer for each corpus format.

Private: the public API is what `annotator` itself exports.
"""
