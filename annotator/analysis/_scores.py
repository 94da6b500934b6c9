"""Scoring predicted tags against gold ones."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from annotator.analysis._rates import Rate, rate_of
from annotator.corpus._model import word_key
from annotator.corpus._written import NOT_TEXT

Lexicon = Mapping[str, Set[str]]  # word key → the tags that it has in the training text
TagPairs = Counter[tuple[str, str]]  # (gold tag, predicted tag) → tokens

WATCHED_WORDS = ("que", "a")


class Tagged(Protocol):
    """A `Sentence` or an `Example`."""

    @property
    def words(self) -> Sequence[str]: ...

    @property
    def tags(self) -> Sequence[str | None]: ...


@dataclass(slots=True)
class Tally:
    right: int = 0
    tokens: int = 0

    @property
    def accuracy(self) -> Rate | None:
        return rate_of(self.right, self.tokens)

    def add(self, tokens: int, is_right: bool) -> None:
        self.tokens += tokens
        self.right += tokens * is_right

    def to_json(self) -> dict[str, Any]:
        return {"tokens": self.tokens, "right": self.right, "accuracy": self.accuracy}


class TagScore(NamedTuple):
    """A ratio with nothing below the line counts as 0, as in scikit-learn."""

    tag: str
    precision: float
    recall: float
    f1: float
    support: int


class WordErrors(NamedTuple):
    """A word's errors, with its commonest one: `gold` taken for `predicted`."""

    word: str
    errors: int
    tokens: int
    gold: str
    predicted: str


@dataclass
class Scores:
    """Counts that add up over test sets, so that k folds give one pooled result.

    A word is *known* if the training text has it in any case, and *ambiguous* if it has more than
    one tag there. Tokens without a gold tag are not scored.
    """

    all: Tally = field(default_factory=Tally)
    known: Tally = field(default_factory=Tally)
    unknown: Tally = field(default_factory=Tally)
    ambiguous: Tally = field(default_factory=Tally)
    by_word: dict[str, TagPairs] = field(default_factory=dict)

    def add(
        self, gold: Iterable[Tagged], predicted: Iterable[Sequence[str]], lexicon: Lexicon
    ) -> None:
        outcomes: Counter[tuple[str, str | None, str]] = Counter()
        for sentence, tags in zip(gold, predicted, strict=True):
            outcomes.update(zip(sentence.words, sentence.tags, tags, strict=True))
        for (word, tag, guess), tokens in outcomes.items():
            if tag is None or tag in NOT_TEXT:
                continue
            key = word_key(word)
            readings = len(lexicon.get(key, ()))
            self.all.add(tokens, tag == guess)
            (self.known if readings else self.unknown).add(tokens, tag == guess)
            if readings > 1:
                self.ambiguous.add(tokens, tag == guess)
            self.by_word.setdefault(key, Counter())[tag, guess] += tokens

    def word(self, word: str) -> Tally:
        tally = Tally()
        for (tag, guess), tokens in self.by_word.get(word_key(word), Counter()).items():
            tally.add(tokens, tag == guess)
        return tally

    def pairs(self) -> TagPairs:
        total: TagPairs = Counter()
        for pairs in self.by_word.values():
            total.update(pairs)
        return total

    def per_tag(self) -> list[TagScore]:
        return tag_scores(self.pairs())

    def worst_words(self, most: int = 20) -> list[WordErrors]:
        found = []
        for key, pairs in self.by_word.items():
            errors = Counter({pair: tokens for pair, tokens in pairs.items() if pair[0] != pair[1]})
            if errors:
                tag, guess = errors.most_common(1)[0][0]
                found.append(WordErrors(key, errors.total(), pairs.total(), tag, guess))
        return sorted(found, key=lambda each: (-each.errors, each.word))[:most]

    def to_json(self, words: Sequence[str] = WATCHED_WORDS) -> dict[str, Any]:
        return {
            "all": self.all.to_json(),
            "known": self.known.to_json(),
            "unknown": self.unknown.to_json(),
            "ambiguous": self.ambiguous.to_json(),
            "words": {word: self.word(word).to_json() for word in words},
            "tags": [each._asdict() for each in self.per_tag()],
            "worst_words": [each._asdict() for each in self.worst_words()],
        }


def lexicon_of(sentences: Iterable[Tagged]) -> dict[str, set[str]]:
    readings: set[tuple[str, str | None]] = set()
    for sentence in sentences:
        readings.update(zip(sentence.words, sentence.tags, strict=True))
    lexicon: dict[str, set[str]] = {}
    for word, tag in readings:
        if tag is not None and tag not in NOT_TEXT:
            lexicon.setdefault(word_key(word), set()).add(tag)
    return lexicon


def score(
    train: Iterable[Tagged], gold: Iterable[Tagged], predicted: Iterable[Sequence[str]]
) -> Scores:
    """Score `predicted`, a list of tags for each `gold` sentence; `train` says what is known."""
    scores = Scores()
    scores.add(gold, predicted, lexicon_of(train))
    return scores


def margins(pairs: TagPairs) -> tuple[Counter[str], Counter[str]]:
    """The totals of the rows and of the columns."""
    rows: Counter[str] = Counter()
    columns: Counter[str] = Counter()
    for (row, column), tokens in pairs.items():
        rows[row] += tokens
        columns[column] += tokens
    return rows, columns


def tag_scores(pairs: TagPairs) -> list[TagScore]:
    """Precision, recall and F1 of every tag on either side, the commonest gold tag first."""
    gold, predicted = margins(pairs)
    return [
        TagScore(
            tag,
            Rate(pairs[tag, tag], predicted[tag]) if predicted[tag] else 0.0,
            Rate(pairs[tag, tag], gold[tag]) if gold[tag] else 0.0,
            2 * pairs[tag, tag] / (gold[tag] + predicted[tag]),
            gold[tag],
        )
        for tag in sorted(gold + predicted, key=lambda tag: (-gold[tag], tag))
    ]
