"""The window for written rules, learned rules, correctors and deduced verbs.

Private: the public API is what `annotator` itself exports.
"""
