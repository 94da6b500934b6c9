"""Finding the tags that are likeliest to be wrong."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from annotator._errors import AnnotatorError
from annotator._i18n import tr, translatable
from annotator._progress import Progress, portion, relabelled, silent
from annotator.analysis._audit_witnesses import (
    Testimony,
    morphology,
    of_columns,
    of_neighbours,
    syntax,
)
from annotator.analysis._experiments import Recipe
from annotator.analysis._reasons import Reason
from annotator.analysis._softmax import Tokens
from annotator.analysis._splits import JUDGING_FOLDS, assign_folds, deal, each_fold, with_tags
from annotator.corpus._model import word_key
from annotator.corpus._written import NOT_TEXT
from annotator.taggers._forms import forms_of
from annotator.taggers._protocol import Example, Prediction
from annotator.taggers._registry import ENCODER_TAGGER

AUDIT_TAGGER = "context"

_DISTRUSTED_BELOW = 0.05
_NOVEL_TAG_WEIGHT = 0.1
_NEW_WORD_FLOOR = 0.02
_FAMILIAR_TOKENS = 10
_TINY = 1e-9
_RARE_SHARE = 0.01
_RARE_TOKENS = 3
# In log odds, as are the taggers' doubt and each witness's.
_INCONSISTENT, _NOVEL_RIVAL, _PER_USE_OF_THE_WORD = 1.1, 1.0, 0.3
_USUAL_TAG, _USUAL_WORD, _UNWITNESSED = 0.75, 0.5, 0.5
_WORTH_A_LOOK = -2.0  # for a tag that only a witness speaks against
_SPREAD = 3.0  # keeps the scores at the top of the list from all rounding to 1
_ENCODER_SAY = 0.8  # against the first round's model, which it outdoes
_ROUNDS_SHARE = 0.85  # of the progress
_JUDGING = translatable("Judging each sentence by the others")

Counts = defaultdict[Any, Counter[str]]


class Suspect(NamedTuple):
    """`score` runs from 0 to 1 and ranks suspects; it is not the probability of an error."""

    sentence: int
    token: int
    form: str
    tag: str
    suggested: str
    score: float
    reasons: list[Reason]

    def to_json(self) -> dict[str, Any]:
        return {**self._asdict(), "reasons": [reason._asdict() for reason in self.reasons]}


class _Opinion(NamedTuple):
    """A model's view of a sentence that it was not trained on, an entry a token."""

    given: np.ndarray  # the probability of the tag that the token has
    odds: np.ndarray  # against that tag
    rival: list[str]
    rival_probability: np.ndarray


class _Doubt(NamedTuple):
    """What the taggers make of one token."""

    against: float  # log odds
    rival: str
    chance: float  # of the rival
    disputes: bool


def audit(
    examples: Sequence[Example],
    recipe: Recipe,
    seed: int = 0,
    progress: Progress = silent,
    held_out: Set[int] = frozenset(),
) -> list[Suspect]:
    """Every tag that something speaks against, the likeliest error first.

    Each sentence is judged by models trained on other folds, since a model repeats the errors
    that it was trained on. That is done twice: the second time on new folds, and without the tags
    that the first found implausible, so that one error does not vouch for another. Sentences
    whose index is in `held_out` are judged but never trained on.

    Then the witnesses are heard: the token's neighbours, and whichever of its features, lemma and
    relations are in the examples' `layers`.
    """
    written, examples = examples, list(map(as_judged, examples))
    screening, say = recipe, 0.5
    if recipe.name == ENCODER_TAGGER:
        # A quick model does for the first round, and then the network has little to add.
        screening, say = Recipe(AUDIT_TAGGER, tagset=recipe.tagset), _ENCODER_SAY
        recipe = replace(recipe, options={"network_epochs": 1, **recipe.options})
    by_word, by_context = _count_tags(examples)
    teachers = [
        replace(example, tags=[None] * len(example.tags)) if index in held_out else example
        for index, example in enumerate(examples)
    ]
    rounds = portion(progress, 0, _ROUNDS_SHARE)
    first = _opinions(examples, teachers, by_word, screening, seed, portion(rounds, 0, 1 - say))
    cleaned = [_without_distrusted(*each) for each in zip(teachers, first, strict=True)]
    second = _opinions(examples, cleaned, by_word, recipe, seed + 1, portion(rounds, 1 - say, 1))
    doubts = [
        doubt for each in zip(examples, first, second, strict=True) for doubt in _doubts(*each, say)
    ]
    hearing = relabelled(portion(progress, _ROUNDS_SHARE, 1), tr(_JUDGING))
    testimonies = _testimonies(examples, [each.rival for each in doubts], held_out, seed, hearing)
    places = (
        (index, token, context, tag)
        for index, example in enumerate(examples)
        for token, (context, tag) in enumerate(zip(_contexts(example), example.tags, strict=True))
    )
    suspects = []
    for at, (index, token, context, tag) in enumerate(places):
        if tag:
            counts = by_context.get(context), by_word[context[1]]
            score, reasons = _weighed(tag, doubts[at], testimonies, at, *counts)
            if reasons:
                form = written[index].words[token]
                suspects.append(Suspect(index, token, form, tag, reasons[0].tag, score, reasons))
    return sorted(suspects, key=lambda suspect: -suspect.score)


