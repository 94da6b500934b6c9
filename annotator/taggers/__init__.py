"""The tagger protocol, its registry and every tagger.

Private: the public API is what `annotator` itself exports.
"""
