"""Tag and revise corpora for parts of speech."""

__version__ = "0.1.0"
