from dataclasses import replace

import numpy as np
import pytest

from annotator._progress import silent
from annotator.analysis import _softmax
from annotator.analysis._audit import audit
from annotator.analysis._audit_queue import groups_of, ranked_groups
from annotator.analysis._experiments import Recipe
from annotator.analysis._reasons import Reason
from tests.analysis.helper import example

BASELINE = Recipe("baseline")


def test_the_neighbours_find_a_words_usual_tag_in_the_wrong_place():
    nouns = [example(f"os/D homens{n}/N velhos/ADJ saem/V {n}/NUM") for n in range(40)]
    bare = [example(f"os/D homens{n}/N saem/V {n}/NUM") for n in range(40)]
    rightly = [example(f"os/D velhos/N saem/V {n}/NUM") for n in range(10)]
    first = audit([example("os/D velhos/ADJ saem/V cedo/NUM"), *nouns, *bare, *rightly], BASELINE)
    found = next(each for each in first if each.form == "velhos")
    assert found[:5] == (0, 1, "velhos", "ADJ", "N")
    assert "model" not in [reason.kind for reason in found.reasons]
    assert str(found.reasons[-1]).startswith("Going by its neighbours alone (D _ V), it is N (")


def either(number, tag, **columns):
    """A word that its place in the sentence says nothing of."""
    layers = {name: [None, value, None] for name, value in columns.items()}
    return replace(example(f"{number}/NUM canto/{tag} ./PU"), layers=layers)


@pytest.mark.parametrize(
    ("column", "of_noun", "of_verb", "text"),
    [
        ("relation", "obj", "root", "the relation root"),
        ("dependents", "det", "nsubj", "the head of nsubj"),
        ("lemma", "canto", "cantar", "the lemma cantar"),
        ("feats", "Case=Nom", "Case=Ess", "a word with Case=Ess"),
        ("feats", "Case=Nom", "_", "a word with no features"),
        ("feats", "A=1|B=1", "A=1", "a word with only A"),
    ],
)
def test_a_tag_against_another_column_comes_first(column, of_noun, of_verb, text):
    corpus = [either(n, "N", **{column: of_noun}) for n in range(60)]
    corpus += [either(n, "V", **{column: of_verb}) for n in range(60, 119)]
    first = audit([*corpus, either(200, "N", **{column: of_verb})], BASELINE)[0]
    assert first[:5] == (119, 1, "canto", "N", "V")
    assert f"A rare tag for {text}, which is V in 98% of 60 uses" in map(str, first.reasons)


def test_a_cue_is_not_held_against_a_tag_that_is_as_rare_everywhere():
    corpus = [either(n, "N" if n % 20 else "N-P", relation="obj") for n in range(200)]
    kinds = {reason.kind for each in audit(corpus, BASELINE) for reason in each.reasons}
    assert "model" in kinds and "relation" not in kinds


def test_columns_that_agree_with_a_wrong_tag_do_not_excuse_it():
    def parsed(text):
        tagged = example(text)
        return replace(tagged, layers={"relation": tagged.tags, "feats": tagged.tags})

    texts = [*(f"gosta/V de/P pão/N {n}/NUM" for n in range(60)), "gosta/V de/N pão/N"]
    with_columns, without = (audit([*map(read, texts)], BASELINE)[0] for read in (parsed, example))
    assert with_columns == without and without.form == "de"


def test_held_out_text_teaches_no_witness():
    corpus = [either(n, "N", relation="obj") for n in range(30)]
    corpus += [either(n, "V", relation="root") for n in range(30, 90)]
    corpus.append(either(90, "N", relation="root"))

    def kinds(held_out):
        found = audit(corpus, BASELINE, held_out=held_out)
        return {reason.kind for each in found if each.sentence == 90 for reason in each.reasons}

    assert "relation" in kinds(set()) - kinds(set(range(30, 90)))


def test_the_model_learns_more_cues_and_tags_than_it_has_room_for():
    labels, step = 600, 5000
    tags = np.arange(1200) % 30
    assert tags.max() * step * labels > _softmax._MOST_WEIGHTS
    cues = _softmax.Cues(np.arange(1201), (tags * step).astype(np.int32))
    tokens = _softmax.Tokens(tags, tags + 1, np.arange(1200) // 600, np.full(1200, True))
    found = _softmax.guesses(cues, tokens, labels, 0, silent)
    assert (found.of_tag > 10 * found.of_best).all()


def grouped(*findings):
    claims = [claim for claim, *_ in findings]
    reasons = [
        [Reason(kind, claim[2], 0.9, 9, cue) for kind, cue in its] for claim, *its in findings
    ]
    return [each.ranks for each in ranked_groups(claims, {}, groups_of(claims, reasons))]


def test_words_share_a_line_when_one_ground_asks_the_same_change_of_them():
    amod, frame = ("relation", "amod"), ("neighbours", "N _ P")
    assert grouped(
        (("civil", "N", "ADJ"), frame, amod),
        (("fixa", "V", "ADJ"), amod),
        (("negro", "N", "ADJ"), amod),
        (("alemã", "N", "ADJ"), ("model", "")),
        (("russa", "N", "ADJ"), ("model", "")),
    ) == [[0, 2], [1], [3], [4]]


def test_only_a_column_parts_a_words_repeats():
    frame = ("neighbours", "N _ P")
    assert grouped(
        (("civil", "N", "ADJ"), frame),
        (("negro", "N", "ADJ"), frame),
        (("Civil", "N", "ADJ"), ("neighbours", "N _ V")),
        (("civil", "N", "ADJ"), ("relation", "amod"), frame),
        (("russa", "N", "ADJ"), frame),
    ) == [[0, 2], [1, 4], [3]]


def test_a_reason_stored_without_a_cue_still_reads():
    stored = {"kind": "rare", "tag": "P", "share": 0.5, "tokens": 4}
    assert str(Reason(**stored)) == "A rare tag for this word, which is P in 50% of 4 uses"
