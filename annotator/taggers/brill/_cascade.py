"""Ordered lists of transformation rules over a lexicon's first guesses: learning, running them,
and how far to trust the outcome. The Brill tagger and the Tycho Brahe refiner are both one."""

from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from annotator._i18n import tr
from annotator._progress import Progress
from annotator.taggers._protocol import Example, Pins
from annotator.taggers._soundness import names, within
from annotator.taggers.brill._kernels import Objective, PaddedText, apply_rules
from annotator.taggers.brill._layout import Numbering, Stage, WordEntry
from annotator.taggers.brill._learner import UNIT, RuleLearner
from annotator.taggers.brill._reliability import Reliability, RuledTag
from annotator.taggers.brill._rule import LearnedRule

_HELD_OUT_EVERY = 12
_FEWEST_TO_HOLD_OUT = 36
_HEAVIEST_WEIGHT = 64
_TYPICAL_RULES = 300


class RuleDesign(NamedTuple):
    """What the rules may look at: functions of a tag, and the names of an entry's traits."""

    stages: Sequence[Stage]
    views: Mapping[str, Callable[[str], str | None]]
    traits: Sequence[str]


class _CompiledStage(NamedTuple):
    rules: list[LearnedRule]
    templates: np.ndarray
    rows: np.ndarray
    unknown_only: bool


class Cascade:
    """Learned rules, ready to run. Those whose id is `disabled` stay listed but do not run."""

    def __init__(
        self,
        design: RuleDesign,
        labels: Sequence[str],
        rules: Sequence[LearnedRule],
        disabled: Collection[str],
        reliability: Reliability,
    ) -> None:
        self.labels, self.rules, self.reliability = list(labels), list(rules), reliability
        self._design, self._disabled = design, disabled
        values = [test.value for rule in rules for test in rule.tests]
        self._layout = Numbering(labels, design.views, design.traits, values)
        self._stages = []
        for stage in design.stages:
            live = [rule for rule in rules if rule.stage == stage.name and rule.id not in disabled]
            arrays = self._layout.rule_arrays(live)
            self._stages.append(_CompiledStage(live, *arrays, stage.unknown_only))

    @classmethod
    def learn(
        cls,
        design: RuleDesign,
        labels: Sequence[str],
        sentences: Sequence[Sequence[WordEntry]],
        examples: Sequence[Example],
        options: Mapping[str, Any],
        progress: Progress,
    ) -> "Cascade":
        """Learn from most of the sentences, and measure the rules' precision on the rest."""
        everything = range(len(examples))
        held_out = everything[::_HELD_OUT_EVERY] if len(examples) >= _FEWEST_TO_HOLD_OUT else ()
        taught = [index for index in everything if index not in held_out]
        rules = _learn_rules(
            design,
            labels,
            [sentences[index] for index in taught],
            [examples[index] for index in taught],
            options,
            progress,
        )
        reliability = Reliability.untried(examples[index].tags for index in taught)
        cascade = cls(design, labels, rules, options["disabled"].split(), reliability)
        trial = [sentences[index] for index in held_out]
        for entry in (entry for sentence in trial for entry in sentence):
            entry.row = None  # it was numbered for training
        right = [examples[index].tags for index in held_out]
        reliability.try_out(list(zip(cascade.run(trial), right, strict=True)))
        return cascade

    def with_labels(self, more: Collection[str]) -> "Cascade":
        labels = sorted({*self.labels, *more})
        return Cascade(self._design, labels, self.rules, self._disabled, self.reliability)

    def _start(
        self, sentences: Sequence[Sequence[WordEntry]], pins: Pins, restart: Sequence[str] = ()
    ) -> tuple[PaddedText, np.ndarray, list[np.ndarray]]:
        """The text, its tokens, and for each stage the tokens that it may change."""
        text, tokens, unknown = self._layout.text(sentences)
        if restart:
            text.tags[tokens] = [self._layout.start_number(tag) for tag in restart]
            unknown[:] = False
        free = _has_choice(text, tokens)
        for token, tag in pins.items():
            text.tags[tokens[token]] = self._layout.tag_numbers[tag]
            free[token] = False
        opened = [tokens[free & unknown if each.unknown_only else free] for each in self._stages]
        return text, tokens, opened

    def run(
        self,
        sentences: Sequence[Sequence[WordEntry]],
        pins: Pins | None = None,
        restart: Sequence[str] = (),
    ) -> list[list[RuledTag]]:
        """Decide every token. `pins` count tokens from the first sentence's start.

        `restart` has a tag for every token, to take the place of all that precedes the context.
        """
        text, tokens, opened = self._start(sentences, pins or {}, restart)
        causes: dict[int, LearnedRule] = {}
        for stage, open_tokens in zip(self._stages, opened, strict=True):
            last = np.full(len(text.tags), -1, np.int32)
            apply_rules(text, stage.templates, stage.rows, open_tokens, last)
            last = last[tokens]
            for token in np.flatnonzero(last >= 0).tolist():
                causes[token] = stage.rules[last[token]]
        labels = self.labels
        numbered = enumerate(text.tags[tokens].tolist())
        return [
            [
                RuledTag(entry, labels[tag], causes.get(at))
                if tag < len(labels)
                # A start that is none of the labels is beyond the rules' reach, and stays.
                else RuledTag(entry, restart[at] if restart else entry.start, None)
                for entry, (at, tag) in zip(sentence, numbered, strict=False)
            ]
            for sentence in sentences
        ]

    def history(self, entries: Sequence[WordEntry], token: int) -> list[LearnedRule]:
        """Every rule that changed the token, in order."""
        text, tokens, opened = self._start([entries], {})
        fired = []
        for stage, open_tokens in zip(self._stages, opened, strict=True):
            last = np.zeros(len(text.tags), np.int32)
            for number, rule in enumerate(stage.rules):
                before = text.tags[tokens[token]]
                row = stage.rows[number : number + 1]
                apply_rules(text, stage.templates, row, open_tokens, last)
                if text.tags[tokens[token]] != before:
                    fired.append(rule)
        return fired

    def to_json(self) -> dict[str, Any]:
        return {
            "labels": self.labels,
            "rules": [rule.to_json() for rule in self.rules],
            "reliability": self.reliability.to_json(),
        }

    @classmethod
    def from_json(cls, design: RuleDesign, data: dict[str, Any], disabled: str) -> "Cascade":
        rules = [LearnedRule.from_json(rule) for rule in data["rules"]]
        labels = names(data["labels"])
        within((tag for rule in rules for tag in (rule.old, rule.new)), labels)
        reliability = Reliability.from_json(data["reliability"], labels)
        return cls(design, labels, rules, disabled.split(), reliability)


