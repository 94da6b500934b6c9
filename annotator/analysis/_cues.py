"""Guessing the evidence for a decision from what was cited for earlier ones."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from annotator.analysis._evidence import DecidedToken
from annotator.analysis._look_alikes import CitedToken, TokenContext
from annotator.corpus._model import word_key

_REACH = 12  # tokens on each side
_MOST_CONSULTED = 300
_OTHER_WORD = 0.25  # what a decision on another word counts for
_CONFIRMED = 0.5  # what a citation counts for if it was only a proposal confirmed
_DOUBT = 1.0  # imagined decisions that had the cue and did not cite it
_LEAST_SHARE = 0.45

Cue = tuple[str, int, str | None]  # a kind, a side or an offset, and a word or a tag


def propose_evidence(context: TokenContext, earlier: Iterable[DecidedToken]) -> CitedToken | None:
    """The token with the cue that decisions for this tag most often cited when they had it."""
    key, place = context.key(), (context.sentence_id, context.token)
    alike = [
        each
        for each in earlier
        if each.tag == context.tag and each.evidence and (each.sentence_id, each.token) != place
    ]
    alike.sort(key=lambda each: (each.key == key, each.time))
    present: defaultdict[Cue, float] = defaultdict(float)
    cited: defaultdict[tuple[Cue, bool], float] = defaultdict(float)
    for each in alike[-_MOST_CONSULTED:]:
        weight = 1.0 if each.key == key else _OTHER_WORD
        citations = {citation.token: citation for citation in each.evidence}
        for token, cue in _cues(each.words, each.tags, each.token):
            citation = citations.get(token)
            counted = weight * (_CONFIRMED if citation and citation.proposed else 1)
            present[cue] += counted
            if citation:
                cited[cue, citation.is_tag] += counted

    def merit(candidate: tuple[int, Cue]) -> tuple[float, bool, int]:
        """Among equals, the very word that was cited; then the nearest."""
        token, cue = candidate
        share = (cited[cue, False] + cited[cue, True]) / (present[cue] + _DOUBT)
        is_same_word = cue[0] == "word" and cited[cue, False] > 0
        return share, is_same_word, -abs(token - context.token)

    best = max(_cues(context.words, context.tags, context.token), key=merit, default=None)
    if best is None or merit(best)[0] < _LEAST_SHARE:
        return None
    token, cue = best
    is_tag = cited[cue, True] > cited[cue, False] and context.tags[token] is not None
    return CitedToken(token, is_tag, proposed=True)


def _cues(
    words: Sequence[str], tags: Sequence[str | None], centre: int
) -> Iterator[tuple[int, Cue]]:
    """Ways to pick out a token: as the nearest such word or tag on its side, or by its place."""
    for side in (-1, 1):
        seen: set[Cue] = set()
        for distance in range(1, _REACH + 1):
            token = centre + side * distance
            if not 0 <= token < len(words):
                break
            cues: list[Cue] = [("word", side, word_key(words[token]))]
            if tags[token]:
                cues += [("tag", side, tags[token]), ("place", side * distance, tags[token])]
            yield from ((token, cue) for cue in cues if cue not in seen)
            seen.update(cues)
