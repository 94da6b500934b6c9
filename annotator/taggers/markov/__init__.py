"""Taggers built on Markov chains of tags, and what they share.

Private: the public API is what `annotator` itself exports.
"""
