"""Search, rules and checks read one language of patterns."""

import random

import pytest

from annotator._errors import AnnotatorError
from annotator.analysis._concordance import search
from annotator.analysis._query import parse_query
from annotator.analysis._token_table import Row, TokenTable
from annotator.corpus._tagset import Tagset
from annotator.rules._language import parse_rules
from annotator.rules._matching import Tokens
from annotator.rules._parser import quote
from annotator.rules.checks._conditions import Analysis
from annotator.rules.checks._language import parse_checks
from tests.rules.helper import split

TEXT = "Que/C se/CL de/P do/P viu/VB-D vê/VB-P casa/N|Num=Sing e/ou/C ?/. !/. _/N logo/_"
WORDS, TAGS = split(TEXT)
TAGSET = Tagset("test", tags={tag: {} for tag in TAGS if tag}, classes={"finite": ["VB-?"]})


def searched(pattern, words=WORDS, tags=TAGS):
    table = TokenTable.build([[Row(1, words, tags, [True] * len(words), [1] * len(words))]])
    return search(table, parse_query(pattern, TAGSET, table)).positions.tolist()


def ruled(pattern, words=WORDS, tags=TAGS, tagset=TAGSET):
    return [each.token for each in parse_rules(f"{pattern} -> NEW", tagset).apply(words, [*tags])]


def checked(pattern, words=WORDS, tags=TAGS):
    checks = parse_checks("own", f'{pattern} -> "No."', TAGSET, "mine")
    return [each.token for each in checks.findings(Analysis(Tokens.of(words, tags), {}))]


def places(words):
    if words.startswith("all but"):
        return [at for at, word in enumerate(WORDS) if word not in words.split()[2:]]
    return [WORDS.index(word) for word in words.split()]


@pytest.mark.parametrize("find", [searched, ruled, checked])
@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        ("que|se", "Que se"),
        ("{que se}", "Que se"),
        ("{que}", "Que"),
        ("/CL|P", "se de do"),
        ("/{CL P}", "se de do"),
        ("{que se de}/{C P}", "Que de"),
        ("d?", "de do"),
        ("/VB-?", "viu vê"),
        ("@finite", "viu vê"),
        ("viu/@finite", "viu"),
        ("/CL|@finite", "se viu vê"),
        ("/N|Num=Sing", "casa"),
        ("/{N|Num=Sing CL}", "se casa"),
        ('se|"e/ou"', "se e/ou"),
        ('"d?"', ""),
        ("?", "?"),
        ("!", "!"),
        ("{? ! _}", "? ! _"),
        ("!que", "all but Que"),
        ("!@finite", "all but viu vê"),
        ("!{de do}/P", "all but de do"),
    ],
)
def test_each_spelling_works_everywhere(find, pattern, words):
    assert find(pattern) == places(words)


@pytest.mark.parametrize(
    ("pattern", "in_search", "in_rule"),
    [
        ("_", "all but", "_"),
        ("!/.", "all but ? !", "!"),
        ("?/.", "? !", "?"),
        ("??", "se de do vê", ""),
        ("/*", "all but logo", "all but"),
        ("/N|*", "all but logo", "casa"),
    ],
)
def test_signs_that_are_also_words_keep_both_meanings(pattern, in_search, in_rule):
    assert searched(pattern) == places(in_search)
    assert ruled(pattern) == checked(pattern) == places(in_rule)


def test_a_search_still_finds_words_that_look_like_classes_or_choices():
    words, tags = split("@finite/N @ana/N {sic}/N sic/N {a/N b}/N a/VB-P")
    queries = ["@finite", "@ana", "{sic}", "{a b}", "/@finite"]
    assert [searched(query, words, tags) for query in queries] == [[0], [1], [2], [5], [6]]


def test_a_rule_takes_a_tag_whole_unless_the_tagset_has_only_its_parts():
    words, tags = split("a/N b/EST c/N|EST")
    assert ruled("/N|EST", words, tags, Tagset("", tags={tag: {} for tag in tags})) == [2]
    assert ruled("/N|EST", words, tags, None) == [2]
    assert ruled("/N|EST", words, tags, Tagset("", tags={"N": {}, "EST": {}})) == [0, 1]


def test_patterns_serve_as_context():
    assert searched("{que se} [d?] !@finite") == ruled("d? after que|se before !@finite") == [2]


@pytest.mark.parametrize("find", [searched, ruled])
def test_a_class_among_words_is_refused(find):
    with pytest.raises(AnnotatorError, match="stands among words"):
        find("que|@finite")


@pytest.mark.parametrize("word", ["d?", "a|b", "!a", "a|b=c", "?!", "|"])
def test_a_proposed_rule_quotes_the_signs_in_its_words(word):
    assert ruled(quote(word), [word, "de", "a", "b"], ["N"] * 4) == [0]


def test_search_and_rules_match_the_same_tokens():
    chance = random.Random(22)
    words, tags = chance.choices(WORDS, k=150), [*TAGS, *chance.choices(TAGS, k=150 - len(TAGS))]

    def choice(names):
        chosen = chance.sample(names, chance.randint(1, 3))
        return chance.choice(["|".join(chosen), "{" + " ".join(chosen) + "}"])

    matched = 0
    for _ in range(300):
        word = choice(["que", "SE", "d?", "v*", "*o", "?e*", '"e/ou"', '"?"', "nada"])
        tag = choice(["C", "CL", "P", "VB*", "VB-?", "@finite", '"N|Num=Sing"', "."])
        pattern = chance.choice([word, f"/{tag}", f"{word}/{tag}", f"!{word}", f"!{word}/{tag}"])
        found = searched(pattern, words, tags)
        assert found == ruled(pattern, words, tags) == checked(pattern, words, tags), pattern
        matched += bool(found)
    assert matched > 250
