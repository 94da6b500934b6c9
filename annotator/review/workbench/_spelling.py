"""The audit and the experiment for modern spellings, which no tagger has a part in."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator._progress import Progress, portion
from annotator.analysis._audit import Suspect
from annotator.analysis._reasons import Reason
from annotator.analysis._scores import Tally
from annotator.analysis._significance import compared
from annotator.analysis._splits import JUDGING_FOLDS, Split, assign_folds, each_fold
from annotator.analysis._table import Column, Table
from annotator.analysis._token_table import search_key
from annotator.corpus._layers import NORM, TAG
from annotator.corpus._word_list import WordList
from annotator.corpus._written import ADDED, stretches
from annotator.taggers._forms import LEFT_OUT
from annotator.taggers._protocol import Example
from annotator.taggers.spelling._normaliser import Normaliser

_SUSPECT_BELOW = 0.2
_NEW_WORD_WEIGHT = 0.5  # a guess from the letters alone is wrong far more often than an editor


def _trained(examples: Sequence[Example], words: WordList | None, progress: Progress) -> Normaliser:
    normaliser = Normaliser()
    normaliser.set_word_list(words)
    normaliser.train(examples, progress)
    return normaliser


def audit_spellings(
    examples: Sequence[Example],
    words: WordList | None,
    progress: Progress,
    held_out: Collection[int] = (),
) -> list[Suspect]:
    """Each sentence is modernised by a model of the other folds; its surest objections come first.

    The examples' `tags` are spellings.
    """
    judged = [index for index, each in enumerate(examples) if any(each.tags)]
    homes = assign_folds([examples[index] for index in judged], JUDGING_FOLDS, 0)
    suspects: list[Suspect] = []
    for rest, own, step in each_fold(judged, homes, progress):
        taught = (examples[index] for index in rest if index not in held_out)
        lessons = [Example(each.words, (), layers={NORM: each.tags}) for each in taught]
        normaliser = _trained(lessons, words, portion(step, 0, 0.5))
        for done, index in enumerate(own):
            step(0.5 + 0.5 * done / len(own), "")
            suspects += _suspects(index, examples[index], normaliser)
    return sorted(suspects, key=lambda each: (-each.score, each.sentence, each.token))


def _suspects(index: int, example: Example, normaliser: Normaliser) -> Iterator[Suspect]:
    """Capitals depend on the editor's punctuation, so only the letters are disputed."""
    spelled = normaliser.spell(example.words, {})
    for token, (given, best) in enumerate(zip(example.tags, spelled.values, strict=True)):
        if not given or not best or given in LEFT_OUT or given.lower() == best.lower():
            continue
        chances = spelled.candidates(token)
        own = sum(chance for each, chance in chances.items() if each.lower() == given.lower())
        if own < min(_SUSPECT_BELOW, chance := spelled.confidence[token]):
            score = (chance - own) * (1 if spelled.known[token] else _NEW_WORD_WEIGHT)
            reasons = [Reason("model", best, chance)]
            yield Suspect(index, token, example.words[token], given, best, score, reasons)


def _written_and_spelt(example: Example) -> list[tuple[str, str | None]]:
    """Each stretch as new text would have it, with its spelling if all of that is verified."""
    values, found = example.layers[NORM], []
    for span in (each for each in stretches(example.words) if example.words[each[0]] != ADDED):
        parts = [value for token in span if (value := values[token])]
        is_known = len(parts) == len(span) and any(map(str.isalnum, "".join(parts)))
        found.append((example.words[span[0]], search_key(" ".join(parts)) if is_known else None))
    return found


def spelling_examples(examples: Sequence[Example]) -> list[Example]:
    """Those with a verified spelling, which also takes the place of their tags."""
    shown = (replace(each, tags=each.layers.get(TAG, each.tags)) for each in examples)
    texts = (each.text_only() for each in shown if NORM in each.layers)
    return [replace(each, tags=each.layers[NORM]) for each in texts if any(each.layers[NORM])]


def score_spelling(splits: Sequence[Split], words: WordList | None, progress: Progress) -> Table:
    """The model, against two things that need none."""
    methods = tr("Leave as written"), tr("Repeat the usual spelling"), tr("The model of spelling")
    tallies: defaultdict[tuple[str, bool | None], Tally] = defaultdict(Tally)
    by_sentence: dict[str, list[int]] = {method: [] for method in methods}
    for number, (train, test) in enumerate(splits):
        step = portion(progress, number / len(splits), (number + 1) / len(splits))
        normaliser = _trained(train, words, portion(step, 0, 0.5))
        seen: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for word, spelling in (pair for each in train for pair in _written_and_spelt(each)):
            if spelling:
                seen[search_key(word)][spelling] += 1
        for done, text in enumerate(map(_written_and_spelt, test)):
            step(0.5 + 0.5 * done / len(test), "")
            given = normaliser.spell([word for word, _ in text], {}).values
            for counts in by_sentence.values():
                counts.append(0)
            for (word, right), value in zip(text, given, strict=True):
                key = search_key(word)
                usual = seen[key].most_common(1)[0][0] if key in seen else key
                answers = zip(methods, (key, usual, search_key(value or word)), strict=True)
                for method, answer in answers if right else ():
                    by_sentence[method][-1] += answer == right
                    for group in (None, key in seen):
                        tallies[method, group].add(1, answer == right)
    if not tallies:
        raise AnnotatorError(tr("The text to score has no verified spellings."))
    columns = [Column(title, "share") for title in (tr("All"), tr("Known"), tr("Unknown"))]
    rows = [
        (each, *(tallies[each, group].accuracy for group in (None, True, False)), scored.tokens)
        for each, scored in ((method, tallies[method, None]) for method in methods)
    ]
    table = Table(
        tr("Accuracy of the spelling"),
        [Column(tr("Method")), *columns, Column(tr("Words"), "count")],
        rows,
        tr("Capitals, punctuation and added words are not scored."),
    )
    return compared(table, list(by_sentence.values()))
