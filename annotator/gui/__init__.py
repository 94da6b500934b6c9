"""The window; the only package that imports Qt.

Private: the public API is what `annotator` itself exports.
"""
