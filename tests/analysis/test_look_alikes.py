from annotator.analysis._look_alikes import Citation, Context, precedents, same_mistakes
from tests.analysis.helper import example, table


def context(sentence_id, token, text, evidence=()):
    parsed = example(text)
    return Context(sentence_id, token, parsed.words, parsed.tags, evidence)


def test_precedents_are_verified_grouped_by_tag_and_closest_first():
    corpus = table(
        "o/D livro/N que/WPRO li/V",
        "ela/PRO sabe/V que/C chove/V",
        "ele/PRO disse/V que/C vem/V",
        "ele/PRO disse/V que/WPRO~0.6 vem/V",
        "ele/PRO disse/V que/CONJ vem/V",
    )
    groups = precedents(corpus, context(50, 2, "ele/PRO disse/V que/CONJ vem/V"))
    assert [(group.tag, len(group.hits)) for group in groups] == [("C", 2), ("WPRO", 1)]
    assert [groups[0].hits.line(index).sentence_id for index in (0, 1)] == [30, 20]
    assert groups[0].similarity == 1


def test_a_new_word_is_compared_by_its_ending():
    corpus = table("falou/V lentamente/ADV", "falou/V alto/ADJ")
    assert [each.tag for each in precedents(corpus, context(9, 1, "riu docemente"))] == ["ADV"]
    assert precedents(corpus, context(9, 0, "riu docemente")) == []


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
    offer = same_mistakes(corpus, context(10, 5, fixed, [Citation(0)]))
    assert [corpus.place(position) for position in offer.positions] == [(30, 5)]
