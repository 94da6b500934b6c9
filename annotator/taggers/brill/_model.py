"""Brill's three steps: a word's commonest tag, rules for unknown words, rules of context."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from annotator._i18n import number, tr
from annotator._progress import Progress, portion
from annotator.corpus._model import word_key
from annotator.taggers._protocol import Example, Words
from annotator.taggers._soundness import tag_counts
from annotator.taggers.brill._cascade import Cascade, RuleDesign
from annotator.taggers.brill._layout import Stage, WordEntry, templates
from annotator.taggers.brill._lexicon import Counts, commonest, count_tags, folds, tags_in

VerbTrait = Callable[[str], str | None]

_UNKNOWN_WORD = templates("""
    shape[0], recased[0], verb[0], suffix1[0], suffix2[0], suffix3[0], suffix4[0], suffix5[0],
    shortened[0], lengthened[0], prefix1[0], prefix2[0], prefix3[0],
    shape[0] recased[0], shape[0] verb[0], shape[0] suffix1[0], shape[0] suffix2[0],
    shape[0] suffix3[0], shape[0] suffix4[0], shape[0] word[-1], suffix1[0] word[-1],
    shape[0] shape[-1], shape[0] shape[1]
""")
_CONTEXT = templates("""
    tag[-1], tag[1], word[-1], word[1], tag[-2:-1], tag[1:2], tag[-2], tag[2], tag[-3:-1], tag[1:3],
    tag[-1] tag[1], tag[-2] tag[-1], tag[1] tag[2], word[-2:-1], word[1:2], shape[0],
    word[0] tag[-1], word[0] tag[1], word[0] word[-1], word[0] word[1],
    tag[-2:-1] word[0], tag[1:2] word[0], word[-3:-1] word[0], word[0] tag[-1] tag[1],
    word[0] tag[1] tag[2], word[0] tag[-2] tag[-1], word[-1] tag[1], tag[-1] word[1],
    tag[-2] word[-1], word[1] tag[2], seen[0] tag[-1], seen[0] tag[1], seen[0] tag[-1] tag[1],
    shape[0] tag[-1], shape[0] tag[1], shape[0] shape[-1], shape[0] shape[1],
    suffix2[0] tag[-1], suffix2[0] tag[1], suffix2[1] tag[1], word[0] suffix1[1] tag[1],
    word[0] seen[1], verb[0] tag[-1], verb[1] tag[1]
