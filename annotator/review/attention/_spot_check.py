"""A sample tagged blind, a second look at each disagreement, and the accuracy that they show."""

import random
from collections.abc import Container, Sequence
from typing import NamedTuple

import msgspec

from annotator._errors import AnnotatorError
from annotator._i18n import number, percent, tr, tr_count
from annotator._progress import Progress, silent
from annotator.analysis._rates import Rate
from annotator.analysis._table import Cell, Column, Table
from annotator.review.attention._spot_sample import Drawn, sample_tokens
from annotator.review.layers._names import title_of
from annotator.store._cases import Case
from annotator.store._project import StoredLayer
from annotator.store._records import Place, now

_QUEUE = "spot check"
_SECOND_LOOK = "second look"
_TAIL = 0.025  # on each side of a 95% interval


def exact_interval(right: int, size: int) -> tuple[float, float]:
    """Clopper and Pearson's. Drawing without replacement only makes it more cautious."""
    from scipy.special import betaincinv

    low = betaincinv(right, size - right + 1, _TAIL) if right else 0
    high = betaincinv(right + 1, size - right, 1 - _TAIL) if right < size else 1
    return float(low), float(high)


class Draw(msgspec.Struct, frozen=True):
    seed: int
    population: int
    revision: int
    made_at: str
    tokens: list[Drawn]
    earlier: int  # checks drawn before this one
    wanted: float | None = None  # the accuracy that it was meant to show
    second_look: bool = False  # a check that was finished without one keeps its result


class SpotResult(NamedTuple):
    right: int
    size: int
    interval: tuple[float, float]


class _Pass:
    """A value for each of some tokens in turn, on disk as soon as it is given."""

    def __init__(self, layer: StoredLayer, name: str) -> None:
        self._verdicts = layer.queue(f"{name} {layer.project.person}")
        self.values = {case.place: case.proposed for case in self._verdicts.dismissed()}

    def next_of(self, tokens: Sequence[Drawn]) -> Drawn | None:
        return next((each for each in tokens if each.place not in self.values), None)

    def give(self, token: Drawn, value: str, author: str) -> None:
        self._verdicts.dismiss([Case(token.place, token.word, token.tag, value)], author)
        self.values[token.place] = value

    def take_back(self, tokens: Sequence[Drawn]) -> None:
        if token := next((each for each in reversed(tokens) if each.place in self.values), None):
            given = self.values[token.place]
            self._verdicts.reopen([Case(token.place, token.word, token.tag, given)])
            del self.values[token.place]


class SpotCheck:
    """An answer is on disk at once. It neither changes the text nor teaches the tagger."""

    def __init__(self, layer: StoredLayer, draw: Draw) -> None:
        self.layer, self.draw = layer, draw
        self._blind = _Pass(layer, f"{_QUEUE} {draw.earlier + 1}")
        self._second = _Pass(layer, f"{_SECOND_LOOK} {draw.earlier + 1}")
        self.answers, self.second_answers = self._blind.values, self._second.values

    @property
    def next_token(self) -> Drawn | None:
        """To be tagged blind."""
        return self._blind.next_of(self.draw.tokens)

    @property
    def next_disputed(self) -> Drawn | None:
        """To be looked at again."""
        return self._second.next_of(self.disputed())

    @property
    def is_finished(self) -> bool:
        return not (self.next_token or self.next_disputed)

    def answer(self, tag: str, author: str) -> None:
        if token := self.next_token:
            if not self.draw.second_look:  # begun by an earlier release, and with no result yet
                self.draw = _stored(
                    self.layer, msgspec.structs.replace(self.draw, second_look=True)
                )
            self._blind.give(token, tag, author)

    def settle(self, tag: str, author: str) -> None:
        if token := self.next_disputed:
            self._second.give(token, tag, author)

    def take_back(self) -> None:
        """The last answer of the pass in hand. One given after its pass would not be blind."""
        if self.next_token:
            self._blind.take_back(self.draw.tokens)
        elif self.next_disputed:
            self._second.take_back(self.disputed())

    def given(self, token: Drawn) -> str:
        return self.answers[token.place]

    def settled(self, token: Drawn) -> str:
        return self.second_answers.get(token.place, self.given(token))

    def disagreements(self) -> list[Drawn]:
        """Of the blind pass, once that is over."""
        return [each for each in self.draw.tokens if self.given(each) != each.tag]

    def disputed(self) -> list[Drawn]:
        """Those that get a second look. Where the text has no value, there is nothing to weigh."""
        if self.next_token or not self.draw.second_look:
            return []
        return [each for each in self.disagreements() if each.tag]

    def choices(self, token: Drawn) -> list[str]:
        """The text's value and the checker's, in an order that does not depend on whose each is."""
        values = sorted((token.tag, self.given(token)))
        random.Random(f"{self.draw.seed} {token.place.sentence_id} {token.place.token}").shuffle(
            values
        )
        return values

    def errors(self) -> list[Drawn]:
        return [each for each in self.disagreements() if self.settled(each) != each.tag]

    def agreed(self) -> int:
        return len(self.draw.tokens) - len(self.disagreements())

    def outcome(self) -> SpotResult | None:
        """`None` until all are settled, as stopping when it looks good would bias the interval."""
        if not self.is_finished:
            return None
        size = len(self.draw.tokens)
        right = size - len(self.errors())
        return SpotResult(right, size, exact_interval(right, size))

    def statement(self) -> str:
        """The result, in words fit for a paper."""
        outcome = self.outcome()
        assert outcome is not None
        heading = (
            f"{title_of(self.layer.name)}: " if len(list(self.layer.project.layers)) > 1 else ""
        )
        figures = {
            "size": number(outcome.size),
            "population": number(self.draw.population),
            "seed": self.draw.seed,
            "right": number(outcome.right),
            "accuracy": Rate(outcome.right, outcome.size).rounded,
            "low": percent(outcome.interval[0], 2),
            "high": percent(outcome.interval[1], 2),
        }
        if not self.second_answers:
            return heading + tr(
                "In a random sample of {size} of the {population} tokens (seed {seed}), tagged "
                "again with their tags hidden, {right} agreed: an accuracy of {accuracy} (95% "
                "Clopper–Pearson interval, {low} to {high}).",
                **figures,
            )
        blind = tr(
            "In a random sample of {size} of the {population} tokens (seed {seed}), tagged again "
            "with their tags hidden, {agreed} agreed ({agreement}).",
            agreed=number(self.agreed()),
            agreement=Rate(self.agreed(), outcome.size).rounded,
            **figures,
        )
        second = tr_count(
            len(self.second_answers),
            "The same person looked again at {count} disagreement, with both values shown "
            "unlabelled; agreements got no second look.",
            "The same person looked again at {count} disagreements, with both values shown "
            "unlabelled; agreements got no second look.",
        )
        result = tr(
            "After that, {right} counted as right: an accuracy of {accuracy} (95% "
            "Clopper–Pearson interval, {low} to {high}).",
            **figures,
        )
        return f"{heading}{blind} {second} {result}"


