"""What rules would have fixed and broken, had they run before the linguist looked."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from annotator.rules._language import Firing, RuleSet

# `wrong` swaps one wrong tag for another; `unverified` changes a tag that nobody has judged.
Outcome = Literal["broke", "fixed", "wrong", "unverified"]
OUTCOMES: tuple[Outcome, ...] = ("broke", "fixed", "wrong", "unverified")
Cue = tuple[int, str]  # a cited token, and whether its "word" or its "tag" was meant

_EXAMPLES_OF_EACH = 50
_CONTEXT_WORDS = 7


class TrialSentence(NamedTuple):
    """A sentence with the tags that were `shown` for it, and the `right` ones where verified."""

    id: int
    words: Sequence[str]
    shown: Sequence[str | None]
    right: Sequence[str | None]
    evidence: Mapping[int, Sequence[Cue]] = {}
    locked: Collection[int] = ()

    def corrected(self) -> list[int]:
        """The tokens verified with another tag than the one shown."""
        pairs = enumerate(zip(self.shown, self.right, strict=True))
        return [token for token, (shown, right) in pairs if right not in (None, shown)]

    def as_corrected(self) -> list[str | None]:
        """The tags as a tagger would give them once it has learned the corrections."""
        return [right or shown for shown, right in zip(self.shown, self.right, strict=True)]


class ChangedToken(NamedTuple):
    """One change, in its context."""

    outcome: Outcome
    sentence: int
    token: int
    left: str
    word: str
    right: str
    before: str | None
    after: str
    verified: str | None


@dataclass
class Effect:
    """What one rule did: all of it counted, and the first examples of each outcome."""

    rule: str
    line: int = 0
    counts: Counter[str] = field(default_factory=Counter)
    examples: list[ChangedToken] = field(default_factory=list)

    def add(self, case: TrialSentence, token: int, before: str | None, after: str) -> None:
        right = case.right[token]
        outcome: Outcome = "unverified"
        if right is not None:
            outcome = "fixed" if after == right else "broke" if before == right else "wrong"
        self.counts[outcome] += 1
        if self.counts[outcome] <= _EXAMPLES_OF_EACH:
            left = " ".join(case.words[max(0, token - _CONTEXT_WORDS) : token])
            following = " ".join(case.words[token + 1 : token + 1 + _CONTEXT_WORDS])
            context = (left, case.words[token], following)
            self.examples.append(
                ChangedToken(outcome, case.id, token, *context, before, after, right)
            )

    def to_json(self) -> dict[str, Any]:
        return {
            "rule": self.rule,
            **{outcome: self.counts[outcome] for outcome in OUTCOMES},
            "examples": [example._asdict() for example in self.examples],
        }


@dataclass
class Preview:
    """Each rule's effect, and the net effect of all: one rule may undo what another did."""

    effects: list[Effect]
    verified_tokens: int = 0
    fixed: int = 0
    broke: int = 0

    def _add_net(
        self, case: TrialSentence, tags: Sequence[str | None], firings: Sequence[Firing]
    ) -> None:
        for token in {firing.token for firing in firings}:
            right = case.right[token]
            if right is not None:
                self.fixed += case.shown[token] != right == tags[token]
                self.broke += case.shown[token] == right != tags[token]


def preview(rules: RuleSet, cases: Iterable[TrialSentence]) -> Preview:
    effects = {rule: Effect(rule.text, rule.line) for rule in rules}
    result = Preview(list(effects.values()))
    for case in cases:
        tags = list(case.shown)
        firings = rules.apply(case.words, tags, case.locked)
        for firing in firings:
            effects[firing.rule].add(case, firing.token, firing.before, firing.after)
        # A rule that would spoil a corrected tag does its harm as soon as the tagger learns.
        if at_risk := set(case.corrected()) - {firing.token for firing in firings}:
            learned = case.as_corrected()
            for firing in rules.apply(case.words, learned, case.locked):
                if firing.token in at_risk and firing.before == case.right[firing.token]:
                    effects[firing.rule].add(case, firing.token, firing.before, firing.after)
            result.broke += sum(learned[token] != case.right[token] for token in at_risk)
        result.verified_tokens += sum(tag is not None for tag in case.right)
        result._add_net(case, tags, firings)
    return result
