"""The refiner: from a basic tag to the whole tag, `umas/D` to `D-UM-F-P` (Finger 2000, §2 and §4).

Finger's refiner is written by hand for one tagset. This one starts from what the word was seen
with, or else from its morphology, and then learns rules for what only context can tell, such as
the gender of a name; so it serves any tagset whose tags have parts. It never changes a basic tag.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache, partial
from typing import Any

from annotator._i18n import tr
from annotator._progress import Progress, portion
from annotator.corpus._model import word_key
from annotator.corpus._tagset import Tagset
from annotator.taggers._protocol import Example, Words
from annotator.taggers._soundness import tag_counts, typed, within
from annotator.taggers.brill._cascade import Cascade, RuleDesign
from annotator.taggers.brill._layout import Stage, WordEntry, templates
from annotator.taggers.brill._lexicon import Counts, Namer, commonest, count_tags, folds, tags_in
from annotator.taggers.brill._model import openings, shape_of
from annotator.taggers.tycho._morphology import Morphology

_FORM = templates("""
    suffix1[0], suffix2[0], suffix3[0], suffix4[0], verb[0], shape[0], shape[0] suffix1[0]
""")
_CONTEXT = templates("""
    agreement[-1], agreement[1], tag[-1], tag[1], basic[-1], basic[1], word[-1], word[1],
    agreement[-2:-1], agreement[1:2], basic[-2:-1], basic[1:2], word[-2:-1], word[-3:-1],
    tag[-2:-1], basic[-1] agreement[-2], agreement[-1] agreement[1], basic[-1] basic[1],
    word[0] agreement[-1], word[0] agreement[1], word[0] word[-1], word[0] word[1],
    word[0] basic[-1], word[0] basic[1], agreement[-2:-1] word[0], word[0] word[1] word[2],
    seen[0] agreement[-1], seen[0] agreement[1], seen[0] basic[-1], seen[0] tag[-1],
    verb[0] word[-1], verb[0] basic[-1], shape[-1] basic[-1], suffix1[0] agreement[-1]
