"""What the inspector puts forward: tokens that need the same fix, precedents, and evidence.

python -m benchmarks.look_alikes offer|precedents|evidence [tune]

With `tune`, the last sixth of each training file is scored in place of the development file.
"""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from annotator.analysis._cues import propose_evidence
from annotator.analysis._evidence import DecidedToken
from annotator.analysis._experiments import Recipe
from annotator.analysis._look_alikes import LEAST_ODDS, CitedToken, TokenContext, same_mistakes
from annotator.analysis._precedents import contradicted, precedents
from annotator.analysis._token_table import Row, TokenTable
from annotator.corpus._model import Sentence
from annotator.taggers._protocol import Example, Pins, Tagger, Words
from annotator.taggers.encoder._finding import DEFAULT_ENCODER
from annotator.taggers.encoder._vectors import WordVectors
from benchmarks.common import corpus_path, print_table, read_corpus

DOUBTFUL_BELOW = 0.9
STRICT_ODDS = 0.7


def chances(tagger: Tagger, sentences: list[tuple[Words, Pins]], tag: str) -> list[list[float]]:
    found = (tagger.predict(words, pins) for words, pins in sentences)
    return [[each.chance(token, tag) for token in range(len(each.tags))] for each in found]


def bosque(tune: bool) -> tuple[list[Sentence], list[Sentence]]:
    train = read_corpus("bosque-train.conllu")
    cut = len(train) * 5 // 6
    return (train[:cut], train[cut:]) if tune else (train, read_corpus("bosque-dev.conllu"))


def trained(train: Sequence[Sentence]) -> Tagger:
    tagger = Recipe("context").create()
    tagger.fit([Example(sentence.words, sentence.tags) for sentence in train])
    return tagger


def suggested(tagger: Tagger, gold: Sequence[Sentence]) -> TokenTable:
    rows = [
        Row(index, gold[index].words, tags, [False] * len(tags), confidence.tolist())
        for index, (tags, confidence) in enumerate(tagger.tag([each.words for each in gold]))
    ]
    return TokenTable.build([rows])


def decided(table: TokenTable, gold: Sequence[Sentence], position: int) -> TokenContext:
    """The token with its right tag, among suggestions."""
    sentence, token = table.place(position)
    tags = table.tags(sentence)
    tags[token] = gold[sentence].tags[token]
    return TokenContext(sentence, token, gold[sentence].words, tags)


def share_of(verdicts: Sequence[bool]) -> str:
    return f"{sum(verdicts):,} of {len(verdicts):,} ({np.mean(verdicts):.0%})"


def offer_rows(tagger: Tagger, gold: Sequence[Sentence]) -> Iterator[list[object]]:
    """Fix each error alone; a token and the tag offered for it count once."""
    table = suggested(tagger, gold)
    right = table.tag_names.encode(tag for sentence in gold for tag in sentence.tags)
    errors = np.flatnonzero(right != table.tag)
    offers: dict[str, set[tuple[int, int]]] = {}
    for position in errors:
        fix = decided(table, gold, position)
        lesson = [tag if token == fix.token else None for token, tag in enumerate(fix.tags)]
        unlearn = tagger.learn(Example(fix.words, lesson))
        assert unlearn is not None
        for name, hits in (
            ("context alone", same_mistakes(table, fix)),
            ("the offer", same_mistakes(table, fix, partial(chances, tagger), LEAST_ODDS)),
            ("a stricter one", same_mistakes(table, fix, partial(chances, tagger), STRICT_ODDS)),
        ):
            offers.setdefault(name, set()).update((at, right[position]) for at in hits.positions)
        unlearn()
    for name, offered in offers.items():
        verdicts = [(table.key[at], bool(right[at] == tag)) for at, tag in offered]
        [(commonest, _)] = Counter(key for key, _ in verdicts).most_common(1)
        rest = [needed for key, needed in verdicts if key != commonest]
        without = f"{share_of(rest)}, without `{table.key_names.names[commonest]}`"
        yield [len(errors), name, share_of([needed for _, needed in verdicts]), without]


