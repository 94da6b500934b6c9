from annotator.analysis._look_alikes import CitedToken, same_mistakes
from annotator.analysis._token_table import TokenTable
from tests.analysis.helper import context, row, table


def test_the_offer_leaves_out_verified_agreeing_and_unlike_tokens():
    corpus = table(
        "não/NEG a/CL viu/V",
        "não/NEG a/D~0.6 quis/V",
        "não/NEG a/D viu/V",
        "não/NEG a/CL~0.9 viu/V",
        "ela/PRO comprou/V a/D~0.9 casa/N velha/ADJ",
    )
    offer = same_mistakes(corpus, context(10, 1, "não/NEG a/CL viu/V"))
    assert [corpus.place(position) for position in offer.positions] == [(20, 1)]


def test_a_tag_that_the_model_is_sure_of_is_offered_only_in_the_same_context():
    corpus = table("já/ADV a/D~0.99 quis/V", "já/ADV a/D~0.6 quis/V", "não/ADV a/D~0.99 viu/V")
    offer = same_mistakes(corpus, context(99, 1, "não/ADV a/CL viu/V"))
    assert corpus.places(offer.positions) == [(30, 1), (20, 1)]


def test_cited_evidence_decides_what_looks_the_same():
    fixed = "mais/Q caro/ADJ e/CONJ muito/Q raro/ADJ que/C ouro/N"
    corpus = table(
        fixed,
        "um/D bicho/N feio/ADJ e/CONJ muito/Q velho/ADJ que/WPRO~0.5 mel/N",
        "mais/Q feio/ADJ e/CONJ muito/Q velho/ADJ que/WPRO~0.5 mel/N",
    )
    assert len(same_mistakes(corpus, context(10, 5, fixed))) == 2
    offer = same_mistakes(corpus, context(10, 5, fixed, [CitedToken(0)]))
    assert [corpus.place(position) for position in offer.positions] == [(30, 5)]


def believing(chances):
    """A tagger whose probability of CL depends on the sentence's last word."""

    def predict(sentences, tag):
        return [[chances[words[-1]] * (tag == "CL")] * len(words) for words, _ in sentences]

    return predict


def test_a_tagger_that_has_learned_the_fix_decides_among_equal_contexts():
    corpus = table(*(f"não/NEG a/D~0.7 {verb}/V" for verb in ("quis", "tem", "leu")))
    fix = context(99, 1, "não/NEG a/CL viu/V")
    assert len(same_mistakes(corpus, fix)) == 3
    offer = same_mistakes(corpus, fix, believing({"quis": 0.9, "tem": 0.3, "leu": 0.99}))
    assert corpus.places(offer.positions) == [(30, 1), (10, 1)]


def test_cited_evidence_tips_the_taggers_balance():
    corpus = table("não/NEG a/D~0.7 quis/V", "já/ADV a/D~0.7 tem/V")
    predict, fix = believing({"quis": 0.8, "tem": 0.9}), context(99, 1, "não/NEG a/CL viu/V")
    assert corpus.places(same_mistakes(corpus, fix, predict).positions) == [(20, 1)]
    cited = fix._replace(evidence=[CitedToken(0)])
    assert corpus.places(same_mistakes(corpus, cited, predict).positions) == [(10, 1)]


def test_an_unsure_token_is_not_offered():
    rows = [row(10, "não/NEG a/D~0.6 viu/V")._replace(unsure=[1]), row(20, "não/NEG a/D~0.6 viu/V")]
    corpus = TokenTable.build([rows])
    offer = same_mistakes(corpus, context(99, 1, "não/NEG a/CL viu/V"))
    assert corpus.places(offer.positions) == [(20, 1)]


def test_an_error_that_a_file_repeats_is_offered_however_sure_a_model_is():
    lines = ["ele/PRO também/CONJ~0.999 viu/V", "choveu/V também/CONJ~0.999 ./."]
    fix = context(99, 1, "ele/PRO também/ADV viu/V")._replace(file_tag="CONJ")
    predict = believing({"viu": 0.01, ".": 0.01})
    corpus = table(*lines)
    assert corpus.places(same_mistakes(corpus, fix, predict).positions) == [(10, 1), (20, 1)]
    for against in ("eu/PRO também/CONJ sei/V", "eu/PRO também/ADV~0.9 sei/V"):
        corpus = table(*lines, against)
        assert corpus.places(same_mistakes(corpus, fix, predict).positions) == [(10, 1)]
