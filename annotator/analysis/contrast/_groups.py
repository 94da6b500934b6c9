"""Patterns for the tags that have something in common: a basic tag, a class or a feature."""

import re
from collections import defaultdict
from collections.abc import Sequence
from fnmatch import fnmatchcase

from annotator.corpus._tagset import Tagset

_NEEDS_NO_QUOTES = re.compile(r"[-+]?[\w$=,.]+")


def groups_of(tags: Sequence[str], tagset: Tagset, fewest: int = 2) -> dict[str, list[int]]:
    """Each pattern, as rules and searches both read it, with the indexes of the tags that fit."""
    sharing: dict[str, set[str]] = defaultdict(set)
    for tag in tags[1:]:
        basic, *parts = tagset.parts(tag)
        if parts and basic.isalnum():
            sharing[basic].add(tag)
        for part in tag.split("|") if "=" in tag else parts:
            if _NEEDS_NO_QUOTES.fullmatch(part) and ("=" in part or part[0] in "-+"):
                sharing[part].add(tag)
    groups = {
        f"@{name}": [at for at, tag in enumerate(tags) if at and tagset.in_class(tag, name)]
        for name in tagset.classes
    }
    for part, having in sharing.items():
        is_basic = part.isalnum()
        wanted = having | ({part} & set(tags) if is_basic else set())
        if pattern := _narrowest(part, wanted, tags, is_basic):
            groups[pattern] = [at for at, tag in enumerate(tags) if tag in wanted]
    distinct: dict[tuple[int, ...], str] = {}
    for pattern in sorted(groups, key=lambda each: (each.startswith("@"), len(each))):
        distinct.setdefault(tuple(groups[pattern]), pattern)
    return {pattern: list(codes) for codes, pattern in distinct.items() if len(codes) >= fewest}


def _narrowest(part: str, wanted: set[str], tags: Sequence[str], is_basic: bool) -> str | None:
    """The shortest pattern for just those tags. `N*` will not do for `N` where there is `NPR`."""
    start = "" if is_basic else "*"
    exact = [f"{start}{part}{end}" for end in ("", "-*", "+*", "!*", "|*")]
    exact = [glob for glob in exact if any(fnmatchcase(tag, glob) for tag in wanted)]
    for globs in ([f"{start}{part}*"], exact):
        if {tag for tag in tags if any(fnmatchcase(tag, glob) for glob in globs)} == wanted:
            return f"/{{{' '.join(globs)}}}" if globs[1:] else f"/{globs[0]}"
    return None
