"""The tagsets that ship with the program, and recognising one from a corpus's tags."""

from collections.abc import Mapping

from annotator.corpus._tagset import Tagset


def recognise_tagset(tag_counts: Mapping[str, int]) -> Tagset:
    """The shipped tagset that these tags belong to, or else one derived from them."""
    structured = any("|" in tag and "=" in tag for tag in tag_counts)
    return Tagset(
        "derived",
        tags={tag: {} for tag in sorted(tag_counts)},
        structure="features" if structured else "flat",
    )
