"""The error-analysis window, and the look-alikes of the token inspector.

Private: the public API is what `annotator` itself exports.
"""