def as_judged(example: Example) -> Example:
    """In its modern forms, and with no tag on what is not text."""
    words = forms_of(example.words, example.spellings)
    if words is example.words and NOT_TEXT.keys().isdisjoint(example.tags):
        return example
    tags = [None if tag in NOT_TEXT else tag for tag in example.tags]
    return replace(example, words=words, tags=tags, spellings=())


def _contexts(example: Example) -> Iterator[tuple[str, str, str]]:
    keys = ["", *map(word_key, example.words), ""]
    return zip(keys, keys[1:], keys[2:], strict=False)


def _count_tags(examples: Sequence[Example]) -> tuple[Counts, Counts]:
    """Tags by word; and for words that have several, by the word with both its neighbours."""
    by_word: Counts = defaultdict(Counter)
    by_context: Counts = defaultdict(Counter)
    for example in examples:
        for word, tag in zip(example.words, example.tags, strict=True):
            if tag:
                by_word[word_key(word)][tag] += 1
    for example in examples:
        for context, tag in zip(_contexts(example), example.tags, strict=True):
            if tag and len(by_word[context[1]]) > 1:
                by_context[context][tag] += 1
    return by_word, by_context


def _opinions(
    examples: Sequence[Example],
    teachers: Sequence[Example],
    by_word: Counts,
    recipe: Recipe,
    seed: int,
    progress: Progress,
) -> list[_Opinion | None]:
    judged = [index for index, example in enumerate(examples) if any(example.tags)]
    homes = assign_folds([examples[index] for index in judged], JUDGING_FOLDS, seed)
    opinions: list[_Opinion | None] = [None] * len(examples)
    judging = relabelled(progress, tr(_JUDGING))
    for rest, members, step in each_fold(judged, homes, judging):
        train = with_tags([teachers[index] for index in rest])
        if not train:
            raise AnnotatorError(tr("There is too little tagged text to learn from for an audit."))
        tagger = recipe.create()
        tagger.fit(train, portion(step, 0, 0.8))
        for done, index in enumerate(members):
            if done % 100 == 0:
                step(0.8 + 0.2 * done / len(members), "")
            example = examples[index]
            opinions[index] = _opinion(example, tagger.predict(example.words), by_word)
    return opinions


def _opinion(example: Example, prediction: Prediction, by_word: Counts) -> _Opinion:
    """Weigh the model's doubt by what is known of the word.

    A model errs most on words that it has seldom seen, so their tags keep a floor of probability;
    and a rival tag that the word has nowhere else is more often the model's error than the text's.
    """
    column = {label: index for index, label in enumerate(prediction.labels)}
    rivals = prediction.probabilities.astype(np.float64)
    weights = np.full_like(rivals, _NOVEL_TAG_WEIGHT)
    given, others = np.zeros(len(rivals)), np.zeros(len(rivals))
    for token, (word, tag) in enumerate(zip(example.words, example.tags, strict=True)):
        if tag is None:
            continue
        counts = by_word[word_key(word)]
        weights[token, [column[each] for each in counts if each in column]] = 1
        others[token] = counts.total() - 1
        if tag in column:
            given[token], rivals[token, column[tag]] = rivals[token, column[tag]], 0
    floor = _NEW_WORD_FLOOR * _FAMILIAR_TOKENS / (_FAMILIAR_TOKENS + others)
    odds = ((rivals * weights).sum(axis=1) + _TINY) / (given + floor)
    names = [prediction.labels[best] for best in rivals.argmax(axis=1)]
    return _Opinion(given, odds, names, rivals.max(axis=1))


