"""Turning lexicon entries, templates and rules into the arrays that the kernels read."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from annotator.taggers.brill._kernels import ABSENT, RULE_WIDTH, PaddedText
from annotator.taggers.brill._learner import REACH, ChosenRule
from annotator.taggers.brill._rule import EDGE, LearnedRule, RuleTest

Template = tuple[tuple[str, int, int], ...]  # attribute, lowest offset, highest offset


@dataclass(slots=True, eq=False)
class WordEntry:
    """What a lexicon says of a word before any rule has run.

    `allowed` is `None` if a rule may give any tag. `counts` are the tags that the word was seen
    with. A trait is `None` where it does not apply. `row` caches the traits as numbers.
    """

    name: str
    start: str
    counts: Mapping[str, float]
    allowed: tuple[str, ...] | None
    traits: Sequence[str | None]
    row: list[int] | None = field(default=None, repr=False)


class Stage(NamedTuple):
    """A list of rules to learn: its name in `STAGES`, its templates, and whom it may change."""

    name: str
    templates: list[Template]
    unknown_only: bool = False


def templates(text: str) -> list[Template]:
    """Read templates such as `tag[-2:-1] word[0]`, split by commas. A span must come first."""
    return [
        tuple(
            (name, int(lowest), int(highest or lowest))
            for name, lowest, highest in re.findall(r"(\w+)\[(-?\d)(?::(-?\d))?\]", template)
        )
        for template in text.split(",")
    ]


class Numbering:
    """Numbers for tags, attributes and values.

    In training every value gets a number. Once `values` are given, only those do: a value that
    no rule mentions is as good as absent.
    """

    def __init__(
        self,
        labels: Sequence[str],
        views: Mapping[str, Callable[[str], str | None]],
        traits: Sequence[str],
        values: Sequence[str] | None = None,
    ) -> None:
        self.labels = labels
        self.tag_numbers = {label: number for number, label in enumerate(labels)}
        self._attributes = [*views, *traits]
        self._is_open = values is None
        self._values = list(dict.fromkeys([EDGE, *(values or ())]))
        self._numbers = {value: number for number, value in enumerate(self._values)}
        # Two columns follow the labels': for the padding, and for any tag that is not a label.
        self._views = np.array(
            [self._encode([*map(view, labels), EDGE, None]) for view in views.values()], np.int32
        )
        self._starts = {**self.tag_numbers, EDGE: len(labels)}
        self._edge = WordEntry(EDGE, EDGE, {}, (), [EDGE] * len(traits))
        self._allowed_rows: dict[tuple[str, ...] | None, bytes] = {None: b"\1" * len(labels)}

    def _encode(self, values: Sequence[str | None]) -> list[int]:
        if self._is_open:
            for value in values:
                if value is not None and value not in self._numbers:
                    self._numbers[value] = len(self._values)
                    self._values.append(value)
        return [self._numbers.get(value, ABSENT) for value in values]  # type: ignore[arg-type]

    def _allowed(self, tags: tuple[str, ...] | None) -> bytes:
        if tags not in self._allowed_rows:
            wanted = set(tags or ())
            self._allowed_rows[tags] = bytes(label in wanted for label in self.labels)
        return self._allowed_rows[tags]

    def start_number(self, tag: str) -> int:
        return self._starts.get(tag, len(self.labels) + 1)

    def text(
        self, sentences: Sequence[Sequence[WordEntry]]
    ) -> tuple[PaddedText, np.ndarray, np.ndarray]:
        """The text with its starting tags, where its tokens lie in it, and which are unknown."""
        numbers = {self._edge: 0}
        padding = [0] * REACH
        laid = padding.copy()
        for sentence in sentences:
            laid += [numbers.setdefault(entry, len(numbers)) for entry in sentence]
            laid += padding
        for entry in numbers:
            if entry.row is None:
                entry.row = self._encode(entry.traits)
        entries = np.array(laid, np.int32)
        starts = [self.start_number(entry.start) for entry in numbers]
        allowed = bytearray().join([self._allowed(entry.allowed) for entry in numbers])
        text = PaddedText(
            np.array(starts, np.int32)[entries],
            entries,
            self._views,
            np.array([entry.row for entry in numbers], np.int32),
            np.frombuffer(allowed, np.uint8).reshape(len(numbers), len(self.labels)),
        )
        tokens = np.flatnonzero(entries)
        return text, tokens, np.array([not entry.counts for entry in numbers])[entries[tokens]]

    def template_array(self, shapes: Sequence[Template]) -> np.ndarray:
        array = np.tile(np.array([-1, 0, 0], np.int32), (len(shapes), 3, 1))
        for rows, template in zip(array, shapes, strict=True):
            for row, (attribute, lowest, highest) in zip(rows, template, strict=False):
                row[:] = self._attributes.index(attribute), lowest, highest
                if not -REACH <= lowest <= highest <= REACH:
                    raise ValueError(template)
        return array

    def rule_arrays(self, rules: Sequence[LearnedRule]) -> tuple[np.ndarray, np.ndarray]:
        """The rules' templates and rows. Each rule brings its own, so any saved model runs."""
        rows = np.zeros((len(rules), RULE_WIDTH), np.int32)
        for number, rule in enumerate(rules):
            values = [self._numbers[test.value] for test in rule.tests]
            row = [number, self.tag_numbers[rule.old], self.tag_numbers[rule.new], *values]
            rows[number, : len(row)] = row
        shapes = [tuple(test[:3] for test in rule.tests) for rule in rules]
        return self.template_array(shapes), rows

    def learned_rule(self, stage: Stage, lesson: ChosenRule) -> LearnedRule:
        template, old, new, *values = lesson.row
        tests = tuple(
            RuleTest(*condition, self._values[value])
            for condition, value in zip(stage.templates[template], values, strict=False)
        )
        old_tag, new_tag = self.labels[old], self.labels[new]
        return LearnedRule(stage.name, old_tag, new_tag, tests, lesson.fixed, lesson.broke)
