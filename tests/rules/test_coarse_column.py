from annotator.corpus._known_tagsets import known_tagset
from annotator.formats._details import Details
from annotator.rules.checks._checker import Checker


def failing(coarse):
    checker = Checker.of(known_tagset("tycho-brahe"), {})
    found = checker.findings(["o", "rey"], ["D", "N"], {"upos": coarse}, Details())
    return checker.applies({"upos": coarse}), [e.token for e in found if "universal" in e.message]


def test_a_corpus_s_own_coarse_tags_are_not_held_to_the_universal_checks():
    assert failing(["S", "N"]) == (False, [])


def test_a_stray_tag_among_universal_ones_still_fails():
    assert failing(["DET", "N"]) == (True, [1])
