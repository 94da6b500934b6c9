"""A casebook: for each hard word and each of its tags, the cues, notes and best examples."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from annotator.analysis._evidence import DecidedToken
from annotator.analysis._look_alikes import CitedToken
from annotator.corpus._model import word_key

_MOST_CUES = 6
_MOST_EXAMPLES = 3
_EASY_LENGTH = 15  # tokens


class Cue(NamedTuple):
    """A word or a tag that was cited, and on which side."""

    name: str
    is_tag: bool
    before: bool


class TagUsage(NamedTuple):
    """One tag of a word. `notes` are the tokens that have one, and are not among `examples`."""

    tag: str
    meaning: str
    tokens: int
    corrected_from: Counter[str]
    cues: list[tuple[Cue, int]]
    examples: list[DecidedToken]
    notes: list[DecidedToken]


class KeptCue(NamedTuple):
    """A cue from a contrast, with its figures and examples as they were when it was kept."""

    layer: str
    word: str  # empty for any word
    tag: str
    cue: str
    meaning: str
    examples: tuple[str, ...]


class HardWord(NamedTuple):
    """`open_cases` are unsure, or have a note and are not verified."""

    word: str
    readings: list[TagUsage]
    open_cases: list[DecidedToken]
    contexts: Sequence[KeptCue] = ()

    def to_json(self) -> dict[str, Any]:
        return {
            "word": self.word,
            "tags": [
                each._asdict()
                | {
                    "cues": [cue._asdict() | {"times": times} for cue, times in each.cues],
                    "examples": [example.to_json() for example in each.examples],
                    "notes": [noted.to_json() for noted in each.notes],
                }
                for each in self.readings
            ],
            "open_cases": [each.to_json() for each in self.open_cases],
            "contexts": [
                {
                    "tag": each.tag,
                    "cue": each.cue,
                    "meaning": each.meaning,
                    "examples": each.examples,
                }
                for each in self.contexts
            ],
        }


def reading_of(
    tag: str,
    meaning: str,
    tokens: int,
    corrections: Mapping[str, int],
    cases: Sequence[DecidedToken],
) -> TagUsage:
    cues = Counter(_cue(case, cited) for case in cases for cited in case.evidence)
    examples = _best_examples(cases, cues)
    notes = [case for case in cases if case.note and case not in examples]
    commonest = cues.most_common(_MOST_CUES)
    return TagUsage(tag, meaning, tokens, Counter(corrections), commonest, examples, notes)


def _cue(case: DecidedToken, cited: CitedToken) -> Cue:
    tag = case.tags[cited.token] if cited.is_tag else None
    return Cue(tag or word_key(case.words[cited.token]), bool(tag), cited.token < case.token)


def _best_examples(cases: Sequence[DecidedToken], cues: Counter[Cue]) -> list[DecidedToken]:
    """Each shows the commonest cue not yet shown; then explained, corrected and short ones."""
    unshown = cues.copy()
    chosen: list[DecidedToken] = []
    waiting = {(tuple(case.words), case.token): case for case in reversed(cases)}

    def merit(case: DecidedToken) -> tuple[int, ...]:
        cue = max((unshown[_cue(case, cited)] for cited in case.evidence), default=0)
        corrected = case.shown not in (None, case.tag)
        length = -abs(len(case.words) - _EASY_LENGTH)
        return cue, bool(case.note), bool(case.evidence), corrected, length, -case.sentence_id

    while waiting and len(chosen) < _MOST_EXAMPLES:
        best = waiting.pop(max(waiting, key=lambda key: merit(waiting[key])))
        chosen.append(best)
        for cited in best.evidence:
            unshown[_cue(best, cited)] = 0
    return chosen
