"""Why the audit suspects a tag."""

from typing import Literal, NamedTuple

from annotator._i18n import number, percent, tr, translatable

ReasonKind = Literal[
    "model",
    "inconsistent",
    "rare",
    "neighbours",
    "relation",
    "dependent",
    "feature",
    "features",
    "lemma",
]
COLUMN_KINDS = frozenset({"relation", "dependent", "feature", "features", "lemma"})

_TEXTS = {
    "model": translatable("A model that never saw this sentence says {tag} ({share})"),
    "inconsistent": translatable(
        "Between the same two words it is {tag} in {share} of {tokens} uses"
    ),
    "rare": translatable("A rare tag for this word, which is {tag} in {share} of {tokens} uses"),
    "neighbours": translatable("Going by its neighbours alone ({cue}), it is {tag} ({share})"),
    "relation": translatable(
        "A rare tag for the relation {cue}, which is {tag} in {share} of {tokens} uses"
    ),
    "dependent": translatable(
        "A rare tag for the head of {cue}, which is {tag} in {share} of {tokens} uses"
    ),
    "feature": translatable(
        "A rare tag for a word with {cue}, which is {tag} in {share} of {tokens} uses"
    ),
    "features": translatable(
        "A rare tag for a word with only {cue}, which is {tag} in {share} of {tokens} uses"
    ),
    "lemma": translatable(
        "A rare tag for the lemma {cue}, which is {tag} in {share} of {tokens} uses"
    ),
}
_NO_FEATURES = translatable(
    "A rare tag for a word with no features, which is {tag} in {share} of {tokens} uses"
)


class Reason(NamedTuple):
    """What speaks for `tag` instead: a model's probability, or a share of `tokens` other tokens.

    `cue` is what the reason rests on, where other words can have that too: a relation, say.
    """

    kind: ReasonKind
    tag: str
    share: float
    tokens: int = 0
    cue: str = ""

    def __str__(self) -> str:
        share = min(self.share, 0.99)  # None of these is ever certain, so none rounds up to it.
        text = _NO_FEATURES if self.kind == "features" and not self.cue else _TEXTS[self.kind]
        return tr(
            text, tag=self.tag, share=percent(share, 0), tokens=number(self.tokens), cue=self.cue
        )
