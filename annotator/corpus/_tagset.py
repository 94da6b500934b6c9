"""A tagset: its tags, what they mean, and how a tag is built from parts."""

import re
from dataclasses import asdict, dataclass, field
from fnmatch import fnmatchcase
from typing import Any, Literal

from annotator._i18n import language

Structure = Literal["flat", "suffixes", "features"]
Descriptions = dict[str, str]  # by language code

_BEFORE_SUFFIX = re.compile(r"(?<=.)(?=[-+!].)")


@dataclass
class Tagset:
    """`structure` says how tags divide: not at all, `P+D-F`, or `NOUN|Gender=Fem|Number=Sing`.

    `watch` lists the words that are known to be confused. `classes` names groups of tags by
    wildcard patterns (`verb`, `finite`, `punctuation`…). `contractions` is the convention of the
    corpora that use the tagset: `split` all, split `clitics` only, or `keep` all whole.
    """

    name: str
    title: str = ""
    tags: dict[str, Descriptions] = field(default_factory=dict)
    structure: Structure = "flat"
    watch: list[str] = field(default_factory=list)
    classes: dict[str, list[str]] = field(default_factory=dict)
    contractions: Literal["split", "clitics", "keep"] = "keep"

    def __contains__(self, tag: object) -> bool:
        return tag in self.tags

    def parts(self, tag: str) -> list[str]:
        """The basic tag, then each further part with its separator; joined, they give `tag`."""
        if self.structure == "suffixes":
            return _BEFORE_SUFFIX.split(tag)
        if self.structure == "features":
            basic, *features = tag.split("|")
            return [basic, *(f"|{feature}" for feature in features)]
        return [tag]

    def basic(self, tag: str) -> str:
        return self.parts(tag)[0]

    def in_class(self, tag: str, class_name: str) -> bool:
        return any(fnmatchcase(tag, pattern) for pattern in self.classes.get(class_name, ()))

    def describe(self, tag: str) -> str:
        """What the tag means, in the interface's language if possible; empty if nobody said."""
        descriptions = self.tags.get(tag) or {}
        return descriptions.get(language()) or next(iter(descriptions.values()), "")

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Tagset":
        return cls(**data)
