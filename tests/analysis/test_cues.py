from annotator.analysis._cues import propose_evidence
from annotator.analysis._evidence import DecidedToken
from annotator.analysis._look_alikes import CitedToken
from tests.analysis.helper import context, example


def decided(text, token, *evidence):
    each = example(text)
    return DecidedToken("", 0, 1, token, each.words, each.tags, None, each.tags[token], evidence)


THAN = decided("é/V mais/Q caro/ADJ que/C ouro/N", 3, CitedToken(1))


def test_a_cited_word_is_proposed_at_another_distance_on_the_same_side():
    here = context(9, 5, "mais/Q belo/ADJ e/CONJ bem/ADV raro/ADJ que/C mais/Q")
    assert propose_evidence(here, [THAN]) == CitedToken(0, is_tag=False, proposed=True)


def test_a_cited_tag_is_proposed_on_another_word():
    earlier = [decided("não/NEG a/CL viu/V", 1, CitedToken(2, is_tag=True))]
    here = context(9, 1, "já/ADV a/CL comprou/V e/CONJ leu/V")
    assert propose_evidence(here, earlier) == CitedToken(2, is_tag=True, proposed=True)


def test_nothing_is_proposed_without_the_cue_or_for_another_tag():
    assert propose_evidence(context(9, 1, "disse/V que/C vem/V"), [THAN]) is None
    assert propose_evidence(context(9, 2, "mais/Q livros/N que/WPRO li/V"), [THAN]) is None
    assert propose_evidence(context(9, 2, "mais/Q caro/ADJ que/C ouro/N"), []) is None


def test_a_cue_that_is_mostly_passed_over_is_dropped():
    here = context(9, 2, "mais/Q caro/ADJ que/C")
    passed = decided("mais/Q tarde/ADV disse/V que/C vem/V", 3, CitedToken(2))
    assert propose_evidence(here._replace(words=["mais", "x", "que"]), [THAN]).token == 0
    assert propose_evidence(context(9, 1, "mais/Q que/C"), [THAN, passed, passed]) is None


def test_a_confirmed_proposal_is_weaker_than_the_linguists_own_citation():
    confirmed = THAN._replace(evidence=[CitedToken(1, proposed=True)])
    assert propose_evidence(context(9, 1, "mais/Q que/C"), [THAN])
    assert propose_evidence(context(9, 1, "mais/Q que/C"), [confirmed]) is None
