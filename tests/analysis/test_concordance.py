import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from annotator._errors import AnnotatorError
from annotator.analysis._concordance import Filter, search
from annotator.analysis._query import parse_query, quote
from annotator.analysis._token_table import Row, TokenTable
from annotator.corpus._model import word_key
from tests.analysis.helper import row, table

CORPUS = table(
    "Era/SR mais/ADV caro/ADJ e/CONJ raro/ADJ que/C ouro/N",
    "Que/WPRO~0.4 viu/VB-D a/D casa/N ?/. mais/ADV",
    "que/WPRO~0.9 a/CL viu/VB-D logo .../.",
)


def found(query, only=None, corpus=CORPUS):
    return [corpus.place(at) for at in search(corpus, parse_query(query), only).positions]


@pytest.mark.parametrize(
    ("query", "places"),
    [
        ("QUE", [(10, 5), (20, 0), (30, 0)]),
        ("que/WPRO", [(20, 0), (30, 0)]),
        ("mais ... que", [(10, 5)]),
        ("mais … que", [(10, 5)]),
        ("[mais] ... que", [(10, 1)]),
        ("mais ..3 que", [(10, 5)]),
        ("mais ..2 que", []),
        ("mais que", []),
        ("a /VB*", [(30, 1)]),
        ("a !/VB*", [(20, 2)]),
        ("que _ viu|casa", [(30, 2)]),
        ("que * viu", [(30, 2)]),
        ("?aro", [(10, 2), (10, 4)]),
        ("?", [(20, 4)]),
        ('"..."', [(30, 4)]),
        ("^ que", [(20, 0), (30, 0)]),
        ("^ ..1 a", [(30, 1)]),
        ("mais $", [(20, 5)]),
        ("/ADJ /C|CONJ", [(10, 3), (10, 5)]),
        ("inexistente", []),
    ],
)
def test_queries(query, places):
    assert found(query) == places


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("... que", "gap"),
        ("que ...", "gap"),
        ("^ $", "gap"),
        ("[a] [que]", "Only one"),
        ("[a que]", "brackets"),
        ('"que', "not closed"),
        ("que/", "missing"),
        ("que||se", "missing"),
        ("que/wpro", "No token has the tag wpro.*WPRO"),
    ],
)
def test_a_wrong_query_says_why(query, cause):
    with pytest.raises(AnnotatorError, match=cause):
        found(query)


def test_filters_apply_to_the_centre():
    assert found("que", Filter(state="verified")) == [(10, 5)]
    assert found("", Filter(state="suggested")) == [(20, 0), (30, 0)]
    assert found("", Filter(state="untagged")) == [(30, 3)]
    assert found("", Filter(confidence_below=0.5)) == [(20, 0)]
    assert found("que", Filter(among=CORPUS.positions([(30, 0), (30, 1), (99, 0)]))) == [(30, 0)]


def test_a_line_marks_the_rest_of_the_match():
    line = search(CORPUS, parse_query("mais ... [que] /N")).line(0)
    assert (line.left, line.word, line.tag) == ("Era mais caro e raro", "que", "C")
    assert (line.right, line.marked, line.state) == ("ouro", [1, 6], "verified")


def test_sorting_goes_outwards_and_ignores_accents():
    corpus = table("z b que é", "a b que f", "à que e", "que")
    hits = search(corpus, parse_query("que"))

    def order(*how):
        return [hits.sorted(*how).line(index).sentence_id for index in range(4)]

    assert order("left") == [40, 30, 20, 10]
    assert order("right") == [40, 30, 10, 20]
    assert order("right", True) == [20, 10, 30, 40]


def test_new_tags_leave_the_old_table_as_it_was():
    changed = row(30, "que/NEW a/CL viu/VB-D logo/ADV .../.")
    assert CORPUS.with_tags_of([[changed], [row(30, "outra/N")]]) is None
    assert CORPUS.with_tags_of([[]]) is CORPUS
    assert found("/NEW", corpus=CORPUS.with_tags_of([[], [changed]])) == [(30, 0)]
    assert CORPUS.tags(2)[0] == "WPRO"


def test_an_empty_corpus_has_no_hits():
    hits = search(TokenTable.build([]), parse_query("^ a ... b $"))
    assert len(hits.sorted("left")) == 0


@given(st.text(st.characters(exclude_categories=["Cc", "Cs"]), min_size=1, max_size=6))
def test_any_word_can_be_quoted(word):
    corpus = TokenTable.build([[Row(1, [word, word + "x"], [word] * 2, [True] * 2, [np.nan] * 2)]])
    assert corpus.key_names.names[corpus.key[0]] == word_key(word)
    assert found(f"{quote(word)}/{quote(word)}", corpus=corpus) == [(1, 0)]


@settings(max_examples=300)
@given(
    st.lists(st.text("abc", min_size=1, max_size=7), min_size=1, max_size=4),
    st.lists(
        st.tuples(st.sampled_from([0, 0, 1, 9]), st.sampled_from("abc_")), min_size=1, max_size=4
    ),
    st.data(),
)
def test_search_equals_a_regular_expression(sentences, terms, data):
    focus = data.draw(st.integers(0, len(terms) - 1))
    query, sides = "", ["", ""]
    for index, (gap, letter) in enumerate(terms):
        if index and gap:
            query += f" ..{gap}"
            sides[index > focus] += f".{{0,{gap}}}"
        query += f" [{letter}]" if index == focus else f" {letter}"
        sides[index >= focus] += letter.replace("_", ".")
    expected = [
        (10 * number, token)
        for number, text in enumerate(sentences, 1)
        for token in range(len(text))
        if re.search(sides[0] + "$", text[:token]) and re.match(sides[1], text[token:])
    ]
    assert found(query, corpus=table(*map(" ".join, sentences))) == expected
