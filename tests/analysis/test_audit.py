import pytest

from annotator._errors import AnnotatorError
from annotator.analysis._audit import audit
from annotator.analysis._audit_queue import ranked_groups
from annotator.analysis._experiments import Recipe
from annotator.taggers._baseline import BaselineTagger
from tests.analysis.helper import example

BASELINE = Recipe("baseline")
CLEAN = [example(f"gosta/V de/P pão/N {number}/NUM") for number in range(120)]


def test_a_clean_corpus_has_no_suspects_among_known_words():
    assert {suspect.form for suspect in audit(CLEAN, BASELINE)} & {"gosta", "de", "pão"} == set()


def test_a_slip_comes_first_with_its_reasons():
    corpus = [example("sem etiquetas"), *CLEAN, example("gosta/V de/N pão/N")]
    first = audit(corpus, BASELINE)[0]
    assert first[:5] == (121, 1, "de", "N", "P")
    assert [reason.kind for reason in first.reasons] == [
        "model",
        "inconsistent",
        "rare",
        "neighbours",
    ]
    assert str(first.reasons[1]) == "Between the same two words it is P in 99% of 121 uses"


def test_copies_of_a_sentence_do_not_vouch_for_each_other():
    corpus = [*CLEAN[:10], *[example("falou/V de/N ti/PRO")] * 30]
    assert any(each.form == "de" and each.tag == "N" for each in audit(corpus, BASELINE))


def test_held_out_sentences_are_judged_but_never_trained_on(monkeypatch):
    taught, fit = set(), BaselineTagger.fit

    def spy(self, examples, progress):
        taught.update(word for each in examples for word in each.words)
        fit(self, examples, progress)

    monkeypatch.setattr(BaselineTagger, "fit", spy)
    suspects = audit([example("reservado/V de/N"), *CLEAN], BASELINE, held_out={0})
    assert (suspects[0].sentence, suspects[0].form) == (0, "de")
    assert "de" in taught and "reservado" not in taught


def test_too_little_text_is_refused():
    with pytest.raises(AnnotatorError, match="at least 5"):
        audit(CLEAN[:4], BASELINE)
    with pytest.raises(AnnotatorError, match="too little"):
        audit(CLEAN[:9], BASELINE, held_out=set(range(9)))


def test_repeats_share_a_line_which_rises_when_taken_and_sinks_when_kept():
    claims = [(f"w{rank}", "A", f"B{rank}") for rank in range(100)]
    claims[0], claims[20], claims[70] = [(form, "N", "V") for form in ("Se", "se", "se")]

    def place_of_the_rest(verdicts):
        return [group.ranks for group in ranked_groups(claims, verdicts)].index([20, 70])

    assert ranked_groups(claims, {})[0].ranks == [0, 20, 70]
    assert place_of_the_rest({0: True}) < place_of_the_rest({0: None}) == 19
    assert place_of_the_rest({0: False}) > 70


def test_with_an_encoder_only_the_second_round_pays_for_it(monkeypatch):
    made = []

    def create(recipe):
        made.append(recipe.name)
        return BaselineTagger()

    monkeypatch.setattr(Recipe, "create", create)
    assert audit([*CLEAN, example("gosta/V de/N pão/N")], Recipe("pretrained"))[0].form == "de"
    assert made == ["context"] * 5 + ["pretrained"] * 5
