"""Operations on what is said of tokens: their tags, the evidence for those, and notes."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator.corpus._layers import TAG
from annotator.corpus._values import composed, normal
from annotator.review.operations._operation import LARGE_EDIT, EditContext, Operation
from annotator.store._edits import Change
from annotator.store._records import (
    IMPORTED,
    SUGGESTED,
    UNSURE,
    UNTAGGED,
    VERIFIED,
    Citation,
    Decision,
    Note,
    Place,
    StoredSentence,
    now,
)
from annotator.store._said import Annotated


def fix(seen: StoredSentence, token: int, tag: str) -> Operation:
    tag = tag if tag == seen.tags[token] else normal(seen.layer, tag)
    fixing = on_token("fix", seen, token, lambda each, author: decide(each, {token: tag}, author))
    return fixing._replace(tags=() if tag == seen.tags[token] else (tag,))


def verify(seen: StoredSentence, token: int) -> Operation:
    """Exactly as it was shown. What is unsure stays so."""
    shown = {at: tag for at, tag in enumerate(seen.tags) if tag and seen.states[at] != UNSURE}
    return on_token("verify", seen, token, lambda each, author: decide(each, shown, author))


def unverify(seen: StoredSentence, token: int, *, whole: bool = False) -> Operation:
    """Back to the tag that was there before the decision, and that only as a suggestion."""
    tokens = range(len(seen.words)) if whole else [token]
    return on_token("unverify", seen, token, lambda each, author: take_back(each, tokens))


def toggle_unsure(seen: StoredSentence, token: int) -> Operation:
    """Set the token aside with the tag that it shows, which is then no decision; or undo that."""
    if seen.states[token] == UNSURE:
        return unverify(seen, token)

    def set_aside(sentence: StoredSentence, author: str) -> StoredSentence:
        states = sentence.states[:token] + UNSURE + sentence.states[token + 1 :]
        decisions = {at: each for at, each in sentence.decisions.items() if at != token}
        return replace(sentence, states=states, decisions=decisions)

    return on_token("unsure", seen, token, set_aside)


def toggle_evidence(seen: StoredSentence, token: int, citation: Citation) -> Operation:
    def toggled(sentence: StoredSentence, author: str) -> StoredSentence:
        decision = sentence.decisions.get(token)
        if decision is None:
            raise AnnotatorError(
                tr("Choose a tag first (1 keeps this one); then mark the words that justify it.")
            )
        if citation.token == token:
            raise AnnotatorError(tr("Point at another word with Shift+← or Shift+→, then mark it."))
        evidence = [each for each in decision.evidence if each[:2] != citation[:2]]
        if len(evidence) == len(decision.evidence):
            if citation.kind == "tag" and sentence.tags[citation.token] is None:
                raise AnnotatorError(tr("That word has no tag to cite."))
            evidence.append(citation)
        cited = decision._replace(evidence=tuple(sorted(evidence)))
        return replace(sentence, decisions={**sentence.decisions, token: cited})

    return on_token("evidence", seen, token, toggled)


def set_note(seen: StoredSentence, token: int, text: str) -> Operation:
    return on_token("note", seen, token, lambda each, author: noted(each, token, text, author))


def noted(sentence: StoredSentence, token: int, text: str, author: str) -> StoredSentence:
    notes = {**sentence.notes, token: Note(composed(text).strip(), author, now())}
    return replace(sentence, notes={at: note for at, note in notes.items() if note.text})


def retag(
    chosen: Iterable[tuple[Place, str]],
    layer: str = TAG,
    seen: Callable[[int], Sequence[str]] | None = None,
) -> Operation:
    """Verify any tokens with the given tags, as one step.

    `seen` gives a sentence's words as they were listed, since a place is no more than a number.
    """
    by_sentence: dict[int, dict[int, str]] = {}
    for (sentence_id, token), tag in chosen:
        by_sentence.setdefault(sentence_id, {})[token] = normal(layer, tag)

    def changes(context: EditContext) -> list[Change]:
        made, found = [], context.sentences(by_sentence, layer)
        for sentence_id, tags in by_sentence.items():
            sentence = found.get(sentence_id)
            if (
                sentence is None
                or max(tags) >= len(sentence.words)
                or (seen and seen(sentence_id) != sentence.words)
            ):
                raise AnnotatorError(tr("The text has changed since. Search again."))
            made += if_changed(sentence, decide(sentence, tags, context.author))
        return made

    return Operation(
        "retag",
        changes,
        next((Place(id_, min(tags)) for id_, tags in by_sentence.items()), None),
        {tag for tags in by_sentence.values() for tag in tags.values()},
        tr("Retagging") if len(by_sentence) > LARGE_EDIT else "",
        layer=layer,
    )


def on_token(
    kind: str,
    seen: StoredSentence,
    token: int,
    change: Callable[[StoredSentence, str], StoredSentence],
) -> Operation:
    def changes(context: EditContext) -> list[Change]:
        before = context.latest(seen)
        return if_changed(before, change(before, context.author))

    return Operation(kind, changes, Place(seen.id, token), layer=seen.layer)


def if_changed(before: StoredSentence, after: StoredSentence) -> list[Change]:
    old, new = ((each.tags, each.states, each.work()) for each in (before, after))
    return [] if old == new else [Change(before, after)]


def decide(sentence: Annotated, chosen: Mapping[int, str], author: str) -> Annotated:
    """Verify tokens with the chosen tags, recording what was on screen."""
    tags, states = list(sentence.tags), list(sentence.states)
    decisions = dict(sentence.decisions)
    moment = now()
    for token, tag in chosen.items():
        if states[token] == VERIFIED and tags[token] == tag:
            continue
        if token in decisions:
            # A second thought is still one verdict on the first suggestion, but for other reasons.
            again = decisions[token]._replace(tag=tag, author=author, made_at=moment, evidence=())
            decisions[token] = again
        else:
            confidence = sentence.confidence[token]
            was = _before_doubt(sentence) if states[token] == UNSURE else states[token]
            decisions[token] = Decision(
                tag,
                shown=tags[token],
                confidence=None if math.isnan(confidence) else confidence,
                model=sentence.model if was == SUGGESTED else None,
                author=author,
                made_at=moment,
            )
        tags[token], states[token] = tag, VERIFIED
    return _retagged(sentence, tags, states, decisions)


def take_back(sentence: StoredSentence, tokens: Iterable[int]) -> StoredSentence:
    tags, states = list(sentence.tags), list(sentence.states)
    decisions = dict(sentence.decisions)
    for token in tokens:
        if states[token] == VERIFIED:
            decision = decisions.pop(token, None)
            tags[token] = decision.shown if decision else tags[token]
            was = SUGGESTED if decision and decision.model else IMPORTED
            states[token] = was if tags[token] else UNTAGGED
        elif states[token] == UNSURE:
            states[token] = _before_doubt(sentence) if tags[token] else UNTAGGED
    return _retagged(sentence, tags, states, decisions)


def _before_doubt(sentence: StoredSentence) -> str:
    """The state of an unsure token's tag, going by its neighbours: a file's, failing any sign."""
    by_model = SUGGESTED in sentence.states or any(d.model for d in sentence.decisions.values())
    return SUGGESTED if by_model and IMPORTED not in sentence.states else IMPORTED


def _retagged(
    sentence: Annotated,
    tags: list[str | None],
    states: list[str],
    decisions: dict[int, Decision],
) -> Annotated:
    """A citation of a tag goes when that tag does."""
    for token, decision in decisions.items():
        if decision.evidence:
            standing = tuple(
                cited
                for cited in decision.evidence
                if cited.kind == "word" or tags[cited.token] == sentence.tags[cited.token]
            )
            decisions[token] = decision._replace(evidence=standing)
    return replace(sentence, tags=tags, states="".join(states), decisions=decisions)
