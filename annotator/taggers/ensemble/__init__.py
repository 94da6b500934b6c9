"""The `ensemble` tagger: the `context` tagger joined with a recurrent network."""
