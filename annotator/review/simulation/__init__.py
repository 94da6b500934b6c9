"""A linguist who knows the gold values, at work in a real session."""
