"""A project's casebook, gathered and written."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from annotator._errors import AnnotatorError
from annotator._files import atomic_write
from annotator._i18n import tr
from annotator._progress import Progress, silent
from annotator.analysis._casebook import HardWord, KeptCue, reading_of
from annotator.analysis._casebook_text import casebook_html, casebook_markdown
from annotator.analysis._token_table import TokenTable
from annotator.corpus._model import word_key
from annotator.corpus._written import UNWRITTEN
from annotator.review.search._cited import decisions_at, read_explained
from annotator.review.search._corpus_index import snapshot_of
from annotator.store._decisions import IS_CORRECTION
from annotator.store._project import StoredLayer

_FEWEST_CORRECTIONS = 2
_CANDIDATES = 12  # examples to choose from, besides those with evidence or a note
_WRITERS = {".html": casebook_html, ".htm": casebook_html, ".md": casebook_markdown}


def casebook(layer: StoredLayer, word: str = "", progress: Progress = silent) -> list[HardWord]:
    """Each word that has evidence, a note, a doubt or several corrections; the hardest first."""
    table, tagset = snapshot_of(layer, progress, suggestions=False).table, layer.tagset()
    remarked = table.unsure.copy()
    remarked[table.positions(read_explained(layer, progress).places())] = True
    corrected = np.zeros(len(table), bool)
    corrections: defaultdict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for place, key, decision in layer.decisions.scan(IS_CORRECTION):
        corrected[table.positions([place])] = True
        corrections[key, decision.tag][decision.shown or ""] += 1

    def entry(key: str, positions: np.ndarray) -> HardWord:
        verified, readings = positions[table.verified[positions]], []
        for code, tokens in Counter(table.tag[verified].tolist()).most_common():
            own, tag = verified[table.tag[verified] == code], table.tag_names.names[code]
            others = own[~remarked[own]]
            others = others[np.argsort(~corrected[others], kind="stable")[:_CANDIDATES]]
            cases = decisions_at(layer, table.places(np.r_[own[remarked[own]], others]), progress)
            meaning = tagset.describe(tag)
            readings.append(reading_of(tag, meaning, tokens, corrections[key, tag], cases))
        undecided = positions[remarked[positions] & ~table.verified[positions]]
        return HardWord(key, readings, decisions_at(layer, table.places(undecided), progress))

    only = word_key(word)
    entries = {key: entry(key, at) for key, at in _hard_words(table, remarked, corrected, only)}
    for kept in (each for each in kept_cues(layer) if only in ("", each.word)):
        if kept.word not in entries:
            positions = np.flatnonzero(table.key == table.key_names.get(kept.word, -1))
            entries[kept.word] = entry(kept.word or tr("Any word"), positions)
        found = entries[kept.word]
        entries[kept.word] = found._replace(contexts=[*found.contexts, kept])
    return list(entries.values())


def kept_cues(layer: StoredLayer) -> list[KeptCue]:
    return [each for each in layer.project.settings.casebook if each.layer == layer.name]


def keep_cue(layer: StoredLayer, kept: KeptCue) -> None:
    """In place of the same cue with older figures."""
    settings = layer.project.settings
    settings.casebook = [*(each for each in settings.casebook if each[:4] != kept[:4]), kept]


def drop_cue(layer: StoredLayer, kept: KeptCue) -> None:
    settings = layer.project.settings
    settings.casebook = [each for each in settings.casebook if each != kept]


def _hard_words(
    table: TokenTable, remarked: np.ndarray, corrected: np.ndarray, only: str
) -> Iterator[tuple[str, np.ndarray]]:
    troubles = Counter(table.key[remarked | corrected].tolist())
    explained = set(table.key[remarked].tolist())
    for code, count in troubles.most_common():
        key = table.key_names.names[code]
        if key in UNWRITTEN:
            continue  # such tokens have no word in common
        if only in ("", key) and (only or code in explained or count >= _FEWEST_CORRECTIONS):
            yield key, np.flatnonzero(table.key == code)


def write_casebook(path: Path, name: str, entries: Sequence[HardWord]) -> None:
    write = _WRITERS.get(path.suffix.lower())
    if write is None:
        raise AnnotatorError(tr("End the name of the file in .html or .md."))
    if not entries:
        raise AnnotatorError(
            tr("The casebook is empty. It grows from corrections, evidence, notes and doubts.")
        )
    with atomic_write(path) as stream:
        stream.write(write(name, entries).encode("utf-8"))
