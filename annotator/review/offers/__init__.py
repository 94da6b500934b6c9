"""The values that are offered for a token: candidates, and completions of typing."""
