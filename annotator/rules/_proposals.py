"""Rules drawn from corrections that the linguist has had to repeat.

Corrections of one tag to another form a group. Candidates come from the words and tags that were
cited as evidence, and from each correction's neighbours. The candidate that would have saved most
corrections, and spoilt next to no verified tag, is proposed; then the rest of the group is tried.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from functools import cache
from itertools import product
from typing import NamedTuple

from annotator._errors import InputError
from annotator._i18n import tr
from annotator._progress import Progress, silent
from annotator.corpus._tagset import Tagset
from annotator.rules._language import RuleSet, parse_rules
from annotator.rules._matching import Tokens
from annotator.rules._parser import LONGEST_REACH, quote
from annotator.rules._preview import Effect, TrialSentence
from annotator.rules._rule import Rule

_FEWEST_FIXES = 3
_FEWEST_CITED_FIXES = 2
_FIXES_FOR_EACH_BREAK = 8
_FIXES_FOR_EACH_MISS = 3
_COST_OF_A_BREAK = 3
_MOST_CANDIDATES = 60
_MOST_PROPOSALS = 40


class Proposal(NamedTuple):
    """`cited` says that the rule's conditions are the linguist's own evidence."""

    effect: Effect
    cited: bool


class _Site(NamedTuple):
    case: TrialSentence
    tokens: Tokens
    token: int

    @property
    def key(self) -> str:
        return self.tokens.keys[self.token]

    def fits(self, rule: Rule) -> bool:
        return rule.matches(self.tokens, self.token)


class _Candidate(NamedTuple):
    text: str
    fixed: int
    cited: bool
    names_a_word: bool
    conditions: int

    def promise(self) -> tuple[int, bool, bool, int]:
        """Among equals: the linguist's own reason, then a named word, then fewer conditions."""
        return -self.fixed, not self.cited, not self.names_a_word, self.conditions


def propose(
    cases: Iterable[TrialSentence],
    tagset: Tagset,
    existing: RuleSet | None = None,
    rejected: Collection[str] = (),
    progress: Progress = silent,
) -> list[Proposal]:
    """Proposals, best first, for the corrections that the `existing` rules would not have saved.

    The corrections behind a `rejected` rule are set aside, or it would return in other words.
    """
    proposer = _Proposer(tagset)
    for case in cases:
        proposer.read(case, existing or RuleSet())
    refused: list[Rule] = []
    for text in rejected:
        with suppress(InputError):  # the tagset has lost a class since
            refused += parse_rules(text, tagset)
    groups = sorted(proposer.corrections.items(), key=lambda group: -len(group[1]))
    for done, ((old, new), sites) in enumerate(groups):
        against = [rule for rule in refused if rule.tag == new]
        remaining = [site for site in sites if not any(map(site.fits, against))]
        while remaining:
            progress(done / len(groups), tr("Looking for rules"))
            remaining = proposer.propose_one(old, new, remaining)
    return proposer.proposals


