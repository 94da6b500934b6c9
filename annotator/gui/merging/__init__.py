"""The preview of a merge, and the window for what merges have left to settle."""