def offer_benchmark(tune: bool) -> None:
    train, gold = bosque(tune)
    tagger, texts = trained(train), {"Bosque": gold}
    if tune:
        tweets = read_corpus("dantestocks-train.conllu")
        texts["DANTEStocks"] = tweets[len(tweets) * 5 // 6 :]
    else:
        texts["Porttinari"] = read_corpus("porttinari-dev.conllu")
        texts["DANTEStocks"] = read_corpus("dantestocks-dev.conllu")
    print_table(
        ["Text", "Fixes", "Chosen by", "Right offers", "But for the commonest word"],
        ([name, *row] for name, text in texts.items() for row in offer_rows(tagger, text)),
    )


def precedents_benchmark(tune: bool) -> None:
    """At each doubtful token, the training text supplies the precedents."""
    train, gold = bosque(tune)
    tagger = trained(train)
    table = suggested(tagger, gold)
    rows = [
        Row(-1 - index, each.words, each.tags, [True] * len(each.words), [1] * len(each.words))
        for index, each in enumerate(train)
    ]
    verified, vectors = TokenTable.build([rows]), WordVectors(DEFAULT_ENCODER)
    vectors.prefetch([each.words for each in (*train, *gold)])

    def row(name: str, by_vectors: bool) -> list[object]:
        nearest: list[bool] = []
        warned: list[list[bool]] = [[], [], []]
        for position in np.flatnonzero(table.confidence < DOUBTFUL_BELOW):
            right = decided(table, gold, position)
            groups = precedents(verified, right, vectors.cached if by_vectors else None)
            nearest.append(bool(groups) and groups[0].tag == right.tag)
            candidates = [tag for tag, _ in tagger.predict(right.words).candidates(right.token)]
            wrong = next(tag for tag in candidates if tag != right.tag)
            slip = right._replace(tags=[wrong] * len(right.tags))
            warned[0].append(contradicted(right, groups) is not None)
            warned[1 + (wrong == candidates[0])].append(contradicted(slip, groups) is not None)
        return [name, *(map(share_of, (nearest, *warned)))]

    titles = ["Right tags warned of", "Wrong changes warned of", "Wrong suggestions warned of"]
    print_table(
        ["Nearest by", "It has the right tag", *titles],
        [row("neighbouring words and tags", False), row("vectors", True)],
    )


def heads_of(name: str) -> list[list[int]]:
    blocks = corpus_path(name).read_text(encoding="utf-8").strip().split("\n\n")
    rows = ([line.split("\t") for line in block.splitlines()] for block in blocks)
    return [[int(row[6]) - 1 for row in block if row[0].isdecimal()] for block in rows]


def evidence_benchmark(tune: bool) -> None:
    """An imaginary linguist fixes the errors in order, citing each word's head in the treebank."""
    train, gold = bosque(tune)
    heads = heads_of("bosque-train.conllu" if tune else "bosque-dev.conllu")[-len(gold) :]
    table = suggested(trained(train), gold)
    right = table.tag_names.encode(tag for sentence in gold for tag in sentence.tags)
    earlier: list[DecidedToken] = []
    proposals, usual = [], []
    for position in np.flatnonzero(right != table.tag):
        fix = decided(table, gold, position)
        head = heads[fix.sentence_id][fix.token]
        if head < 0 or fix.tag is None:
            continue
        proposal = propose_evidence(fix, earlier)
        offsets = Counter(each.offsets()[0] for each in earlier if each.tag == fix.tag)
        if proposal:
            proposals.append(proposal.token == head)
            usual.append(fix.token + offsets.most_common(1)[0][0] == head)
        cited = CitedToken(head, proposed=proposal is not None and proposal.token == head)
        place = fix.sentence_id, fix.sentence_id, fix.token
        earlier.append(DecidedToken("", *place, fix.words, fix.tags, None, fix.tag, [cited]))
    print_table(
        ["Fixes", "With a proposal", "Right", "Right by the tag's commonest offset"],
        [[len(earlier), len(proposals), sum(proposals), sum(usual)]],
    )


if __name__ == "__main__":
    benchmarks = {
        "offer": offer_benchmark,
        "precedents": precedents_benchmark,
        "evidence": evidence_benchmark,
    }
    if len(sys.argv) < 2 or sys.argv[1] not in benchmarks or sys.argv[2:] not in ([], ["tune"]):
        raise SystemExit(__doc__)
    benchmarks[sys.argv[1]](len(sys.argv) > 2)