""")
_DESIGN = RuleDesign(
    [Stage("unknown", _UNKNOWN_WORD, unknown_only=True), Stage("context", _CONTEXT)],
    views={"tag": str},
    traits=[
        *("word", "shape", "seen", "verb", "recased", "shortened", "lengthened"),
        *(f"suffix{length}" for length in range(1, 6)),
        *(f"prefix{length}" for length in range(1, 4)),
    ],
)
_REMEMBERED_WORDS = 50_000
_SHORTEST_STEM = 3
_LETTERS = "abcdefghijklmnopqrstuvwxyz"


def shape_of(word: str, opens: bool) -> str:
    if any(map(str.isdigit, word)):
        return "mixed" if any(map(str.isalpha, word)) else "number"
    if not any(map(str.isalpha, word)):
        return "sign"
    if word.isupper() and len(word) > 1:
        return "upper"
    if word[0].isupper():
        return "opening" if opens else "capital"
    return "hyphen" if "-" in word else "lower"


def openings(words: Words) -> int:
    """How many tokens open the sentence: its first word, and any signs before that."""
    return next((at + 1 for at, word in enumerate(words) if word[:1].isalnum()), len(words))


@lru_cache(_REMEMBERED_WORDS)
def _spelling(word: str, opens: bool) -> str:
    """A capital says something of a word only inside the sentence."""
    if opens or not word[:1].isupper():
        return word_key(word)
    return word_key(word).capitalize()


def _names(example: Example) -> list[str]:
    opening = openings(example.words)
    return [_spelling(word, token < opening) for token, word in enumerate(example.words)]


class _BrillLexicon:
    def __init__(
        self, counts: Counts, defaults: tuple[str, str], restrict: bool, verb: VerbTrait | None
    ) -> None:
        self._counts, self._defaults, self._restrict, self._verb = counts, defaults, restrict, verb
        self._entry = lru_cache(_REMEMBERED_WORDS)(self._look_up)

    def entries(self, words: Words) -> list[WordEntry]:
        opening = openings(words)
        return [self._entry(word, token < opening) for token, word in enumerate(words)]

    def _look_up(self, word: str, opens: bool) -> WordEntry:
        key, name = word_key(word), _spelling(word, opens)
        counts = self._counts.get(name, {})
        traits: list[str | None] = [
            key,
            shape_of(word, opens),
            ", ".join(sorted(counts)),
            self._verb(key) if self._verb else None,
        ]
        if counts:
            traits += [None] * 3
        else:
            recased = self._counts.get(key) or self._counts.get(key.capitalize())
            traits += [commonest(recased) if recased else None, *self._relatives(key)]
        traits += [key[-size:] if len(key) > size else None for size in range(1, 6)]
        traits += [key[:size] if len(key) > size else None for size in range(1, 4)]
        allowed = tuple(sorted(counts)) if counts and self._restrict else None
        start = commonest(counts) if counts else self._defaults[name[:1].isupper()]
        return WordEntry(name, start, counts, allowed, traits)

    def _relatives(self, key: str) -> list[str | None]:
        """The letters whose loss, then the letter whose gain, makes a known word; and its tag."""
        shorter = [(key[-size:], key[:-size]) for size in range(1, len(key) - _SHORTEST_STEM + 1)]
        longer = [(letter, key + letter) for letter in _LETTERS]
        return [
            next(
                (
                    f"{letters}\t{commonest(self._counts[relative])}"
                    for letters, relative in relatives
                    if relative in self._counts
                ),
                None,
            )
            for relatives in (shorter[:5], longer)
        ]


class BrillModel:
    """A lexicon with its rules. `verb` is one more trait of a word for the rules to look at."""

    def __init__(
        self, counts: Counts, cascade: Cascade, restrict: bool, verb: VerbTrait | None
    ) -> None:
        self._counts, self.cascade, self._restrict, self._verb = counts, cascade, restrict, verb
        self.entries = _BrillLexicon(counts, _default_tags(counts), restrict, verb).entries

    @classmethod
    def learn(
        cls,
        examples: Sequence[Example],
        options: Mapping[str, Any],
        progress: Progress,
        verb: VerbTrait | None = None,
    ) -> "BrillModel":
        counts = count_tags(examples, _names)
        defaults = _default_tags(counts)
        sentences = []
        for part, others in folds(examples, counts, _names, portion(progress, 0, 0.3)):
            lexicon = _BrillLexicon(others, defaults, options["restrict"], verb)
            sentences += [lexicon.entries(example.words) for example in part]
        labels = sorted(tags_in(counts))
        learning = portion(progress, 0.3, 1)
        cascade = Cascade.learn(_DESIGN, labels, sentences, examples, options, learning)
        return cls(counts, cascade, options["restrict"], verb)

    def adapted(self, examples: Sequence[Example]) -> "BrillModel":
        """The same rules, over a lexicon that has counted the examples too."""
        counts = count_tags(examples, _names, self._counts)
        cascade = self.cascade.with_labels(tags_in(counts))
        return BrillModel(counts, cascade, self._restrict, self._verb)

    def knows(self, word: str) -> bool:
        key = word_key(word)
        return key in self._counts or key.capitalize() in self._counts

    def trail(self, entries: Sequence[WordEntry], token: int) -> list[str]:
        entry = entries[token]
        if entry.counts:
            start = tr(
                "Lexicon: {tag}, the word's commonest tag ({count} of {total}).",
                tag=entry.start,
                count=number(entry.counts[entry.start]),
                total=number(sum(entry.counts.values())),
            )
        else:
            start = tr("Lexicon: not seen so spelt, so it starts as {tag}.", tag=entry.start)
        return [start, *(rule.step() for rule in self.cascade.history(entries, token))]

    def to_json(self) -> dict[str, Any]:
        return {"lexicon": self._counts, **self.cascade.to_json()}

    @classmethod
    def from_json(
        cls, data: dict[str, Any], options: Mapping[str, Any], verb: VerbTrait | None = None
    ) -> "BrillModel":
        cascade = Cascade.from_json(_DESIGN, data, options["disabled"])
        return cls(tag_counts(data["lexicon"], cascade.labels), cascade, options["restrict"], verb)


def _default_tags(counts: Counts) -> tuple[str, str]:
    """What an unknown word starts with: the tag of most words in lower case, or with a capital."""

    def of_most(written: Callable[[str], bool]) -> str:
        words = [tags for name, tags in counts.items() if written(name[:1])] or counts.values()
        return commonest(Counter(tag for tags in words for tag in tags))

    return of_most(str.islower), of_most(str.isupper)
