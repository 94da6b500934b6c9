"""Learning one sentence at once, in a way that can be undone."""

import numpy as np

from annotator.taggers._protocol import Example, Unlearn
from annotator.taggers.context._columns import Column
from annotator.taggers.context._cues import ANY_DISTANCE, cited_keys, enter_cues
from annotator.taggers.context._features import Sheet
from annotator.taggers.context._lexicon import enter, lexicon_keys
from annotator.taggers.context._linear import NO_PRIOR, Descent, descend
from annotator.taggers.context._model import Model
from annotator.taggers.context._text import Text

_ONLINE = Descent(rate=0.2, dropout=0.0, damping=0.5, tolerance=0.03, growth=100.0, memory=30.0)
_STEPS = 3


def learn_sentence(
    model: Model,
    example: Example,
    text: Text,
    sheet: Sheet,
    gold: np.ndarray,
    scale: float,
    prior: np.ndarray | None,
    journal: list[Unlearn],
) -> None:
    """Step both passes on the sentence as it was read, and only then enter it in the lexicon."""
    types = text.types[text.tokens]
    if example.evidence:
        cited = cited_keys(types[:, Column.WORD], example.evidence)
        with model.cues.recording(cited, journal):
            enter_cues(model.cues, cited, ANY_DISTANCE)
    tagged = np.flatnonzero(gold >= 0)
    labels = gold[tagged]
    importance = np.full(len(tagged), example.weight, np.float32)
    given = NO_PRIOR if prior is None else prior[tagged]
    for weights, keys in (
        (model.first, sheet.keys(model.first_templates, tagged)),
        (model.second, model.second_keys(sheet, tagged)),
    ):
        with weights.recording(keys, journal):
            for _ in range(_STEPS):
                descend(
                    weights,
                    keys,
                    labels,
                    importance,
                    model.space,
                    _ONLINE,
                    scale=scale,
                    prior=given,
                )
    with model.lexicon.recording(lexicon_keys(types[tagged]), journal):
        enter(
            model.lexicon, types[tagged], labels, model.space.basics[labels], np.ones_like(labels)
        )
