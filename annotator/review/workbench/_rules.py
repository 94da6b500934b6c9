"""Trying rules on a project's text.

Held-out documents are left out: rules fitted to them would flatter the score.
"""

from collections.abc import Iterator
from functools import cache

from annotator._i18n import tr
from annotator._progress import Progress, portion, relabelled
from annotator.corpus.verbs._deconjugator import DeducedVerb, deduce_verbs
from annotator.review.learning._examples import TRAINED_ROLES
from annotator.rules._language import parse_rules
from annotator.rules._preview import Preview, TrialSentence, preview
from annotator.rules._proposals import Proposal, propose
from annotator.store._project import StoredLayer
from annotator.store._records import IMPORTED, StoredSentence
from annotator.store._sentences import PARTLY_VERIFIED, Condition


def _sentences(
    layer: StoredLayer, progress: Progress, *conditions: Condition
) -> Iterator[StoredSentence]:
    documents = layer.project.documents.with_role(*TRAINED_ROLES)
    reading = relabelled(progress, tr("Reading the text"))
    for _, page in layer.sentences.through(documents, reading, *conditions):
        yield from page


def _case(sentence: StoredSentence) -> TrialSentence:
    """Text that was imported as gold has no shown tags: there, a rule can only break."""
    shown = list(sentence.tags)
    for token, decision in sentence.decisions.items():
        shown[token] = decision.shown or decision.tag
    return TrialSentence(
        sentence.id,
        sentence.words,
        shown,
        sentence.verified_tags(),
        {
            token: [cited[:2] for cited in each.evidence]
            for token, each in sentence.decisions.items()
            if each.evidence
        },
        {token for token, state in enumerate(sentence.states) if state == IMPORTED},
    )


def preview_rules(
    layer: StoredLayer, text: str, on_basic_tags: bool, progress: Progress
) -> Preview:
    """`on_basic_tags` shows the rules the text as a pre-corrector sees it."""
    tagset = layer.tagset()
    rules = parse_rules(text, tagset)
    cases: Iterator[TrialSentence] = map(_case, _sentences(layer, progress))
    if not on_basic_tags:
        return preview(rules, cases)
    basic = cache(lambda tag: tag and tagset.basic(tag))
    return preview(
        rules.giving(basic),
        (
            case._replace(shown=list(map(basic, case.shown)), right=list(map(basic, case.right)))
            for case in cases
        ),
    )


def propose_rules(layer: StoredLayer, progress: Progress) -> list[Proposal]:
    tagset, settings = layer.tagset(), layer.project.settings
    return propose(
        map(_case, _sentences(layer, portion(progress, 0, 0.5), PARTLY_VERIFIED)),
        tagset,
        parse_rules(layer.rules, tagset),
        settings.rejected_rules,
        portion(progress, 0.5, 1),
    )


def deduced_verbs(layer: StoredLayer, progress: Progress) -> list[DeducedVerb]:
    """The infinitives that no dictionary has, behind the words that are tagged as verbs."""
    tagset, settings = layer.tagset(), layer.project.settings
    is_verb = cache(lambda tag: tag is not None and tagset.in_class(tag, "verb"))
    forms = (
        word
        for sentence in _sentences(layer, progress)
        for word, tag in zip(sentence.words, sentence.tags, strict=True)
        if is_verb(tag)
    )
    dismissed = set(settings.dismissed_verbs)
    deduced = deduce_verbs(forms, frozenset(settings.verbs))
    return [verb for verb in deduced if verb.infinitive not in dismissed]
