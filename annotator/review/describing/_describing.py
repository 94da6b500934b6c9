"""What the marks on a token say, in words, for a screen reader."""

from collections.abc import Sequence

from annotator._i18n import number, tr
from annotator.corpus._model import Phrase
from annotator.review.attention._flags import Level
from annotator.store._records import IMPORTED, SUGGESTED, UNSURE, VERIFIED, StoredSentence


def describe_flag(reasons: Sequence[str], level: Level) -> str:
    if level is Level.LIGHT:
        return tr("Worth a glance: {reasons}", reasons="; ".join(reasons))
    return tr("Flagged: {reasons}", reasons="; ".join(reasons))


def describe_token(
    sentence: StoredSentence,
    token: int,
    flags: Sequence[str],
    contractions: Sequence[Phrase],
    level: Level = Level.DOUBTFUL,
) -> str:
    """The word comes first, so that a listener can move on after a syllable."""
    decision = sentence.decisions.get(token)
    states = {
        SUGGESTED: tr("suggested"),
        IMPORTED: tr("from the file"),
        UNSURE: tr("unsure"),
        VERIFIED: tr("corrected") if decision and decision.is_correction else tr("verified"),
    }
    state = states.get(sentence.states[token], tr("untagged"))
    parts = [", ".join(filter(None, (sentence.words[token], sentence.tags[token], state)))]
    if flags:
        parts.append(describe_flag(flags, level))
    parts += [
        tr("Written as {form}", form=form) for at, stop, form in contractions if at <= token < stop
    ]
    if decision and decision.evidence:
        cited = ", ".join(sentence.words[each.token] for each in decision.evidence)
        parts.append(tr("Evidence for {word}: {cited}", word=sentence.words[token], cited=cited))
    if note := sentence.note_on(token):
        parts.append(tr("Note: {text}", text=note))
    if token in sentence.rivals:
        parts.append(tr("In conflict with another value"))
    count = number(len(sentence.words))
    return ". ".join([*parts, tr("Word {at} of {count}", at=number(token + 1), count=count)])
