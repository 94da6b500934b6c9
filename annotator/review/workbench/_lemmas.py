"""The audit and experiments for a layer of words, as lemmas: too many to be learned as tags are."""

from collections.abc import Collection, Sequence
from itertools import pairwise

from annotator._i18n import tr
from annotator._progress import Progress, portion
from annotator.analysis._audit import Suspect, as_judged
from annotator.analysis._experiments import Recipe
from annotator.analysis._layer_scores import LayerScores
from annotator.analysis._reasons import Reason
from annotator.analysis._significance import compared
from annotator.analysis._splits import Split
from annotator.analysis._table import Column, Table
from annotator.corpus._layers import NO_VALUE, TAG
from annotator.corpus._split_words import of_whole_words
from annotator.corpus._tagset import Tagset
from annotator.review.layers._names import title_of
from annotator.taggers._protocol import Example
from annotator.taggers.layers._lemmas import Lemmatiser, Sighting
from annotator.taggers.layers._predictor import LayerPredictor

_SUSPECT_BELOW = 0.2


def audit_lemmas(
    examples: Sequence[Example], tagset: Tagset, progress: Progress, held_out: Collection[int] = ()
) -> list[Suspect]:
    """Each token is lemmatised from all the others; the least expected lemmas come first.

    The examples' `tags` are lemmas, and their tags are in `layers`.
    """
    sightings = [
        (index, token, Sighting(word, tag or "", "", lemma, False))
        for index, each in enumerate(map(as_judged, examples))
        for token, (word, lemma, tag) in enumerate(
            zip(
                each.words,
                of_whole_words(each.words, each.layers[TAG], each.tags),
                each.layers[TAG],
                strict=True,
            )
        )
        if lemma and lemma != NO_VALUE
    ]
    lemmatiser = Lemmatiser()
    for index, _, sighting in sightings:
        if index not in held_out:
            lemmatiser.count(sighting, 1)
    verdicts: dict[tuple[Sighting, bool], dict[str, float]] = {}
    suspects = []
    for done, (index, token, sighting) in enumerate(sightings):
        word, tag, _, lemma, _ = sighting
        key = sighting, index not in held_out
        if key not in verdicts:
            progress(done / len(sightings), "")
            if key[1]:
                lemmatiser.count(sighting, -1)
            verdicts[key] = lemmatiser.chances(word, tag, "", tagset.in_class(tag, "verb"), [])
            if key[1]:
                lemmatiser.count(sighting, 1)
        best, chance = next(iter(verdicts[key].items()), (lemma, 0))
        if best != lemma and (own := verdicts[key].get(lemma, 0)) < _SUSPECT_BELOW:
            reasons = [Reason("model", best, chance)]
            form = examples[index].words[token]
            suspects.append(Suspect(index, token, form, lemma, best, chance - own, reasons))
    return sorted(suspects, key=lambda each: -each.score)


def compare_on_lemmas(
    recipes: Sequence[Recipe], splits: Sequence[Split], layer: str, progress: Progress
) -> Table:
    """The lemmas follow the tags that each tagger gives."""
    rows, right, steps = [], [], len(recipes) * len(splits)
    for number, recipe in enumerate(recipes):
        scores, so_far = LayerScores([layer]), [0]
        for step, split in enumerate(splits, number * len(splits)):
            predictor = LayerPredictor(recipe.create(), [layer])
            predictor.fit(split.train, portion(progress, step / steps, (step + 1) / steps))
            given = predictor.tag([each.words for each in split.test])
            for gold, tagging in zip(split.test, given, strict=True):
                scores.add(gold, tagging)
                so_far.append(scores[layer].right)
        right.append([after - before for before, after in pairwise(so_far)])
        rows.append((recipe.name, scores["upos"].accuracy, scores[layer].accuracy))
    columns = [Column(tr("Tagger")), Column(tr("Tag"), "share"), Column(title_of(layer), "share")]
    return compared(Table(tr("Accuracy by layer"), columns, rows), right)