def _without_distrusted(example: Example, opinion: _Opinion | None) -> Example:
    """A probability of exactly 0 is of a tag that the other folds lack: no sign of an error."""
    if opinion is None:
        return example
    distrusted = (opinion.given > 0) & (opinion.given < _DISTRUSTED_BELOW)
    tags = [None if drop else tag for tag, drop in zip(example.tags, distrusted, strict=True)]
    return replace(example, tags=tags)


def _testimonies(
    examples: Sequence[Example],
    rivals: Sequence[str],
    held_out: Set[int],
    seed: int,
    progress: Progress,
) -> list[Testimony]:
    """Of the syntax, the morphology and the neighbours. `rivals` has a tag for each token."""
    labels = sorted({tag for each in examples for tag in each.tags if tag})
    numbers = {label: number for number, label in enumerate(labels)}
    lengths = [len(each.words) for each in examples]
    tokens = Tokens(
        np.array([numbers[tag] if tag else -1 for each in examples for tag in each.tags]),
        np.array([numbers.get(rival, 0) for rival in rivals]),
        np.repeat(deal((each.words for each in examples), JUDGING_FOLDS, seed), lengths),
        np.repeat([index not in held_out for index in range(len(examples))], lengths),
    )
    return [
        of_columns(examples, syntax, tokens, labels, seed, portion(progress, 0, 0.2)),
        of_columns(examples, morphology, tokens, labels, seed, portion(progress, 0.2, 0.4)),
        of_neighbours(examples, tokens, labels, seed, portion(progress, 0.4, 1)),
    ]


def _doubts(
    example: Example, first: _Opinion | None, second: _Opinion | None, say: float
) -> Iterator[_Doubt]:
    """Both rounds as one, for each token. `say` is the second's share."""
    if first is None or second is None:
        yield from [_Doubt(0, "", 0, False)] * len(example.words)
        return
    against = ((1 - say) * np.log(first.odds) + say * np.log(second.odds)).tolist()
    disputes = [(each.rival_probability > each.given).tolist() for each in (first, second)]
    for token, (by_first, by_second) in enumerate(zip(*disputes, strict=True)):
        heard = first if by_first and not by_second else second
        chance = float(heard.rival_probability[token])
        yield _Doubt(against[token], heard.rival[token], chance, by_first or by_second)


def _weighed(
    tag: str,
    doubt: _Doubt,
    testimonies: Sequence[Testimony],
    at: int,
    here: Counter[str] | None,
    anywhere: Counter[str],
) -> tuple[float, list[Reason]]:
    """A token's score and its reasons; none if it is no suspect.

    `here` counts the word's tags between the same two words, and `anywhere` in all the text.
    """
    of_syntax, of_morphology, of_place = testimonies
    # On a common word a model is surest, but people mostly give its odd tags on purpose.
    against = doubt.against - _PER_USE_OF_THE_WORD * math.log(anywhere.total())
    against += sum(float(each.against[at]) for each in testimonies)
    against -= _NOVEL_RIVAL * (doubt.rival not in anywhere)
    # No witness excuses a tag that the taggers are sure is wrong, though the word often has it.
    usualness = _USUAL_TAG * math.log(anywhere[tag]) - _USUAL_WORD * math.log(anywhere.total())
    against = max(against, doubt.against + usualness - _UNWITNESSED)
    of_word = [Reason("model", doubt.rival, doubt.chance)] if doubt.disputes else []
    if here and len(here) > 1 and (rival := _commonest_rival(here, tag))[1] >= here[tag]:
        of_word.append(Reason("inconsistent", rival[0], rival[1] / here.total(), here.total()))
        against += _INCONSISTENT * (rival[1] > here[tag])
    if anywhere[tag] <= _RARE_TOKENS and anywhere[tag] <= _RARE_SHARE * anywhere.total():
        usual, tokens = _commonest_rival(anywhere, tag)
        of_word.append(Reason("rare", usual, tokens / anywhere.total(), anywhere.total()))
    if not of_word and against < _WORTH_A_LOOK:
        return 0, []
    heard = [of_syntax.reason(at), *of_word, of_morphology.reason(at), of_place.reason(at)]
    # The first gives the proposal, and a witness may name a tag that this word could never have.
    reasons = sorted(
        filter(None, heard), key=lambda each: each.tag != doubt.rival and each.tag not in anywhere
    )
    return 1 / (1 + math.exp(-against / _SPREAD)), reasons


def _commonest_rival(counts: Counter[str], tag: str) -> tuple[str, int]:
    return next(each for each in counts.most_common(2) if each[0] != tag)
