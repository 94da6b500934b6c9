"""What training trees give the variable-length model: chunk marks, and phrases to compress."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator._progress import Progress
from annotator.corpus._model import Phrase
from annotator.taggers._protocol import Example
from annotator.taggers.markov._ccm import ConstituentContextModel
from annotator.taggers.markov._induction import short_sentences
from annotator.taggers.markov._phrase_rules import LONGEST_PHRASE

OUTSIDE = "O"
UNLABELLED = "*"
_CATEGORY_OF_RELATION = {
    **dict.fromkeys(("nsubj", "obj", "appos", "vocative", "dislocated"), "NP"),
    **dict.fromkeys(("obl", "nmod", "iobj"), "PP"),
    **dict.fromkeys(("root", "acl", "advcl", "ccomp", "csubj", "xcomp", "parataxis"), "IP"),
    "amod": "ADJP",
    "advmod": "ADVP",
}
Rules = dict[tuple[str, ...], str]  # a sequence of tags → the label that replaces it


def require_trees(examples: Sequence[Example], option: str) -> None:
    if not any(example.phrases for example in examples):
        raise AnnotatorError(
            tr(
                "Option {name} needs syntactic trees, and the training text has none. Train on "
                "Penn brackets or on a CoNLL-U treebank with heads, or turn the option off.",
                name=option,
            )
        )


def category(label: str) -> str:
    """`NP-SBJ-1` is an `NP`, and so is the subtree of an `nsubj:pass`."""
    name = re.split("[-:=]", label)[0] or label
    return _CATEGORY_OF_RELATION.get(name, name)


def categorised(phrases: Sequence[Phrase]) -> Iterator[Phrase]:
    """The phrases by category. Dependencies have no `NP` inside a `PP`, so one is supplied."""
    for start, stop, label in phrases:
        yield Phrase(start, stop, category(label))
        if category(label) == "PP" and label.islower() and stop - start > 1:
            yield Phrase(start + 1, stop, "NP")


def chunk_marks(length: int, phrases: Sequence[Phrase], categories: Collection[str]) -> list[str]:
    """Each word's IOB mark in the innermost phrase around it that is of one of the categories."""
    marks = [OUTSIDE] * length
    chosen = [phrase for phrase in categorised(phrases) if phrase.label in categories]
    for start, stop, name in sorted(chosen, key=lambda phrase: (phrase.start, -phrase.stop)):
        marks[start:stop] = [f"B-{name}", *[f"I-{name}"] * (stop - start - 1)]
    return marks


def labelled_rules(examples: Sequence[Example]) -> Rules:
    """Tag sequences that were a phrase at least twice, each with its commonest category."""
    labels: dict[tuple[str, ...], Counter[str]] = defaultdict(Counter)
    for example in examples:
        for start, stop, label in categorised(example.phrases):
            tags = example.tags[start:stop]
            if 2 <= len(tags) <= LONGEST_PHRASE and all(tags):
                labels[tuple(map(str, tags))][label] += 1
    return {tags: seen.most_common(1)[0][0] for tags, seen in labels.items() if seen.total() > 1}


def induced_rules(examples: Sequence[Example], punctuation: set[str], progress: Progress) -> Rules:
    sentences = [sentence.tags for sentence in short_sentences(examples, punctuation)]
    if not sentences:
        return {}
    return {
        tuple(map(str, tags)): UNLABELLED
        for tags, _ in ConstituentContextModel(sentences, progress).constituents()
        if len(tags) <= LONGEST_PHRASE
    }
