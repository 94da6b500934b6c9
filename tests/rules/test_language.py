import pytest
from hypothesis import given
from hypothesis import strategies as st

from annotator._errors import InputError
from annotator.corpus._tagset import Tagset
from annotator.rules._language import parse_rules
from annotator.rules._parser import quote

TAGSET = Tagset(
    "test",
    tags={tag: {} for tag in ["D-F", "CL", "VB", "VB-P", "N", "C", "WPRO", ",", "X", "NPR"]},
    structure="suffixes",
    classes={"finite": ["VB-P"], "punctuation": [","]},
)


def run(rules, text, locked=()):
    words, tags = map(list, zip(*(token.rsplit("/", 1) for token in text.split()), strict=True))
    parse_rules(rules, TAGSET).apply(words, tags, locked)
    return " ".join(tags)


@pytest.mark.parametrize(
    ("rules", "text", "expected"),
    [
        ("a/D-F before @finite -> CL", "A/D-F sustentaram/VB-P a/D-F casa/N", "CL VB-P D-F N"),
        ("a/D-F before /VB-P → CL # a comment", "a/D-F viu/VB-P", "CL VB-P"),
        ("a/D-F not before /N->X", "a/D-F casa/N a/D-F", "D-F N X"),
        ("{me te} -> CL", "me/N te/N se/N", "CL CL N"),
        ("*mente except {mente semente} -> X", "somente/N semente/N", "X N"),
        ("/N after de a -> X", "de/C a/C y/N a/C de/C z/N", "C C X C C N"),
        ("/N before * /VB* -> X", "x/N y/N z/VB-P", "X N VB-P"),
        ("que after mais within 3 -> C", "mais/N a/N b/N que/X que/X", "N N N C X"),
        ("que after mais within 9 until @punctuation -> C", "mais/N ,/, que/X", "N , X"),
        ("que after mais within 9 until @punctuation -> C", ",/, mais/N que/X", ", N C"),
        ("/N capitalised and not first -> NPR", "Ana/N Lia/N lia/N", "N NPR N"),
        ("* last -> X", "a/N b/N", "N X"),
        ('"*" -> X\n"before" -> C', "*/N before/N a/N", "X C N"),
        ("/{VB @finite} -> X", "a/VB b/VB-P c/N", "X X N"),
        ("a -> X\n/X -> C\nb after /C -> CL", "a/N b/N", "C CL"),
        ("/X -> C\na -> X", "a/N", "X"),
        ("/N after /X -> X", "a/X b/N c/N", "X X X"),
    ],
)
def test_rules_change_what_they_say(rules, text, expected):
    assert run(rules, text) == expected


def test_a_locked_token_keeps_its_tag_and_still_serves_as_context():
    assert run("* -> X\nb after /N -> C", "a/N b/N", locked={0}) == "N C"


def test_a_firing_says_what_changed_and_why():
    tags = [None, "N", None]
    rules = parse_rules("\n a before /N -> D-F # why\n/N* -> D-F", TAGSET)
    first, second = rules.apply(["a", "casa", "y"], tags)
    assert first[:3] == (0, None, "D-F")
    assert (str(first.rule), first.rule.line) == ("a before /N -> D-F", 2)
    assert second[:3] == (1, "N", "D-F")
    assert tags[2] is None


def test_feature_tags_need_no_quotes():
    tags = ["DET|Gender=Fem", "VERB|Mood=Ind|VerbForm=Fin"]
    parse_rules("a/DET|Gender=Fem before /*VerbForm=Fin* -> PRON|Case=Acc").apply(["a", "vi"], tags)
    assert tags[0] == "PRON|Case=Acc"


def test_comments_alone_make_an_empty_set():
    assert not parse_rules("\ufeff# nothing\r\n\r\n")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a before b", "gives no tag"),
        ("a ->", "Expected the new tag, but the line ends"),
        ("a -> X before b", "nothing after the new tag"),
        ("a -> VB*", "not one tag"),
        ('a -> ""', "not one tag"),
        ('a before "b -> X', "never closed"),
        ("me te -> CL", "Expected a condition, but found 'te'"),
        ("{me te -> CL", "closing brace"),
        ("a/ before b -> X", "no tag right after"),
        ("a before @verbal -> X", "no class @verbal. Its classes: @finite, @punctuation"),
        ("a before {b @finite} -> X", "stands among words"),
        ("a before b within 0 -> X", "distance from 1 to 999"),
        ("a before b until c -> X", "needs a distance"),
        ("-> X", "Expected a word"),
    ],
)
def test_a_mistake_is_named_with_its_line(line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        parse_rules(f"a -> X\n\n{line}", TAGSET, "mine.rules")
    assert (caught.value.file, caught.value.line) == ("mine.rules", 3)


def test_likely_slips_are_warnings():
    rules = parse_rules("a/D before VB-P -> CL\na -> CLL", TAGSET)
    assert [(line, message.split(".")[0]) for line, message in rules.warnings] == [
        (1, "VB-P is read as a word"),
        (2, "The tagset has no tag CLL"),
    ]


SIGNS = ["a", "B", "*", "/", '"', "#", "@", "{", "}", "->", "→", "not", "|"]
TEXTS = st.lists(st.sampled_from(SIGNS), min_size=1, max_size=4).map("".join)


@given(TEXTS, TEXTS)
def test_quoted_text_reads_back_as_itself(word, tag):
    tags = [tag + "x", tag + "x"]
    parse_rules(f"{quote(word)}/{quote(tags[0])} -> {quote(tag)}").apply([word, word + "z"], tags)
    assert tags == [tag, tag + "x"]


@given(st.lists(st.sampled_from([*SIGNS, " ", " before ", " within ", "3", "@finite"])))
def test_any_text_is_read_or_refused_clearly(pieces):
    try:
        rules = parse_rules("".join(pieces) + " -> X", TAGSET)
    except InputError as error:
        assert error.line == 1
    else:
        assert all(firing.after for firing in rules.apply(["a", "b"], ["N", None]))
