"""The correction loop, without Qt.

Private: the public API is what `annotator` itself exports.
"""
