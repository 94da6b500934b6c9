"""The columns that the audit holds a tag against, from a file or from a project."""

import sys
from collections.abc import Sequence

from annotator.analysis._audit_witnesses import DEPENDENTS, RELATION
from annotator.corpus._layers import FEATS, LEMMA, NO_VALUE, TAG
from annotator.corpus._model import Document, Layers, Sentence
from annotator.formats._details import details
from annotator.store._project import StoredLayer
from annotator.store._records import IMPORTED, VERIFIED, BareSentence, StoredSentence
from annotator.taggers.layers._documents import values_in

_MORPHOLOGY = (FEATS, LEMMA)


def witnesses_in_file(document: Document, sentence: Sentence) -> Layers:
    found = values_in(document, sentence, _MORPHOLOGY)
    tree = details(document.format, sentence)
    if tree.relations and any(tree.relations):
        below: list[set[str]] = [set() for _ in sentence.words]
        for head, relation in zip(tree.heads or (), tree.relations, strict=False):
            if relation and 0 <= head < len(below):
                below[head].add(relation)
        found[RELATION] = [each and sys.intern(each) for each in tree.relations]
        found[DEPENDENTS] = [sys.intern("|".join(sorted(each))) for each in below]
    return found


def witnesses_in_project(
    layer: StoredLayer, document_id: int, page: Sequence[BareSentence]
) -> list[Layers]:
    """For each sentence. A layer that is taken up speaks in place of the file's column."""
    if layer.name != TAG:
        return [{} for _ in page]
    project = layer.project
    stored = project.documents[document_id]
    document = Document(stored.name, (), stored.format, project.documents.kept(document_id))
    sourced = project.sentences.with_source.get_many(each.id for each in page)
    taken_up = project.bare_in(page, [name for name in _MORPHOLOGY if name in project.layers])
    found: list[Layers] = []
    for sentence, layers in zip(page, taken_up, strict=True):
        source = sourced.get(sentence.id)
        if source is None or source.words != sentence.words:  # it was edited meanwhile
            found.append({})
            continue
        columns = witnesses_in_file(document, source.source())
        for name in _MORPHOLOGY:
            values, states = columns.pop(name, []), IMPORTED * len(source.words)
            if name in layers:
                values, states = layers[name].tags, layers[name].states
            if values:
                columns[name] = _independent(name, values, states, source)
        found.append(columns)
    return found


def _independent(
    name: str, values: Sequence[str | None], states: str, tags: StoredSentence
) -> list[str | None]:
    """Without a model's values, which follow from the tag, and without the file's where the tag
    has since been corrected: those would only ask for the old tag back."""
    corrected = {token for token, each in tags.decisions.items() if each.is_correction}
    return [
        value
        if (state == VERIFIED or (state == IMPORTED and token not in corrected))
        and (name, value) != (LEMMA, NO_VALUE)
        else None
        for token, (value, state) in enumerate(zip(values, states, strict=True))
    ]
