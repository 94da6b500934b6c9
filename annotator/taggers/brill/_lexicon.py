"""Counting the tags of words, and looking at training text as if it were new."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from annotator._i18n import tr
from annotator._progress import Progress
from annotator.taggers._protocol import Example

Counts = dict[str, dict[str, float]]  # name → tag → weight
Namer = Callable[[Example], Sequence[str]]  # the name that each token is counted under

_FOLDS = 10
_NEGLIGIBLE = 1e-6


def commonest(counts: Mapping[str, float]) -> str:
    return max(counts, key=counts.__getitem__)


def tags_in(counts: Counts) -> set[str]:
    return {tag for tags in counts.values() for tag in tags}


def count_tags(examples: Sequence[Example], names: Namer, earlier: Counts | None = None) -> Counts:
    counts = {name: dict(tags) for name, tags in (earlier or {}).items()}
    for example in examples:
        weight = max(example.weight, 2 * _NEGLIGIBLE)
        for name, tag in zip(names(example), example.tags, strict=True):
            if tag is not None:
                tags = counts.setdefault(name, {})
                tags[tag] = tags.get(tag, 0) + weight
    return counts


def folds(
    examples: Sequence[Example], counts: Counts, names: Namer, progress: Progress
) -> Iterator[tuple[Sequence[Example], Counts]]:
    """Each tenth of the examples, with the counts of the other nine.

    Rules learned over the whole lexicon would never meet an unknown word, nor a known word with
    a new tag; this way they meet as many as they will in use.
    """
    for fold in range(_FOLDS):
        progress(fold / _FOLDS, tr("Building the lexicon"))
        part = examples[fold * len(examples) // _FOLDS : (fold + 1) * len(examples) // _FOLDS]
        others = dict(counts)
        for name, own in count_tags(part, names).items():
            left = {tag: count - own.get(tag, 0) for tag, count in counts[name].items()}
            others[name] = {tag: count for tag, count in left.items() if count > _NEGLIGIBLE}
            if not others[name]:
                del others[name]
        yield part, others
