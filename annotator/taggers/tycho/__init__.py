"""The Tycho Brahe tagger (Finger 2000).

Private: the public API is what `annotator` itself exports.
"""