class _Proposer:
    def __init__(self, tagset: Tagset) -> None:
        self._tagset = tagset
        self._tag_patterns = cache(self._patterns_for_tag)
        self.proposals: list[Proposal] = []
        # Rules that do too much harm. They can only get worse, as others take their fixes.
        self._hopeless: set[str] = set()
        self.corrections: dict[tuple[str, str], list[_Site]] = defaultdict(list)
        # The verified tokens, by the tag that was shown and then by word.
        self._sites: dict[str, dict[str, list[_Site]]] = defaultdict(lambda: defaultdict(list))

    def read(self, case: TrialSentence, existing: RuleSet) -> None:
        tags = list(case.shown)
        existing.apply(case.words, tags, case.locked)
        tokens = Tokens.of(case.words, tags)
        for token, (shown, right) in enumerate(zip(tags, case.right, strict=True)):
            if shown is not None and right is not None:
                site = _Site(case, tokens, token)
                self._sites[shown][site.key].append(site)
                # An error that only an existing rule makes is for the linguist to mend there.
                if right not in (shown, case.shown[token]):
                    self.corrections[shown, right].append(site)
        # A corrected tag can be broken too, once the tagger has learned it.
        if corrected := [token for token in case.corrected() if tags[token] != case.right[token]]:
            learned = Tokens.of(case.words, case.as_corrected())
            for token in corrected:
                site = _Site(case, learned, token)
                self._sites[case.right[token] or ""][site.key].append(site)

    def propose_one(self, old: str, new: str, sites: list[_Site]) -> list[_Site]:
        """Add the best rule for these corrections, if any, and return those worth another try."""
        best = self._best(old, new, sites)
        if best is None:
            return []
        rule, cited = best
        effect = Effect(rule.text)
        for site in self._reached(rule, old):
            effect.add(site.case, site.token, old, new)
        self.proposals.append(Proposal(effect, cited))
        self.proposals.sort(key=lambda proposal: -proposal.effect.counts["fixed"])
        del self.proposals[_MOST_PROPOSALS:]
        return [site for site in sites if not site.fits(rule)]

    def _fewest_fixes(self, *, cited: bool) -> int:
        """Once the list is full, a rule must beat its last; that prunes most of the search."""
        is_full = len(self.proposals) == _MOST_PROPOSALS
        to_enter = self.proposals[-1].effect.counts["fixed"] + 1 if is_full else 0
        return max(to_enter, _FEWEST_CITED_FIXES if cited else _FEWEST_FIXES)

    def _reached(self, rule: Rule, old: str) -> Iterator[_Site]:
        by_word, words = self._sites[old], rule.target.words
        for key in words.literals if words else by_word:
            yield from (site for site in by_word[key] if site.fits(rule))

    def _best(self, old: str, new: str, sites: list[_Site]) -> tuple[Rule, bool] | None:
        best, best_score = None, 0
        for candidate in sorted(self._candidates(old, new, sites), key=_Candidate.promise):
            if candidate.fixed <= best_score:
                break
            if candidate.text not in self._hopeless and (rule := self._parse(candidate.text)):
                score = self._score(rule, old, candidate.fixed)
                if not score:
                    self._hopeless.add(candidate.text)
                elif score > best_score:
                    best, best_score = (rule, candidate.cited), score
        return best

    def _parse(self, text: str) -> Rule | None:
        with suppress(InputError):  # a tag or a class whose name the language cannot spell
            return parse_rules(text, self._tagset).rules[0]
        return None

    def _score(self, rule: Rule, old: str, fixed: int) -> int:
        """Nothing, for a rule that often breaks a right tag or gives another wrong one."""
        broke = missed = 0
        for site in self._reached(rule, old):
            right = site.case.right[site.token]
            broke += right == old
            missed += right not in (old, rule.tag)
            if broke * _FIXES_FOR_EACH_BREAK > fixed or missed * _FIXES_FOR_EACH_MISS > fixed:
                return 0
        return fixed - _COST_OF_A_BREAK * broke

    def _candidates(self, old: str, new: str, sites: list[_Site]) -> Iterator[_Candidate]:
        fewest_cited, fewest = self._fewest_fixes(cited=True), self._fewest_fixes(cited=False)
        by_word: dict[str, list[_Site]] = defaultdict(list)
        for site in sites:
            by_word[quote(site.key)].append(site)
        for word, group in ({**by_word, "": sites} if len(by_word) > 1 else by_word).items():
            if len(group) < fewest_cited:
                continue
            target, action = f"{word}/{quote(old)}", f"-> {quote(new)}"
            for condition in self._cited_conditions(group):
                rule = self._parse(f"{target} {condition} {action}")
                if rule and (fixed := sum(site.fits(rule) for site in group)) >= fewest_cited:
                    yield _Candidate(rule.text, fixed, True, bool(word), len(rule.conditions))
            near = Counter(each for site in group for each in self._neighbour_conditions(site))
            if word:
                near[()] = len(group)
            for conditions, fixed in near.items():
                if fixed >= fewest:
                    text = " ".join([target, *conditions, action])
                    yield _Candidate(text, fixed, False, bool(word), len(conditions))

    def _patterns_for_tag(self, tag: str | None) -> list[str]:
        if tag is None:
            return []
        classes = [name for name in self._tagset.classes if self._tagset.in_class(tag, name)]
        return [f"/{quote(tag)}", *(f"@{name}" for name in classes)]

    def _neighbour_conditions(self, site: _Site) -> Iterator[tuple[str, ...]]:
        keys, tags = site.tokens.keys, site.tokens.tags
        left, right = site.token - 1, site.token + 1
        sides = []
        for side, edge, at in (("after", "first", left), ("before", "last", right)):
            inside = 0 <= at < len(keys)
            patterns = [quote(keys[at]), *self._tag_patterns(tags[at])] if inside else []
            conditions = [f"{side} {pattern}" for pattern in patterns] or [edge]
            sides.append(conditions[:2])
            yield from zip(conditions)
        yield from product(*sides)

    def _cited_conditions(self, sites: list[_Site]) -> list[str]:
        """Each cue as far off as it was ever cited; each side's words together; and pairs."""
        distances: dict[tuple[str, str], list[int]] = defaultdict(list)
        words: dict[str, dict[str, int]] = defaultdict(dict)
        pairs = []
        for site in sites:
            cues = []
            for token, kind in site.case.evidence.get(site.token, ()):
                side, distance = (
                    "after" if token < site.token else "before",
                    abs(token - site.token),
                )
                word = quote(site.tokens.keys[token])
                # A cited word may have been meant for its category, so both are tried.
                patterns = [word] * (kind == "word") + self._tag_patterns(site.tokens.tags[token])
                for pattern in patterns:
                    distances[side, pattern].append(distance)
                if kind == "word":
                    words[side][word] = max(distance, words[side].get(word, 0))
                cues += [(side, pattern) for pattern in patterns[:1]]
            pairs += [cues[:2]] * (len(cues) > 1)

        def condition(cue: tuple[str, str]) -> str:
            return _within(*cue, max(distances[cue]))

        found = [condition(cue) for cue in sorted(distances, key=lambda cue: -len(distances[cue]))]
        together = [
            _within(side, "{" + " ".join(sorted(cited)) + "}", max(cited.values()))
            for side, cited in words.items()
            if len(cited) > 1
        ]
        both = [" ".join(map(condition, pair)) for pair in pairs]
        simple = list(
            dict.fromkeys([*together, *found[:_MOST_CANDIDATES], *both[:_MOST_CANDIDATES]])
        )
        if "punctuation" not in self._tagset.classes:
            return simple
        distant = [each for each in simple if each.rsplit(maxsplit=2)[-2] == "within"]
        return simple + [f"{each} until @punctuation" for each in distant]


def _within(side: str, pattern: str, reach: int) -> str:
    return f"{side} {pattern}" + f" within {min(reach, LONGEST_REACH)}" * (reach > 1)
