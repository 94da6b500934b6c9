"""The `context` tagger: two passes of a linear model over near and distant context."""
