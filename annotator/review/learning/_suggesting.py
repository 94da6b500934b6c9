"""Laying a tagger's answers, and then the project's rules, over the unverified tokens."""

import io
import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from annotator.review.learning._holding import (
    filled_from,
    suggested_values,
    with_chances,
    with_opinion,
    without_opinion_of_unknown_words,
)
from annotator.review.learning._student import Student
from annotator.rules._language import RuleSet
from annotator.store._records import (
    IMPORTED,
    SUGGESTED,
    UNTAGGED,
    Mark,
    StoredSentence,
)
from annotator.taggers._protocol import Prediction, Tagger

_UNKNOWN = Mark.UNKNOWN.value
_UNTOUCHED = UNTAGGED + SUGGESTED + IMPORTED


def held_tags(sentence: StoredSentence) -> dict[int, str]:
    """Those that decoding must not move: the verified, and those cited as evidence."""
    cited = {
        each.token: tag
        for decision in sentence.decisions.values()
        for each in decision.evidence
        if each.kind == "tag" and (tag := sentence.tags[each.token])
    }
    return sentence.pins() | cited


def suggest(
    student: Student, rules: RuleSet | None, sentence: StoredSentence
) -> tuple[StoredSentence, Prediction | None]:
    """Decode around the verified tokens. Verified and imported tags stay as they are."""
    held, model = held_tags(sentence), student.label_for(sentence.words)
    defers = student.defers_to(sentence.model, model)
    with student.lock:
        if not student.tagger.labels:
            return sentence if defers else _without_suggestions(sentence), None
        prediction = student.tagger.predict(sentence.words, held)
        # Labels may be the tagger's own list, which the next lesson can lengthen.
        prediction.labels = list(prediction.labels)
        marks = _mark_unknown(student.tagger, sentence.words)
    tags: list[str | None] = list(prediction.tags)
    fixed = sentence.own_tags().keys() | held.keys()
    for token in fixed:
        if tags[token] != sentence.tags[token]:
            tags[token] = sentence.tags[token]
            marks[token] |= Mark.DISPUTED
    for token in () if student.guesses else set(range(len(tags))) - fixed:
        if marks[token] & _UNKNOWN:
            tags[token] = None
    for token in prediction.doubts:
        marks[token] |= Mark.DOUBTED
    _apply_rules(rules, sentence.words, tags, fixed, marks)
    column = {label: index for index, label in enumerate(prediction.labels)}
    confidence = [
        float(row[column[tag]]) if tag in column else 0.0 if tag else math.nan
        for row, tag in zip(prediction.probabilities, tags, strict=True)
    ]
    states = "".join(
        state if token in fixed else SUGGESTED if tags[token] else UNTAGGED
        for token, state in enumerate(sentence.states)
    )
    suggested = replace(
        sentence,
        tags=tags,
        states=states,
        confidence=confidence,
        marks=bytes(marks),
        model=model,
    )
    if not defers:
        return as_far_as_it_may_judge(student, suggested, sentence), prediction
    kept = suggested_values(sentence).items()
    chances = {at: {tag: chance} for at, tag in kept if (chance := sentence.confidence[at]) >= 0}
    return filled_from(sentence, suggested), with_chances(prediction, len(tags), chances)


def as_far_as_it_may_judge(
    student: Student, suggested: StoredSentence, before: StoredSentence
) -> StoredSentence:
    if not student.judges(suggested.layer):
        return with_opinion(suggested, before)
    if student.judges_unknown_words or IMPORTED not in suggested.states:
        return suggested
    return without_opinion_of_unknown_words(suggested)


def suggest_many(
    student: Student, rules: RuleSet | None, sentences: Sequence[StoredSentence]
) -> list[StoredSentence]:
    """What `suggest` gives, through the tagger's batch path wherever that says enough."""
    quick = {}
    plain = [sentence for sentence in sentences if not sentence.states.strip(_UNTOUCHED)]
    labels = {each.id: student.label_for(each.words) for each in plain}
    plain = [each for each in plain if not student.defers_to(each.model, labels[each.id])]
    if not student.judges():
        of_file = [sentence for sentence in sentences if IMPORTED in sentence.states]
        quick = {each.id: each for each in of_file if len(each.own_tags()) == len(each.words)}
    if not (student.judges() and student.judges_unknown_words):
        plain = [sentence for sentence in plain if IMPORTED not in sentence.states]
    with student.lock:
        tagger = student.tagger
        if not tagger.labels or tagger.voices_doubts or not student.guesses:
            plain = []
        taggings = tagger.tag([sentence.words for sentence in plain]) if plain else []
        words = [word for sentence in plain for word in sentence.words]
        unknown = io.BytesIO(_mark_unknown(tagger, words) if words else b"")
    for sentence, tagging in zip(plain, taggings, strict=True):
        marks = unknown.read(len(sentence.words))
        tags: list[str | None] = list(tagging.tags)
        imported = IMPORTED in sentence.states
        if imported and tags != sentence.tags:
            continue  # the probability of the file's own tag is wanted
        if not imported and rules and rules.apply(sentence.words, tags):
            continue
        quick[sentence.id] = replace(
            sentence,
            tags=tags,
            states=sentence.states if imported else SUGGESTED * len(tags),
            confidence=tagging.confidence.tolist(),
            marks=marks,
            model=labels[sentence.id],
        )
    return [quick.get(each.id) or suggest(student, rules, each)[0] for each in sentences]


def _mark_unknown(tagger: Tagger, words: Sequence[str]) -> bytearray:
    return bytearray([0 if known else _UNKNOWN for known in tagger.knows_each(words)])


def _apply_rules(
    rules: RuleSet | None,
    words: Sequence[str],
    tags: list[str | None],
    fixed: Collection[int],
    marks: bytearray,
) -> None:
    for firing in rules.apply(words, tags, fixed) if rules else ():
        marks[firing.token] |= Mark.RULED


def _without_suggestions(sentence: StoredSentence) -> StoredSentence:
    """With nothing left to learn from, there is nothing to suggest."""
    if SUGGESTED not in sentence.states:
        return sentence
    pairs = zip(sentence.tags, sentence.states, strict=True)
    return replace(
        sentence,
        tags=[None if state == SUGGESTED else tag for tag, state in pairs],
        states=sentence.states.replace(SUGGESTED, UNTAGGED),
        confidence=[math.nan] * len(sentence.words),
        marks=bytes(len(sentence.words)),
        model=None,
    )
