"""Taking the layers that a project has gained since along, when a change of tokens is retraced."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from annotator.corpus._layers import NO_VALUE
from annotator.formats._details import layers, unsaid
from annotator.store._database import Conflict, Database
from annotator.store._documents import Documents
from annotator.store._edits import Change, Edit
from annotator.store._moves import carried, moves_between
from annotator.store._records import IMPORTED, SHARED, UNTAGGED, VERIFIED, SourcedSentence
from annotator.store._said import said_of, saying
from annotator.store._sentences import Sentences, annotated_by
from annotator.store.merging._overlay import key_of, stretches_of, with_source


def later_layers(database: Database, documents: Documents, edit: Edit) -> Iterator[Change]:
    """The changes that the edit lacks, in the layers of its own set."""
    reshaped = [change for change in edit.changes if change.reshapes()]
    brought = {key_of(change.sentence) for change in reshaped}
    for old, new in stretches_of(reshaped):
        ids, owner = [each.id for each in old], old[0].owner
        texts = [each for each in new if isinstance(each, SourcedSentence)]
        for layer, whose in sorted(annotated_by(database, ids)):
            if whose == owner and (ids[0], layer, owner) not in brought:
                before = Sentences(database, layer, owner, SHARED).with_source.get_many(ids)
                if [before[id_].words for id_ in ids if id_ in before] != [s.words for s in old]:
                    raise Conflict
                after = _followed(documents, [before[id_] for id_ in ids], texts, edit.author)
                yield from (Change(before.get(id_), after.get(id_)) for id_ in before | after)


def _followed(
    documents: Documents,
    old: Sequence[SourcedSentence],
    new: Sequence[SourcedSentence],
    author: str,
) -> dict[int, SourcedSentence]:
    """People's work follows its tokens. What only the file said is read again in the new text."""
    document, layer = documents[old[0].document_id], old[0].layer
    kept = documents.kept(document.id)

    def in_file(sentence: SourcedSentence) -> list[str]:
        values = layers(document.format, kept, sentence.source()).get(layer)
        return [value or NO_VALUE for value in values or [None] * len(sentence.words)]

    work, file_states = [], {}
    for sentence in old:
        said = said_of(sentence)
        for token, (each, value) in enumerate(zip(said, in_file(sentence), strict=True)):
            if each.state in (VERIFIED, IMPORTED) and each.tag == value and not each.decision:
                file_states[sentence.id, token] = each.state
                said[token] = each._replace(state=UNTAGGED, tag=None)
        work.append(saying(sentence, said))
    moves = list(moves_between(old, new, retyped=True))
    states = {
        (move.new_id, move.new_token + offset): state
        for move in reversed(moves)
        if (state := file_states.get((move.old_id, move.old_token)))
        for offset in range(move.span)
    }
    old_words = {word for each in old for word in each.words}
    notes, found = [note for each in old for note in each.notes.values()], {}
    for text, moved in zip(new, carried(work, new, moves), strict=True):
        said, silent = said_of(moved), unsaid(layers(document.format, kept, text.source()))
        for token, (each, value) in enumerate(zip(said, in_file(text), strict=True)):
            state = states.get((text.id, token))
            if text.words[token] not in old_words:
                state = None if token in silent else state or next(iter(file_states.values()), None)
            if each.state == UNTAGGED and state:
                each = each._replace(state=state, tag=value)
            if each.note and each.note not in notes:  # two were joined, which neither writer did
                each = each._replace(note=replace(each.note, author=author))
            said[token] = each
        found[text.id] = with_source(saying(moved, said), text.kept)
    return found
