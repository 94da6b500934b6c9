"""Small corpora for the tests of the Markov family."""

import json
import random

from annotator.corpus._model import Phrase
from annotator.taggers._model_file import describe_model
from annotator.taggers._protocol import Example
from annotator.taggers._registry import create_tagger

NOUNS = ["casa", "vila", "carta", "rainha", "porta", "ilha"]


def example(line, **fields):
    pairs = [token.rpartition("/") for token in line.split()]
    return Example([word for word, _, _ in pairs], [tag or None for _, _, tag in pairs], **fields)


def trained(name, examples, **options):
    tagger = create_tagger(name, options)
    tagger.fit(examples)
    return tagger


def treebank(size=120, seed=0):
    """Sentences with trees, in which `a` and `que` have two tags each."""
    draw, examples = random.Random(seed), []
    for _ in range(size):
        tokens, phrases = [], []

        def noun_phrase(tokens=tokens, phrases=phrases):
            start = len(tokens)
            tokens += ["a/D", f"{draw.choice(NOUNS)}/N", *["bela/ADJ"] * draw.randrange(2)]
            phrases.append(Phrase(start, len(tokens), "NP-SBJ"))

        noun_phrase()
        tokens += draw.choice([[], ["que/WPRO", "caiu/VB"]])
        tokens += draw.choice([["viu/VB"], ["disse/VB", "que/C", "viu/VB"]])
        if draw.random() < 0.5:
            tokens += ["a/P", "cantar/INF"]
        else:
            noun_phrase()
        phrases.append(Phrase(0, len(tokens) + 1, "IP"))
        examples.append(example(" ".join([*tokens, "./."]), phrases=phrases))
    return examples


def noise(size, tags="ABC", words="uvwxyz", seed=0):
    """Random text in which tags lean on the two before them, and any word can have any tag."""
    draw, examples = random.Random(seed), []
    for _ in range(size):
        chosen = []
        for _ in range(draw.randint(1, 8)):
            repeats = len(chosen) > 1 and draw.random() < 0.6
            chosen.append(chosen[-2] if repeats else draw.choice(tags))
        favoured = [draw.choice(words + words[tags.index(tag)] * 3) for tag in chosen]
        examples.append(Example(favoured, chosen))
    return examples


def fingerprint(tagger):
    header, arrays = describe_model(tagger)
    return json.dumps(header), {name: array.tobytes() for name, array in arrays.items()}
