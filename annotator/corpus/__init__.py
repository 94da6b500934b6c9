"""Sentences, documents, tagsets, tokenisation and contractions.

Private: the public API is what `annotator` itself exports.
"""
