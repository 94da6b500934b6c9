"""Portuguese verb forms: their paradigms, and the way back from a form to its infinitive.

Private: the public API is what `annotator` itself exports.
"""