def _has_choice(text: PaddedText, tokens: np.ndarray) -> np.ndarray:
    several = text.allowed.sum(axis=1) > 1
    return several[text.entries[tokens]] & (text.tags[tokens] < text.allowed.shape[1])


def _learn_rules(
    design: RuleDesign,
    labels: Sequence[str],
    sentences: Sequence[Sequence[WordEntry]],
    examples: Sequence[Example],
    options: Mapping[str, Any],
    progress: Progress,
) -> list[LearnedRule]:
    layout = Numbering(labels, design.views, design.traits)
    text, tokens, unknown = layout.text(sentences)
    gold = np.full(len(text.tags), -1, np.int32)
    numbers = layout.tag_numbers
    gold[tokens] = [numbers.get(tag or "", -1) for each in examples for tag in each.tags]
    weights = np.zeros(len(text.tags), np.int32)
    weights[tokens] = np.repeat(
        [max(1, round(UNIT * min(each.weight, _HEAVIEST_WEIGHT))) for each in examples],
        [len(each.words) for each in examples],
    )
    free = _has_choice(text, tokens)
    rules = []
    for done, stage in enumerate(design.stages):
        shapes, threshold = layout.template_array(stage.templates), options["threshold"] * UNIT
        objective = Objective(text, shapes, gold, weights, options["penalty"], threshold)
        learner = RuleLearner(objective, tokens[free & unknown if stage.unknown_only else free])
        for count, lesson in enumerate(islice(learner.lessons(), options["max_rules"])):
            # How many rules there will be is not known: the share only approaches the whole.
            share = count / (count + _TYPICAL_RULES)
            progress((done + share) / len(design.stages), tr("Learning rules"))
            rules.append(layout.learned_rule(stage, lesson))
    return rules
