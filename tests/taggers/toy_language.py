"""A made-up language in which each kind of context decides some tag."""

import random

import numpy as np

from annotator.taggers._protocol import Example

_SYLLABLES = [consonant + vowel for consonant in "bdfglmnprt" for vowel in "aeiou"]


def sentences(count, seed=0):
    """`ka` is an article before a noun and a preposition before a verb; endings mark the rest."""
    draw = random.Random(seed)

    def word(ending, tag):
        return "".join(draw.choices(_SYLLABLES, k=2)) + ending, tag

    examples = []
    for _ in range(count):
        pairs = [("ka", "DET"), word("son", "NOUN"), word("vit", "VERB")]
        for _ in range(draw.randrange(3)):
            noun_phrase = [("ka", "DET"), word("son", "NOUN")]
            pairs += draw.choice([noun_phrase, [("ka", "ADP"), word("vit", "VERB")]])
        words, tags = zip(*pairs, (".", "PUNCT"), strict=True)
        examples.append(Example(list(words), list(tags)))
    return examples


def accuracy(tagger, examples):
    tagged = tagger.tag([example.words for example in examples])
    pairs = zip(examples, tagged, strict=True)
    return np.concatenate([np.equal(gold.tags, guess.tags) for gold, guess in pairs]).mean()


def same_state(one, other):
    return (
        one[0] == other[0]
        and one[1].keys() == other[1].keys()
        and all(np.array_equal(array, other[1][name]) for name, array in one[1].items())
    )


def reloaded(tagger, change=lambda data, arrays: None):
    twin = type(tagger)(tagger.options, tagger.tagset)
    twin.labels = list(tagger.labels)
    data, arrays = tagger.state()
    change(data, arrays)
    twin.restore(data, arrays)
    return twin
