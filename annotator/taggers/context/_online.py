"""Learning one sentence at once, in a way that can be undone."""

import numpy as np

from annotator.taggers._protocol import Example, Unlearn
from annotator.taggers.context._columns import Fact
from annotator.taggers.context._cues import ANY_DISTANCE, cited_keys, enter_cues
from annotator.taggers.context._features import FactSheet
from annotator.taggers.context._lexicon import enter, enter_untagged, lexicon_keys, sightings
from annotator.taggers.context._linear import NO_PRIOR, Descent, descend
from annotator.taggers.context._model import FeatureLesson, LinearModel, ScoredText
from annotator.taggers.context._pace import feature_paces
from annotator.taggers.context._text import SpeltText

_FRESH = Descent(rate=0.25, dropout=0.0, damping=2.0, tolerance=0.01, growth=100.0, memory=300.0)
_REHEARSED = _FRESH._replace(rate=0.2, dropout=0.3, tolerance=0.02)
_STEPS = 2
_REHEARSALS = 5
_MOST_REMEMBERED = 500
_LONGEST_REMEMBERED = 100  # tokens


def learn_sentence(
    model: LinearModel,
    example: Example,
    text: SpeltText,
    sheet: FactSheet,
    gold: np.ndarray,
    scale: float,
    prior: np.ndarray | None,
    pace: float,
    journal: list[Unlearn],
) -> None:
    """Step both passes on the sentence as it was read, and only then enter it in the lexicon."""
    types = text.types[text.tokens]
    if example.evidence:
        cited = cited_keys(types[:, Fact.WORD], example.evidence)
        with model.cues.recording(cited, journal):
            enter_cues(model.cues, cited, ANY_DISTANCE)
    tagged = np.flatnonzero(model.space.settled(gold) >= 0)
    if not len(tagged):
        return
    lesson = FeatureLesson(
        (sheet.keys(model.first_templates, tagged), model.second_keys(sheet, tagged)),
        gold[tagged],
        np.full(len(tagged), example.weight, np.float32),
        NO_PRIOR if prior is None else prior[tagged],
        sightings(model.lexicon, types[tagged, Fact.WORD]),
    )
    # Earlier lessons are rehearsed with it, so that it does not simply overwrite them. Not with a
    # single fix, though, which should move only the tags that it bears on.
    rehearsed = _drawn(model.recent, lesson) if len(tagged) == len(gold) else []
    plan = [(each, _REHEARSED) for each in rehearsed] + [(lesson, _FRESH)] * _STEPS
    _follow(model, plan, scale, pace, journal)
    _remember(model, lesson, journal)
    labels = lesson.gold
    with model.lexicon.recording(lexicon_keys(types[tagged]), journal):
        enter(
            model.lexicon, types[tagged], labels, model.space.basics[labels], np.ones_like(labels)
        )


def keep_first_uses(
    model: LinearModel, reading: ScoredText, gold: np.ndarray, journal: list[Unlearn]
) -> None:
    """Learn the tokens that the weights may not: those with a provisional label."""
    before, sheet = model.first_uses, reading.sheet
    model.first_uses = before.with_text(sheet, reading.best, gold, model.space, model.lexicon)
    if model.first_uses is not before:
        journal.append(lambda: setattr(model, "first_uses", before))
        words = sheet.cells[sheet.rows[model.space.is_provisional(gold)], Fact.WORD]
        with model.lexicon.recording(words, journal):
            enter_untagged(model.lexicon, words)


def _drawn(recent: tuple[FeatureLesson, ...], lesson: FeatureLesson) -> list[FeatureLesson]:
    random = np.random.default_rng([len(recent), int(lesson.keys[0].sum())])
    return [recent[at] for at in random.permutation(len(recent))[:_REHEARSALS]]


def _follow(
    model: LinearModel,
    plan: list[tuple[FeatureLesson, Descent]],
    scale: float,
    pace: float,
    journal: list[Unlearn],
) -> None:
    seed = int(plan[-1][0].keys[0].sum())
    passes = (model.first, model.first_templates), (model.second, model.second_templates)
    for at, (weights, templates) in enumerate(passes):
        with weights.recording(np.concatenate([lesson.keys[at] for lesson, _ in plan]), journal):
            for (keys, gold, importance, prior, seen), descent in plan:
                given = weights, keys[at], gold, importance, model.space, descent
                paces = feature_paces(templates, keys[at].shape[1], seen, pace)
                # A cited cue has its own emphasis, which must not be multiplied.
                cues = slice(len(templates.names), None)
                is_cited = model.cues.values[model.cues.find(keys[at][:, cues]), 0] == ANY_DISTANCE
                paces[:, cues][is_cited] = 1
                descend(*given, seed=seed, scale=scale, prior=prior, paces=paces)


def _remember(model: LinearModel, lesson: FeatureLesson, journal: list[Unlearn]) -> None:
    before = model.recent
    if len(lesson.gold) <= _LONGEST_REMEMBERED:
        model.recent = (*before[1 - _MOST_REMEMBERED :], lesson)
        journal.append(lambda: setattr(model, "recent", before))
