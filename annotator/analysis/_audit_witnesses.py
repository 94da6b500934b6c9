"""What speaks of a tag apart from a tagger: the token's neighbours, and its other columns.

A tagger leans on the word, so it repeats the word's usual tag where people's errors most often
are. None of these witnesses sees the word, and each is learned from the audited text itself.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from annotator._progress import Progress
from annotator.analysis._reasons import Reason, ReasonKind
from annotator.analysis._softmax import Cues, Tokens, guesses
from annotator.corpus._layers import FEATS, LEMMA, parse_features
from annotator.corpus._model import word_key
from annotator.taggers._protocol import Example

# Keys of `Example.layers`, beside the features and the lemma. The second holds the relations of
# a token's dependents, with `|` between them.
RELATION, DEPENDENTS = "relation", "dependents"

# Cells are a column and an offset: w is the word, t its tag, and s its shape.
_TEMPLATES = """
w-1, w+1, w-2, w+2, t-1, t+1, t-1 t+1, t-2 t-1, t+1 t+2, t-2 t-1 t+1, t-1 t+1 t+2, t-3 t-2 t-1,
w-1 t+1, t-1 w+1, w-1 t-2, w+1 t+2, w-1 w+1, w-2 w-1, w+1 w+2, w-1 t-1, w+1 t+1, s+0 t-1,
"""  # the last is empty, and so is a cue that every token has
_REACH = 3
_MIXER = 0x1E3779B97F4A7C15
_EDGE, _UNTAGGED = "#", "?"
_NEIGHBOURS_FLOOR, _COLUMN_FLOOR = 0.003, 0.01  # of probability: no witness is ever sure
_PRIOR_DISCOUNT = 0.5
_CLEARLY = 3  # times as often
_SELDOM, _WORTH_SAYING = 0.1, 0.2  # shares: of the tag under a cue, and of the neighbours' rival

Cue = tuple[ReasonKind, str]


class Testimony(NamedTuple):
    """An entry a token: the log odds against its tag, and a reason where there is one to give."""

    against: np.ndarray
    reason: Callable[[int], Reason | None]


def of_neighbours(
    examples: Sequence[Example],
    tokens: Tokens,
    labels: Sequence[str],
    seed: int,
    progress: Progress,
) -> Testimony:
    """The rival against the tag, going by the words and tags around them."""
    found = guesses(_neighbours(examples), tokens, len(labels), seed, progress)
    uses = np.bincount(tokens.tags[tokens.tags >= 0], minlength=len(labels)) + 1
    odds = (found.of_rival + _NEIGHBOURS_FLOOR) / (found.of_tag + _NEIGHBOURS_FLOOR)
    # Knowing nothing of the word, it would otherwise doubt every token of a rare tag.
    against = np.log(odds) + _PRIOR_DISCOUNT * np.log(uses[tokens.tags] / uses[tokens.rivals])
    before = [tag for each in examples for tag in [_EDGE, *each.tags][:-1]]
    after = [tag for each in examples for tag in [*each.tags, _EDGE][1:]]

    def reason(at: int) -> Reason | None:
        if found.of_rival[at] < max(_CLEARLY * found.of_tag[at], _WORTH_SAYING):
            return None
        frame = f"{before[at] or _UNTAGGED} _ {after[at] or _UNTAGGED}"
        return Reason("neighbours", labels[tokens.rivals[at]], float(found.of_rival[at]), 0, frame)

    return Testimony(against, reason)


def _shape(word: str) -> str:
    if word[:1].isupper():
        return "AA" if len(word) > 1 and word.isupper() else "Aa"
    return "0" if word[:1].isdigit() else "a" if word.isalpha() else "-"


def _neighbours(examples: Sequence[Example]) -> Cues:
    lengths = [len(each.words) for each in examples]
    places = np.arange(sum(lengths)) + _REACH * np.repeat(np.arange(len(lengths)) + 1, lengths)

    def spaced(values: Iterator[str | None]) -> np.ndarray:
        """As numbers, with zeros between the sentences."""
        numbers: dict[str | None, int] = {}
        column = np.zeros(sum(lengths) + _REACH * (len(lengths) + 1), np.int64)
        column[places] = [numbers.setdefault(value, len(numbers) + 1) for value in values]
        return column

    columns = {
        "w": spaced(word_key(word) for each in examples for word in each.words),
        "t": spaced(tag for each in examples for tag in each.tags),
        "s": spaced(_shape(word) for each in examples for word in each.words),
    }
    templates = _TEMPLATES.split(",")
    ids, count = np.empty((len(places), len(templates)), np.int32), 0
    for number, template in enumerate(templates):
        keys = np.zeros(len(places), np.int64)
        for cell in template.split():
            keys = keys * _MIXER + columns[cell[0]][places + int(cell[1:])]
        distinct, which = np.unique(keys, return_inverse=True)
        ids[:, number], count = which + count, count + len(distinct)
    return Cues(np.arange(len(places) + 1) * len(templates), ids.ravel())


def _column(example: Example, name: str) -> Sequence[str | None]:
    return example.layers.get(name) or [None] * len(example.words)


def syntax(example: Example) -> Iterator[list[Cue]]:
    for relation, below in zip(*(_column(example, n) for n in (RELATION, DEPENDENTS)), strict=True):
        cues: list[Cue] = [("relation", relation)] if relation else []
        cues += [("dependent", each) for each in (below or "").split("|") if each]
        yield cues


def morphology(example: Example) -> Iterator[list[Cue]]:
    for bundle, lemma in zip(_column(example, FEATS), _column(example, LEMMA), strict=True):
        cues: list[Cue] = [("lemma", lemma)] if lemma else []
        if bundle:
            features = parse_features(bundle)
            cues.append(("features", ", ".join(features)))
            cues += [("feature", f"{name}={value}") for name, value in features.items() if value]
        yield cues


def of_columns(
    examples: Sequence[Example],
    cues_of: Callable[[Example], Iterator[list[Cue]]],
    tokens: Tokens,
    labels: Sequence[str],
    seed: int,
    progress: Progress,
) -> Testimony:
    """It only ever speaks against a tag: whoever gave a wrong one often made the rest to match."""
    numbers: dict[Cue | None, int] = {None: 0}  # every token that has any cue has this one
    rows = [
        [0, *(numbers.setdefault(cue, len(numbers)) for cue in cues)] if cues else []
        for example in examples
        for cues in cues_of(example)
    ]
    starts = np.cumsum([0, *map(len, rows)])
    ids = np.fromiter(chain.from_iterable(rows), np.int32)
    found = guesses(Cues(starts, ids), tokens, len(labels), seed, progress)
    names, tags = list(numbers), tokens.tags.tolist()
    counts: defaultdict[int, Counter[int]] = defaultdict(Counter)
    for row, tag in zip(rows, tags, strict=True):
        for cue in row if tag >= 0 else ():
            counts[cue][tag] += 1
    against, reasons = np.zeros(len(rows)), {}
    for at in np.flatnonzero(found.of_best > found.of_tag).tolist():
        # The tagger's rival is the better proposal, if this witness too prefers it to the tag.
        rival = int((tokens.rivals if found.of_rival[at] > found.of_tag[at] else found.best)[at])
        cue = _most_telling(rows[at][1:], counts, tags[at], rival)
        if name := names[cue]:
            uses = counts[cue].total()
            reasons[at] = Reason(name[0], labels[rival], counts[cue][rival] / uses, uses, name[1])
            against[at] = math.log(
                (found.of_best[at] + _COLUMN_FLOOR) / (found.of_tag[at] + _COLUMN_FLOOR)
            )
    return Testimony(against, reasons.get)


def _most_telling(
    cues: Sequence[int], counts: Mapping[int, Counter[int]], tag: int, rival: int
) -> int:
    """The cue that best shows why the rival fits and the tag does not; 0 if none does."""
    # In a large tagset most tags are rare under any cue, so it must be rarer than elsewhere.
    seldom = min(_SELDOM, counts[0][tag] / counts[0].total() / 2)
    odds = {
        cue: counts[cue][rival] / counts[cue][tag]
        for cue in cues
        if counts[cue][tag] - 1 <= seldom * counts[cue].total()
    }
    return max((cue for cue in odds if odds[cue] >= _CLEARLY), key=odds.__getitem__, default=0)
