from annotator.rules._language import parse_rules
from annotator.rules._preview import TrialSentence, preview
from annotator.rules._proposals import propose
from tests.rules.helper import ARTICLES, CLITICS, TYCHO, split


def case(line, fixes=None, evidence=None):
    words, shown = split(line)
    right = [(fixes or {}).get(token, tag) for token, tag in enumerate(shown)]
    return TrialSentence(0, words, shown, right, evidence or {})


CASES = [*(case(line, {1: "CL"}) for line in CLITICS), *map(case, ARTICLES)]


def proposed(cases, *arguments):
    return [each.effect.rule for each in propose(cases, TYCHO, *arguments)]


def test_a_preview_counts_each_outcome_and_the_net_effect():
    words, shown = split("a/D-F a/D-F")
    unverified = TrialSentence(7, words, shown, [None, None], locked={1})
    cases = [*CASES, case("a/D-F pé/N", {0: "P"}), unverified]
    result = preview(parse_rules("a -> CL\na before casa -> D-F"), cases)
    blunt, mending = result.effects
    assert blunt.counts == {"fixed": 4, "broke": 2, "wrong": 1, "unverified": 1}
    assert mending.counts == {"fixed": 1}
    assert (result.fixed, result.broke, result.verified_tokens) == (4, 1, 27)
    assert mending.examples == [("fixed", 0, 1, "Vi", "a", "casa .", "CL", "D-F", "D-F")]


def test_a_repeated_correction_gives_the_rule_that_spares_right_tags():
    ((effect, cited),) = propose(CASES, TYCHO)
    assert (effect.rule, effect.counts, cited) == ("a/D-F before @verb -> CL", {"fixed": 4}, False)


def test_two_corrections_are_not_enough_without_evidence():
    assert proposed(CASES[2:]) == []


def test_evidence_reaches_distant_words():
    cases = [
        case("mais/ADV-R caro/ADJ e/CONJ raro/ADJ que/WPRO o/D", {4: "C"}, {4: [(0, "word")]}),
        case("menos/ADV-R alto/ADJ que/WPRO o/D", {2: "C"}, {2: [(0, "word")]}),
        case("livro/N raro/ADJ que/WPRO o/D"),
    ]
    ((effect, cited),) = propose(cases, TYCHO)
    assert (effect.rule, cited) == ("que/WPRO after {mais menos} within 4 -> C", True)
    beyond_a_comma = case("mais/ADV-R ,/, ele/PRO que/WPRO")
    assert proposed([*cases, beyond_a_comma]) == [
        "que/WPRO after {mais menos} within 4 until @punctuation -> C"
    ]


def test_a_cited_tag_is_preferred_to_a_guess():
    lines = ["Ela/PRO a/D-F viu/VB-D", "Ela/PRO a/D-F quis/VB-D", "Ela/PRO a/D-F leu/VB-D"]
    cases = [case(line, {1: "CL"}, {1: [(2, "tag")]}) for line in lines]
    assert proposed(cases) == ["a/D-F before /VB-D -> CL"]


def test_nothing_is_proposed_twice_or_after_a_rejection():
    (rule,) = proposed(CASES)
    assert proposed(CASES, parse_rules(rule, TYCHO)) == []
    assert proposed(CASES, None, [rule, "a before @gone -> X"]) == []


def test_nothing_is_proposed_where_context_does_not_decide():
    assert proposed([*CASES, *map(case, CLITICS)]) == []
    assert proposed([*CASES, *(case(line, {1: "P"}) for line in CLITICS)]) == []


def test_awkward_words_are_quoted():
    assert proposed([case('"/N', {0: "QT"})] * 3) == ['""""/N -> QT']


def test_a_rule_that_would_spoil_a_corrected_tag_counts_as_breaking_it():
    words = ["afirma", "que"]
    mended = [TrialSentence(n, ["dizia", "que"], ["VB-P", "C"], ["VB-D", "C"]) for n in range(3)]
    at_risk = [TrialSentence(n, words, ["N", "C"], ["VB-P", "C"]) for n in range(3, 5)]
    result = preview(parse_rules("/VB-P before que -> VB-D"), mended + at_risk)
    assert (result.fixed, result.broke) == (3, 2)
    proposals = propose(mended + at_risk, TYCHO)
    assert [proposal.effect.rule[:5] for proposal in proposals] == ["dizia"]
