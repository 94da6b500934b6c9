"""Putting a token, a sentence or an edit into words."""
