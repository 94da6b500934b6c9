"""A sentence with two spellings, for a format that can hold only the written one."""

from collections.abc import Sequence
from dataclasses import replace

from annotator.corpus._layers import NORM
from annotator.corpus._model import Layers, Misc, Review, Sentence
from annotator.corpus._written import UNWRITTEN
from annotator.formats.spelling._cuts import cut_from, spans, tags_for, uncut
from annotator.formats.spelling._projection import carried


def as_its_source(sentence: Sentence, own: Layers) -> Sentence:
    """With the file's own tokens. Those that were cut anew keep the file's `own` values."""
    source = uncut(sentence)
    result = _with_words(sentence, source.words, source.kept)
    for span in spans(source.words, sentence.words):
        for name in result.layers.keys() & own.keys() if span.changed else ():
            for token in span.old:
                result.layers[name][token] = own[name][token]
    return result


def written_alone(source: Sentence, modern: Sequence[str | None]) -> Sentence:
    """With a token for each written word, where the file's own tokens were not that."""
    words: list[str] = []
    for word, spelling in zip(source.words, modern, strict=True):
        is_joined = " " in word and spelling is not None and spelling.count(" ") < word.count(" ")
        words += [] if word in UNWRITTEN else word.split() if is_joined else [word]
    return cut_from(source, _with_words(source, words, ""))


def _with_words(sentence: Sentence, words: list[str], kept: str) -> Sentence:
    layers = {name: values for name, values in sentence.layers.items() if name != NORM}
    if words == sentence.words:
        return replace(sentence, words=words, kept=kept, layers=layers)
    alignment = list(spans(sentence.words, words))
    layers = {name: carried(values, alignment, None) for name, values in layers.items()}
    notes: Misc = {}
    for old, new, _ in alignment:
        for token in old if new else ():
            if token in (sentence.misc or {}):
                notes.setdefault(new.start, {}).update((sentence.misc or {})[token])
    tags, review = tags_for(words, sentence), None
    if sentence.review:
        review = [Review()] * len(words)
        for old, new, _ in alignment:
            own = [sentence.review[token] for token in old]
            if len(old) != len(new):  # each new token has what was said of them all
                said = (
                    "; ".join(dict.fromkeys(filter(None, each))) for each in zip(*own, strict=True)
                )
                own = [Review(*said)] * len(new)
            review[new.start : new.stop] = own
    return Sentence(words, tags, None, kept, layers, notes, sentence.opens, review)
