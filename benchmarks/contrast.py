"""Whether contrast finds a planted cue, whether it invents any, and how long it takes.

python -m benchmarks.contrast [planted] [random] [speed]
"""

import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.stats import fisher_exact

import annotator
from annotator._progress import silent
from annotator.analysis._token_table import Row, TokenTable
from annotator.analysis.contrast._contrast import Contrast, Side
from annotator.analysis.contrast._neighbourhood import Neighbourhood
from annotator.corpus._known_tagsets import recognise_tagset
from annotator.corpus._layers import TAG
from annotator.corpus._model import Sentence
from annotator.corpus._tagset import Tagset
from annotator.review.workbench._contrast_reading import read_contrast
from annotator.review.workbench._contrasting import Asked
from annotator.rules._language import parse_rules
from annotator.rules._matching import Tokens
from annotator.store._project import Project
from benchmarks.common import print_table, read_corpus, timed

SEEDS, RANDOM_SEEDS = 20, 200
SIDES = Side("A", ("A",)), Side("B", ("B",))
PLANTED = {
    "que": ["after ,", "after /NOUN", "before @verb", "before * /DET", "after não within 8"],
    "a": ["after de", "before /NOUN", "after /ADP and before /NOUN"],
}
MILLION = 1_000_000


class Text:
    """A corpus in which one word's tags are dealt anew."""

    def __init__(self, sentences: list[Sentence], word: str) -> None:
        self.sentences, self.word = sentences, word
        rows = [
            Row(at, each.words, each.tags, [True] * len(each.words), [0] * len(each.words))
            for at, each in enumerate(sentences)
        ]
        self.table = TokenTable.build([rows])
        self.tagset: Tagset = recognise_tagset(Counter(t for s in sentences for t in s.tags if t))
        self.positions = np.flatnonzero(self.table.key == self.table.key_names[word])

    def having(self, cue: str, table: TokenTable) -> np.ndarray:
        """As the rule language itself reads the cue."""
        [rule] = parse_rules(f"{self.word} {cue} -> X", self.tagset)
        return np.array(
            [
                rule.matches(Tokens.of(table.words(sentence), table.tags(sentence)), token)
                for sentence, token in table.places(self.positions)
            ]
        )

    def contrast(self, is_a: np.ndarray) -> Contrast:
        tags, names = self.table.tag.copy(), self.table.tag_names
        tags[self.positions] = np.where(is_a, names["A"], names["B"])
        around = Neighbourhood(replace(self.table, tag=tags), self.tagset)
        halves = self.positions[is_a], self.positions[~is_a]
        found = Contrast(self.word, [self.table.key_names[self.word]], SIDES, halves, around)
        found.find({})
        return found


def planted(corpora: dict[str, list[Sentence]]) -> Iterator[list[object]]:
    for name, sentences in corpora.items():
        for word, cues in PLANTED.items():
            text = Text(sentences, word)
            for cue in cues:
                has, first, alone = text.having(cue, text.table), 0, 0
                for seed in range(SEEDS):
                    chance = np.random.default_rng(seed).random(len(has))
                    found = text.contrast(chance < np.where(has, 0.8, 0.1))
                    best = str(found.findings[0].cue) if found.findings else "first and last"
                    is_it = best == cue or np.array_equal(text.having(best, text.table), has)
                    first, alone = first + is_it, alone + (is_it and len(found.findings) == 1)
                yield [name, f"`{word} {cue}`", f"{has.sum()} of {len(has)}", first, alone]


def at_random(corpora: dict[str, list[Sentence]]) -> Iterator[list[object]]:
    for name, sentences in corpora.items():
        for word in PLANTED:
            text = Text(sentences, word)
            for share in (0.5, 0.1):
                deals = (np.random.default_rng(seed) for seed in range(RANDOM_SEEDS))
                found = (text.contrast(each.random(len(text.positions)) < share) for each in deals)
                yield [name, word, f"{share:.0%}", sum(bool(each.findings) for each in found)]


def by_hand(sentences: list[Sentence], tags: tuple[str, str]) -> None:
    """The peer: a researcher's script. Words and tags up to three away, singly, by SciPy's test."""
    counts, totals = Counter[tuple[object, str]](), Counter[str]()
    for each in sentences:
        for at, (word, tag) in enumerate(zip(each.words, each.tags, strict=True)):
            if word.lower() == "que" and tag in tags:
                totals[tag] += 1
                for near in {*range(max(at - 3, 0), min(at + 4, len(each.words)))} - {at}:
                    counts[(near - at, each.words[near].lower()), tag] += 1
                    counts[(near - at, f"/{each.tags[near]}"), tag] += 1
    for cue in {cue for cue, _ in counts}:
        if sum(having := [counts[cue, tag] for tag in tags]) >= 0.001 * totals.total():
            fisher_exact([having, [totals[tag] - n for tag, n in zip(tags, having, strict=True)]])


def speed() -> Iterator[list[object]]:
    """Mac-Morpho, and then as much of it as makes a million, with each sentence's end changed."""
    once = read_corpus("macmorpho-train.txt")
    sentences, tokens, tags = [], 0, ("PRO-KS", "KS")
    for at, each in enumerate([*once, *once]):
        if tokens < MILLION:
            extra = at >= len(once)
            sentences.append(Sentence(each.words + ["!"] * extra, each.tags + ["PU"] * extra))
            tokens += len(sentences[-1].words)
    with tempfile.TemporaryDirectory() as folder:
        file, path = Path(folder, "million.txt"), Path(folder, "million.annotator")
        annotator.write([annotator.Sentence(each.words, each.tags) for each in sentences], file)
        with annotator.open_project(path, create=True) as made:
            made.add(file)

        def command(source: Path) -> Callable[[], object]:
            words = [sys.executable, "-m", "annotator", "contrast", source, "--word", "que"]
            return lambda: subprocess.run(words, check=True, capture_output=True)

        with Project(path, read_only=True) as project:

            def page() -> object:
                return read_contrast(project.layer(TAG), Asked("que"), False, silent)

            yield ["The window, the first time", f"{timed(page)[1]:.2f}"]
            yield ["The window, with the text read", f"{timed(page)[1]:.2f}"]
        yield ["The command, on the project", f"{timed(command(path))[1]:.2f}"]
        yield ["The command, on the file", f"{timed(command(file))[1]:.2f}"]
        yield ["A script, with the text read", f"{timed(lambda: by_hand(sentences, tags))[1]:.2f}"]


def main(parts: list[str]) -> None:
    corpora = {
        "Bosque train": read_corpus("bosque-train.conllu"),
        "Bosque dev": read_corpus("bosque-dev.conllu"),
    }
    if "planted" in parts:
        header = ["Text", "Cue", "Tokens with it", f"First, of {SEEDS}", "And alone"]
        print_table(header, planted(corpora))
    if "random" in parts:
        print_table(
            ["Text", "Word", "Share of A", f"Any cue, of {RANDOM_SEEDS}"], at_random(corpora)
        )
    if "speed" in parts:
        print_table(["*que* in a million tokens", "Seconds"], speed())


if __name__ == "__main__":
    main(sys.argv[1:] or ["planted", "random", "speed"])
