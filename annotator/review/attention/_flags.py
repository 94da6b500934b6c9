"""Which tokens deserve a look, and why."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

from annotator._i18n import percent, tr, tr_count
from annotator.analysis._confusion import Confusion
from annotator.corpus._model import word_key
from annotator.review.attention._forecast import WORTH_A_LOOK
from annotator.review.attention._risk import RiskModel, is_unsettled, word_keys
from annotator.store._records import IMPORTED, SUGGESTED, UNTAGGED, BareSentence, Mark

_FEWEST_CONFUSIONS = 3
_LOWEST_CONFUSION_RATE = 0.05
_MOST_CONFUSED_WORDS = 15
_NOTABLE_HABIT = 0.4  # in log odds

_UNKNOWN = Mark.UNKNOWN.value
_QUESTIONED = (Mark.RULED | Mark.DOUBTED).value


class Level(IntEnum):
    NONE = 0
    LIGHT = 1  # worth a glance, but Tab passes it
    DOUBTFUL = 2  # Tab stops here


@dataclass(frozen=True)
class FlagPolicy:
    """Of one layer. `confused` gives how often each such word went wrong; 0 if only watched."""

    least_risk: float = WORTH_A_LOOK
    unknown_words: bool = True
    confused_words: bool = True
    confused: Mapping[str, int] = field(default_factory=dict)
    risk: RiskModel = field(default_factory=RiskModel)

    def levels(self, sentence: BareSentence) -> list[Level]:
        if sentence.is_verified:
            return [Level.NONE] * len(sentence.words)
        keys = word_keys(sentence)
        often = (self.confused_words and key in self.confused for key in keys)
        risks = self.risk.of(sentence, keys)
        return list(map(self._level, risks, sentence.states, sentence.marks, often))

    def flagged(self, sentence: BareSentence, least: Level = Level.DOUBTFUL) -> list[int]:
        """By default, the tokens at which Tab stops."""
        return [token for token, level in enumerate(self.levels(sentence)) if level >= least]

    def _level(self, risk: float, state: str, marks: int, often_confused: bool) -> Level:
        if not risk:
            return Level.NONE
        if risk >= self.least_risk or (marks and is_unsettled(state, marks)):
            return Level.DOUBTFUL
        unknown = self.unknown_words and marks & _UNKNOWN and state == SUGGESTED
        return Level.LIGHT if often_confused or unknown or marks & _QUESTIONED else Level.NONE

    def reasons(self, sentence: BareSentence, token: int, doubt: str = "") -> list[str]:
        """`doubt` is the tagger's own reason, if it gave one."""
        state, marks = sentence.states[token], Mark(sentence.marks[token])
        key, level = word_key(sentence.words[token]), self.levels(sentence)[token]
        if not level:
            return []
        if state == UNTAGGED:
            return [tr("no tag yet")]
        if Mark.GUESSED in marks:
            return [tr("a guess, made to suit the new tag")]
        reasons = []
        if Mark.DISPUTED in marks and state == IMPORTED:
            reasons.append(tr("the tagger disagrees with the file"))
        elif Mark.DISPUTED in marks:
            reasons.append(tr("the tagger has changed its mind"))
        if level is Level.DOUBTFUL:
            risk = min(max(self.risk.of(sentence)[token], 0.01), 0.99)
            reasons.append(tr("{share} risk of an error", share=percent(risk, 0)))
        if Mark.DOUBTED in marks:
            reasons.append(doubt or tr("the taggers disagree"))
        if Mark.RULED in marks:
            reasons.append(tr("set by a rule"))
        if self.unknown_words and Mark.UNKNOWN in marks and state != IMPORTED:
            reasons.append(tr("unknown word"))
        if self.confused_words and (times := self.confused.get(key)) is not None:
            counted = tr_count(
                times,
                "often confused: the tagger got this word wrong {count} time in tests or review",
                "often confused: the tagger got this word wrong {count} times in tests or review",
            )
            reasons.append(counted if times else tr("often confused"))
        elif self.risk.habits.get((key, sentence.tags[token]), 0) >= _NOTABLE_HABIT:
            reasons.append(tr("you corrected this tag on this word before"))
        return reasons


def confused_words(
    watch: Iterable[str], cross_validated: Mapping[str, Sequence[int]], corrections: Confusion
) -> dict[str, int]:
    """The watch list, and the words that corrections and cross-validation show to go wrong."""
    errors = corrections.errors_by_word.copy()
    errors.update({word: counts[0] for word, counts in cross_validated.items()})
    confused = {word_key(word): errors[word_key(word)] for word in watch}
    learned = 0
    # This runs at every edit, and most words go wrong once or twice: only the others are sorted.
    repeated = [pair for pair in errors.items() if pair[1] >= _FEWEST_CONFUSIONS]
    for word, wrong in sorted(repeated, key=lambda pair: -pair[1])[: 20 * _MOST_CONFUSED_WORDS]:
        if learned == _MOST_CONFUSED_WORDS:
            break
        seen = corrections.cells(word).total() + cross_validated.get(word, (0, 0))[1]
        if wrong >= _LOWEST_CONFUSION_RATE * seen:
            confused[word] = wrong
            learned += 1
    return confused
