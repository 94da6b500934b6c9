"""Why a token has its tag: the words leaned on, the stages and rules passed, the verb readings."""

from collections.abc import Sequence
from typing import NamedTuple

from annotator._i18n import tr
from annotator.corpus._tagset import Tagset, short_tag
from annotator.corpus._written import NOT_TEXT
from annotator.corpus.verbs._deconjugator import deconjugate
from annotator.review._rulebook import Rulebook
from annotator.review.learning._live_model import LiveModel
from annotator.review.learning._suggesting import held_values
from annotator.rules._language import RuleSet
from annotator.store._records import IMPORTED, SUGGESTED, Mark, StoredSentence
from annotator.taggers._forms import forms_of
from annotator.taggers._protocol import Tagger
from annotator.taggers._text_only import TextOnly, not_text

_MOST_LEANED_ON = 4


class Explanation(NamedTuple):
    leaned_on: list[int]
    lines: list[str]


def explain(
    live: LiveModel | None,
    rulebook: Rulebook,
    tagset: Tagset,
    sentence: StoredSentence,
    token: int,
    spellings: Sequence[str | None] = (),
) -> Explanation:
    """Safe in a job."""
    if sentence.tags[token] in NOT_TEXT:
        return Explanation([], [])
    text = TextOnly(len(sentence.words), not_text(sentence.tags))
    words, at = text.words(forms_of(sentence.words, spellings)), text.place[token]
    leaned_on: list[int] = []
    lines = []
    if live is not None and (live.judges() or sentence.states[token] != IMPORTED):
        with live.lock:
            if live.tagger.labels:
                support = live.tagger.leaned_on(words, at)
                leaned_on = [index for index, _ in support[:_MOST_LEANED_ON]]
                own_tag = live.tagger.predict(words).tags[at]
                lines += live.tagger.trail(words, at)
                lines += _rules_fired(rulebook.rules, live.tagger, sentence, token)
    if leaned_on:
        cited = " ".join(f"“{words[index]}”" for index in leaned_on)
        lines.insert(
            0, tr("For {tag}, the tagger leaned on: {words}", tag=short_tag(own_tag), words=cited)
        )
        shown = sentence.tags[token]
        if shown and shown != own_tag and _won_on_merit(sentence, token):
            lines.insert(
                1,
                tr(
                    "Once everything else is taken into account, {tag} is likelier.",
                    tag=short_tag(shown),
                ),
            )
    readings = deconjugate(words[at], rulebook.settings.verbs)
    # Almost any word could be a form of some unheard-of verb.
    if not any(reading.known for reading in readings):
        is_verb = tagset.in_class(sentence.tags[token] or "", "verb")
        readings = readings[:1] if is_verb else []
    if readings:
        described = "; ".join(reading.describe() for reading in readings)
        lines.append(tr("As a verb: {reading}", reading=described))
    return Explanation([text.kept[each] for each in leaned_on], lines)


def _won_on_merit(sentence: StoredSentence, token: int) -> bool:
    """A tag that is held, disputed, guessed or set by a rule need not be the likeliest."""
    return (
        sentence.states[token] == SUGGESTED
        and not sentence.marks[token] & (Mark.RULED | Mark.DISPUTED | Mark.GUESSED)
        and token not in held_values(sentence)
    )


def _rules_fired(
    rules: RuleSet | None, tagger: Tagger, sentence: StoredSentence, token: int
) -> list[str]:
    if not rules or not sentence.marks[token] & Mark.RULED:
        return []
    tags: list[str | None] = list(tagger.predict(sentence.words, held_values(sentence)).tags)
    fixed = sentence.own_tags().keys() | held_values(sentence).keys()
    return [
        tr("Rule: {rule}", rule=firing.rule)
        for firing in rules.apply(sentence.words, tags, fixed)
        if firing.token == token
    ]