def spot_checks(layer: StoredLayer) -> list[SpotCheck]:
    """This person's, oldest first. None is ever dropped, so a poor result cannot be redrawn."""
    checks: list[SpotCheck] = []
    while details := layer.queue(f"{_QUEUE} {len(checks) + 1}").details():
        checks.append(SpotCheck(layer, msgspec.convert(details, Draw)))
    return checks


def draw_spot_check(
    layer: StoredLayer,
    size: int,
    seed: int,
    progress: Progress = silent,
    left_out: Container[Place] = (),
    wanted: float | None = None,
) -> SpotCheck:
    revision = layer.project.revision
    tokens, population = sample_tokens(layer, size, seed, progress, left_out)
    if layer.project.revision != revision:
        raise AnnotatorError(tr("The text changed while the sample was drawn. Draw it again."))
    earlier = len(spot_checks(layer))
    draw = Draw(seed, population, revision, now(), tokens, earlier, wanted, second_look=True)
    return SpotCheck(layer, _stored(layer, draw))


def _stored(layer: StoredLayer, draw: Draw) -> Draw:
    layer.queue(f"{_QUEUE} {draw.earlier + 1}").fill([], **msgspec.to_builtins(draw))
    return draw


def still_to_correct(check: SpotCheck) -> list[tuple[Place, str]]:
    """The settled values that differ from the text, where the token is still as it was drawn."""
    differing = check.errors()
    sentences = check.layer.sentences.bare.get_many(each.place.sentence_id for each in differing)
    corrections = []
    for each in differing:
        sentence, at = sentences.get(each.place.sentence_id), each.place.token
        is_there = sentence and sentence.words[at : at + 1] == [each.word]
        if sentence and is_there and sentence.pins().get(at, each.tag) == each.tag:
            corrections.append((each.place, check.settled(each)))
    return corrections


def disagreement_table(check: SpotCheck) -> Table:
    titles = [tr("Text"), tr("In the corpus"), tr("Tagged blind")]
    if check.second_answers:
        titles.append(tr("After a second look"))
    rows = []
    for each in check.disagreements():
        excerpt = [*each.before.split()[-5:], f"[{each.word}]", *each.after.split()[:5]]
        row = " ".join(excerpt), each.tag, check.given(each), check.second_answers.get(each.place)
        rows.append(row[: len(titles)])
    return Table(tr("Disagreements in the last spot check"), list(map(Column, titles)), rows)


def _summary_row(check: SpotCheck) -> list[Cell]:
    draw, size = check.draw, len(check.draw.tokens)
    result: Sequence[Cell] = [None] * 5
    if outcome := check.outcome():
        second_looks = len(check.second_answers)
        result = [check.agreed() / size, second_looks, outcome.right / size, *outcome.interval]
    drawn: list[Cell] = [draw.made_at[:10], str(draw.seed), draw.population, size]
    return [*drawn, len(check.answers), *result, check.layer.project.revision - draw.revision]


def spot_check_tables(layer: StoredLayer) -> list[Table]:
    checks = spot_checks(layer)
    columns = [
        Column(tr("Drawn")),
        Column(tr("Seed")),
        *(Column(title, "count") for title in (tr("Tokens"), tr("Sample"), tr("Answered"))),
        Column(tr("Blind agreement"), "share"),
        Column(tr("Second looks"), "count"),
        *(Column(title, "share") for title in (tr("Accuracy"), tr("95% from"), tr("95% to"))),
        Column(tr("Edits since"), "count"),
    ]
    last = next((check for check in reversed(checks) if check.is_finished), None)
    rows = list(map(_summary_row, checks))
    summary = Table(tr("Spot checks"), columns, rows, last.statement() if last else "")
    tables = [summary, *([disagreement_table(last)] if last else [])]
    return [table for table in tables if table.rows]
