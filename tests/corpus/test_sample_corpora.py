import re
from collections import Counter

import pytest

from annotator._resources import SAMPLE_CORPORA
from annotator.corpus._known_tagsets import recognise_tagset
from annotator.formats._reading import ReadOptions, read_documents

TAGGED = sorted((SAMPLE_CORPORA / "tagged").glob("*.txt"))
UNTAGGED = sorted((SAMPLE_CORPORA / "untagged").glob("*.txt"))


def sentences(*paths):
    return [
        sentence
        for path in paths
        for document in read_documents(path, ReadOptions())
        for sentence in document.sentences
    ]


def tokens(*paths):
    return [pair for s in sentences(*paths) for pair in zip(s.words, s.tags, strict=True)]


def test_sizes():
    assert len(tokens(*TAGGED)) >= 5500
    assert len(UNTAGGED) == 3
    prose = " ".join(path.read_text(encoding="utf-8") for path in UNTAGGED)
    assert len(re.findall(r"[\w-]+|\S", prose)) >= 2200


@pytest.mark.parametrize("path", TAGGED, ids=lambda path: path.stem)
def test_every_token_has_a_tycho_brahe_tag(path):
    tagged = tokens(path)
    tagset = recognise_tagset(Counter(tag for _, tag in tagged))
    assert tagset.name == "tycho-brahe"
    for word, tag in tagged:
        assert tag in tagset, word
        assert tagset.in_class(tag, "punctuation") != any(map(str.isalnum, word)), word
        if tagset.in_class(tag, "verb"):
            assert ("-" in word) == tag.endswith(("CL", "SE")), word


@pytest.mark.parametrize(
    ("word", "uses"),
    [
        ("que", {"WPRO", "C", "CONJ", "WD"}),
        ("a", {"D-F", "P", "CL"}),
        ("se", {"SE", "CONJS", "WQ"}),
    ],
)
def test_each_use_of_the_hard_words_is_common(word, uses):
    found = Counter(tag for form, tag in tokens(*TAGGED) if form.lower() == word)
    assert found.keys() == uses
    assert min(found.values()) >= 20


def test_no_tagged_sentence_is_repeated_in_the_prose():
    prose = "".join("".join(path.read_text(encoding="utf-8").split()) for path in UNTAGGED)
    assert [s.words for s in sentences(*TAGGED) if "".join(s.words) in prose] == []
