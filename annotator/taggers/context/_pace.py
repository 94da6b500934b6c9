"""How far a lesson may move what its words share with other words.

The less text a model was trained on, the closer its decisions are, and the more of them one
sentence overturns by chance. It is also soon trained again, so it loses little by going gently.
"""

import numpy as np

from annotator.taggers.context._features import Templates
from annotator.taggers.context._lexicon import tokens_entered
from annotator.taggers.context._model import LinearModel

_SIZES = (4.0, 4.8)  # log10 of tokens learned
_PACES = (0.2, 1.0)
# A large model knows a new tag's parts well, and must be quick to take up other conventions.
_BESIDE_A_NEW_TAG = (0.0, 1.0)  # The weights misread that word, and so the others' context.
_USES_TO_SETTLE = (4, 2)  # of a new tag, before the weights learn it
_LATE_OFFSETS = (-3.0, 1.0)  # for a compound whose relatives' weights were learned without it
# Narrow features gain this many times the pace that the shared ones give up, so that a fix holds
# even where the linear model has a small say, as it does beside an encoder.
_MADE_UP = 12.0
_RARE = 1  # sightings of a word whose own features are narrow


def _for_size(model: LinearModel, ends: tuple[float, float]) -> float:
    return float(np.interp(np.log10(max(tokens_entered(model.lexicon), 1)), _SIZES, ends))


def late_offset(model: LinearModel) -> float:
    return _for_size(model, _LATE_OFFSETS)


def uses_to_settle(model: LinearModel) -> int:
    return round(_for_size(model, _USES_TO_SETTLE))


def shared_pace(model: LinearModel, gold: np.ndarray) -> float:
    """From 0 to 1, for a lesson with these labels."""
    if model.space.is_provisional(gold).any():
        return _for_size(model, _BESIDE_A_NEW_TAG)
    online = sum(len(lesson.gold) for lesson in model.recent)
    # Weights that owe all to lessons have no training to keep.
    untrained = min((online + 1) / max(tokens_entered(model.lexicon), 1), 1)
    return max(_for_size(model, _PACES), untrained)


def feature_paces(
    templates: Templates, width: int, sightings: np.ndarray, shared: float
) -> np.ndarray:
    """For each token, the pace of each of `width` keys: those of the templates, then its cues."""
    narrow = np.ones((len(sightings), width), np.bool_)
    rare = sightings[:, None] <= _RARE
    narrow[:, : len(templates.names)] = templates.of_two_words | (templates.of_own_word & rare)
    return np.where(narrow, np.float32(1 + _MADE_UP * (1 - shared)), np.float32(shared))
