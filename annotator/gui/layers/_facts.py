"""The inspector's lines on the layer in hand, where that is not the tag."""

from annotator._i18n import tr
from annotator.corpus._layers import FEATS
from annotator.review._session import Session
from annotator.review.layers._names import difference, spelled_out
from annotator.store._records import UNSURE, VERIFIED


def layer_facts(session: Session) -> list[str]:
    sentence, token = session.layers.here()
    layer, value, decision = sentence.layer, sentence.tags[token], sentence.decisions.get(token)
    lines = [spelled_out(layer, value)] if value and layer == FEATS else []
    if reasons := session.flags.reasons(sentence, token):
        lines.append(tr("Flagged: {reasons}", reasons="; ".join(reasons)))
    if proposal := session.passed.proposal(sentence, token):
        lines.append(tr("It now proposes {value}", value=spelled_out(layer, proposal)))
    if decision and decision.shown and decision.is_correction:
        was = difference(value, decision.shown) if layer == FEATS else decision.shown
        lines.append(tr("Corrected by {author}; it had {old}", author=decision.author, old=was))
    elif decision:
        lines.append(tr("Verified by {author}", author=decision.author))
    elif sentence.states[token] == VERIFIED:
        lines.append(tr("Imported as gold"))
    elif sentence.states[token] == UNSURE:
        lines.append(tr("Set aside as unsure"))
    elif token in session.layers.shifted(layer):
        lines.append(tr("Moved with your fix"))
    if decision and decision.evidence:
        cited = ", ".join(sentence.words[each.token] for each in decision.evidence)
        lines.append(tr("Evidence for {word}: {cited}", word=sentence.words[token], cited=cited))
    return lines