""")
_AGREEING_FEATURES = ("|Gender=", "|Number=")
_REMEMBERED_WORDS = 50_000
# Below this, that a word has not been seen with a tag says little.
_FEWEST_TO_RESTRICT = 8


def _agreement(tagset: Tagset, tag: str) -> str | None:
    parts = tagset.parts(tag)[1:]
    if tagset.structure == "features":
        return " ".join(part[1:] for part in parts if part.startswith(_AGREEING_FEATURES)) or None
    return "".join(parts) or None


def _design(tagset: Tagset) -> RuleDesign:
    return RuleDesign(
        [Stage("form", _FORM, unknown_only=True), Stage("refiner", _CONTEXT)],
        views={"tag": str, "basic": tagset.basic, "agreement": partial(_agreement, tagset)},
        traits=["word", "shape", "seen", "verb", *(f"suffix{length}" for length in range(1, 5))],
    )


class _RefinerLexicon:
    """`counts` are by word and basic tag; `defaults`, by verb signature and basic tag."""

    def __init__(
        self,
        counts: Counts,
        defaults: Mapping[str, str],
        families: Mapping[str, tuple[str, ...]],
        morphology: Morphology,
    ) -> None:
        self._counts, self._defaults, self._families = counts, defaults, families
        self._morphology = morphology
        self._entry = lru_cache(_REMEMBERED_WORDS)(self._look_up)

    def entries(self, words: Words, basics: Sequence[str]) -> list[WordEntry]:
        opening = openings(words)
        return [self._entry(word, at < opening, basics[at]) for at, word in enumerate(words)]

    def _look_up(self, word: str, opens: bool, basic: str) -> WordEntry:
        key = word_key(word)
        counts = self._counts.get(f"{key}\t{basic}", {})
        signature = self._morphology.signature(key, basic)
        start = (
            commonest(counts)
            if counts
            else self._morphology.refine(key, basic)
            or self._defaults.get(f"{signature}\t{basic}")
            or self._defaults.get(basic, basic)
        )
        is_settled = sum(counts.values()) >= _FEWEST_TO_RESTRICT
        allowed = tuple(sorted(counts)) if is_settled else self._families.get(basic, ())
        traits = [key, shape_of(word, opens), ", ".join(sorted(counts)), signature]
        traits += [key[-size:] if len(key) > size else None for size in range(1, 5)]
        return WordEntry(key, start, counts, allowed, traits)


def _namer(tagset: Tagset) -> Namer:
    basic_of = lru_cache(None)(tagset.basic)

    def names(example: Example) -> list[str]:
        pairs = zip(example.words, example.tags, strict=True)
        return [f"{word_key(word)}\t{basic_of(tag)}" if tag else "" for word, tag in pairs]

    return names


def _families(tagset: Tagset, labels: Sequence[str]) -> dict[str, tuple[str, ...]]:
    families: dict[str, tuple[str, ...]] = {}
    for label in labels:
        basic = tagset.basic(label)
        families[basic] = (*families.get(basic, ()), label)
    return families


def _defaults(counts: Counts, morphology: Morphology) -> dict[str, str]:
    """The tag that most words have, for each basic tag and for each verb signature."""
    types: dict[str, Counter[str]] = {}
    for name, tags in counts.items():
        key, _, basic = name.partition("\t")
        types.setdefault(basic, Counter()).update([commonest(tags)])
        if signature := morphology.signature(key, basic):
            types.setdefault(f"{signature}\t{basic}", Counter()).update([commonest(tags)])
    return {name: commonest(tags) for name, tags in types.items()}


class Refiner:
    def __init__(
        self,
        tagset: Tagset,
        morphology: Morphology,
        counts: Counts,
        defaults: dict[str, str],
        cascade: Cascade,
    ) -> None:
        self._morphology, self._counts, self._defaults = morphology, counts, defaults
        self._tagset, self.cascade = tagset, cascade
        families = _families(tagset, cascade.labels)
        self.entries = _RefinerLexicon(counts, defaults, families, morphology).entries

    @classmethod
    def learn(
        cls,
        tagset: Tagset,
        morphology: Morphology,
        examples: Sequence[Example],
        basics: Sequence[Sequence[str]],
        options: Mapping[str, Any],
        progress: Progress,
    ) -> "Refiner":
        """`basics` has a basic tag for every token: a guess where the example has no tag."""
        names = _namer(tagset)
        counts = count_tags(examples, names)
        defaults = _defaults(counts, morphology)
        labels = sorted({*morphology.possible_tags, *tags_in(counts)})
        families, remaining = _families(tagset, labels), iter(basics)
        sentences = []
        for part, others in folds(examples, counts, names, portion(progress, 0, 0.3)):
            lexicon = _RefinerLexicon(others, defaults, families, morphology)
            sentences += [lexicon.entries(example.words, next(remaining)) for example in part]
        learning = portion(progress, 0.3, 1)
        cascade = Cascade.learn(_design(tagset), labels, sentences, examples, options, learning)
        return cls(tagset, morphology, counts, defaults, cascade)

    def adapted(self, examples: Sequence[Example]) -> "Refiner":
        counts = count_tags(examples, _namer(self._tagset), self._counts)
        defaults = _defaults(counts, self._morphology)
        cascade = self.cascade.with_labels(tags_in(counts))
        return Refiner(self._tagset, self._morphology, counts, defaults, cascade)

    def trail(self, words: Words, basics: Sequence[str], token: int) -> list[str]:
        entries = self.entries(words, basics)
        entry, basic = entries[token], basics[token]
        if entry.counts:
            reason = tr("the word's commonest whole tag")
        elif self._morphology.signature(entry.name, basic):
            reason = tr("from the deconjugator")
        elif self._morphology.refine(entry.name, basic):
            reason = tr("from the word's form")
        else:
            reason = tr("the whole tag that most such words have")
        start = tr("Refiner: {old} to {new} ({reason}).", old=basic, new=entry.start, reason=reason)
        steps = [rule.step() for rule in self.cascade.history(entries, token)]
        return steps if entry.start == basic else [start, *steps]

    def to_json(self) -> dict[str, Any]:
        return {"lexicon": self._counts, "defaults": self._defaults, **self.cascade.to_json()}

    @classmethod
    def from_json(
        cls, tagset: Tagset, morphology: Morphology, data: dict[str, Any], disabled: str
    ) -> "Refiner":
        cascade = Cascade.from_json(_design(tagset), data, disabled)
        within(typed(data["defaults"], dict[str, str]).values(), cascade.labels)
        counts = tag_counts(data["lexicon"], cascade.labels)
        return cls(tagset, morphology, counts, data["defaults"], cascade)
