import pytest

from annotator._errors import AnnotatorError
from annotator.corpus._contractions import Contractions, Rule, shipped_contractions


def changed(text, find):
    tokens = [token.partition("/") for token in text.split()]
    words, tags = [token[0] for token in tokens], [token[2] or None for token in tokens]
    for start, stop, new_words, new_tags in reversed(find(words, tags)):
        words[start:stop], tags[start:stop] = new_words, new_tags
    return " ".join(f"{w}/{t}" if t else w for w, t in zip(words, tags, strict=True))


@pytest.mark.parametrize(
    ("whole", "parts"),
    [
        ("da/P+D-F", "de/P a/D-F"),
        ("Nos/P+D-P", "Em/P os/D-P"),
        ("ÀQUELAS/P+D-F-P", "A/P AQUELAS/D-F-P"),
        ("pelo/PREP+ART", "por/PREP o/ART"),
        ("daqui/P+ADV", "de/P aqui/ADV"),
        ("disse-lhe/VB-D+CL", "disse/VB-D lhe/CL"),
        ("deu-se-lhe/VB-D+SE+CL", "deu/VB-D se/SE lhe/CL"),
        ("Dir-lhe-ei/VB-R!CL", "Direi/VB-R lhe/CL"),
        ("amá-lo-ia/VB-R!CL", "amaria/VB-R lo/CL"),
        ("queria-se/VB-D+SE", "queria/VB-D se/SE"),
    ],
)
def test_rules_work_both_ways(whole, parts):
    rules = shipped_contractions()
    assert changed(whole, rules.splits) == parts
    assert changed(parts, rules.joins) == whole


def test_rules_apply_again_to_the_parts():
    assert changed("deu-lho/VB-D+CL+CL", shipped_contractions().splits) == "deu/VB-D lhe/CL o/CL"


def test_tags_keep_look_alikes_apart():
    rules = shipped_contractions()
    for text in ("nos/CL pelo/N desse/VB-SD", "de/P o/CL ver/VB a/D-F para/P a/D-F a/CL o/D"):
        assert changed(text, rules.splits) == changed(text, rules.joins) == text


@pytest.mark.parametrize(
    ("parts", "whole"),
    [
        ("em o", "no"),
        ("por a", "pela"),
        ("viu se", "viu-se"),
        ("de água", "d'água"),
        ("de casa", None),
    ],
)
def test_words_join_on_request_without_their_tags(parts, whole):
    joined = shipped_contractions().join(parts.split(), [None, None], 0, check_tags=False)
    assert (joined and joined.words[0]) == whole


def test_the_higher_priority_wins():
    rules = Contractions([Rule(1, "pra", "para a"), Rule(2, "pra", "pr a")], {}, {})
    assert rules.split(0, "pra", None).words == ["pr", "a"]


def test_a_rule_that_feeds_itself_stops():
    rules = Contractions([Rule(1, "a", "a a", raw="split")], {}, {})
    assert rules.split_raw("a", "", "split") == ["a"] * 5


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        (Rule(1, "d{x}", "de {x}"), "no word pattern called x"),
        (Rule(1, "d{o}", "de o"), "must stand once"),
        (Rule(1, "do", "deo"), "two to four"),
        (Rule(1, "do", "de o", "P"), "one for each part"),
        (Rule(1, "do", "de o", before="("), "unterminated"),
    ],
)
def test_a_wrong_rule_is_explained(rule, cause):
    with pytest.raises(AnnotatorError, match=cause):
        Contractions([rule], {"o": "[oa]"}, {})
