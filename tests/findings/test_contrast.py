import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import hypergeom
from typer.testing import CliRunner

import annotator
from annotator.analysis._concordance import search
from annotator.analysis._query import parse_query
from annotator.analysis.contrast._groups import groups_of
from annotator.analysis.contrast._statistics import Fisher
from annotator.cli._main import app
from annotator.corpus._known_tagsets import known_tagset
from annotator.formats._reading import ReadOptions
from annotator.review.search._corpus import FileCorpus
from annotator.review.workbench._contrasting import asked_contrast
from annotator.rules._language import parse_rules
from annotator.rules._matching import PatternParser, Tokens
from benchmarks.common import read_corpus
from benchmarks.contrast import Text
from tests.findings.helper import CORRECTED, revise


@given(st.lists(st.integers(0, 60), min_size=4, max_size=4).filter(sum))
def test_fishers_p_is_twice_the_nearer_tail(cells):
    hits, misses, other_hits, _ = cells
    having, kind, everyone = hits + misses, hits + other_hits, sum(cells)
    [log_p] = Fisher(everyone).log_p(np.array([hits]), np.array([having]), kind, everyone)
    chances = hypergeom(everyone, kind, having)
    tail = chances.cdf(hits) if hits * everyone < having * kind else chances.sf(hits - 1)
    assert math.exp(log_p) == pytest.approx(min(1, 2 * tail), rel=1e-6)


@pytest.fixture(scope="module")
def que(corpora):
    return Text(read_corpus("bosque-dev.conllu"), "que")


@pytest.mark.parametrize("cue", ["after ,", "before * /DET"])
def test_a_planted_cue_comes_first_and_its_likes_are_folded(que, cue):
    has = que.having(cue, que.table)
    found = que.contrast(np.random.default_rng(1).random(len(has)) < np.where(has, 0.8, 0.1))
    [finding] = found.findings
    assert (str(finding.cue), finding.favours, sum(finding.counts)) == (cue, 0, has.sum())
    assert finding.same


def test_tags_dealt_at_random_give_no_cue(que):
    deals = (np.random.default_rng(seed).random(len(que.positions)) < 0.5 for seed in range(20))
    assert sum(bool(que.contrast(each).findings) for each in deals) <= 1


@pytest.mark.parametrize(
    ("name", "column", "word"),
    [
        ("bosque-dev.conllu", None, "a"),
        ("bosque-dev.conllu", "upos+feats", "que"),
        ("dantestocks-dev.conllu", None, "a"),
        ("macmorpho-dev.txt", None, "que"),
    ],
)
def test_a_cue_means_the_same_tokens_as_a_rule_and_as_a_search(corpora, name, column, word):
    corpus = FileCorpus(corpora / name, ReadOptions(column=column))
    found, table, tagset = asked_contrast(corpus, word), corpus.table, corpus.tagset()
    every = np.concatenate(found.positions)
    assert found.findings
    for finding in found.findings:
        for cue in (finding.cue, *finding.same):
            counted = set(found.hits(cue, every).positions.tolist())
            [rule] = parse_rules(f"* {cue} -> X", tagset)
            assert counted == {
                at
                for at, (sentence, token) in zip(every.tolist(), table.places(every), strict=True)
                if rule.matches(Tokens.of(table.words(sentence), table.tags(sentence)), token)
            }
            query = parse_query(found.query(finding._replace(cue=cue)), tagset, table)
            assert counted == set(search(table, query).positions.tolist()) & set(every.tolist())


def test_parts_of_compound_tags_become_exact_patterns():
    tags = ["", "N", "N-P", "NPR", "NPR-P", "D-F", "D-F-P", "P+D-F", "VB-P", "VB-PP", "P"]
    tagset = known_tagset("tycho-brahe")
    groups = groups_of(tags, tagset)
    assert [tags[at] for at in groups["/{N N-*}"]] == ["N", "N-P"]
    assert [tags[at] for at in groups["/*-F*"]] == ["D-F", "D-F-P", "P+D-F"]
    for text, members in groups.items():
        fitting = PatternParser(tagset).pattern(text).tags
        assert members == [at for at, tag in enumerate(tags) if at and tag in fitting]


def test_copies_of_a_sentence_are_counted_but_prove_nothing(tmp_path):
    def contrast(suffix):
        lines = [
            f"mais/ADV que/C ouro{suffix(n)}/N\no/D que/WPRO li{suffix(n)}/V" for n in range(20)
        ]
        (tmp_path / "a.txt").write_text("\n".join(lines), "utf-8")
        return annotator.contrast(tmp_path / "a.txt", "que", ["C", "WPRO"])

    assert contrast(lambda n: "") == []
    assert sorted(contrast(str)[0]["counts"].values()) == [0, 20]


def test_the_features_of_neighbours_are_tried_on_request(corpora):
    asked = corpora / "bosque-dev.conllu", "a", ["DET", "ADP"]
    assert not any("=" in each["cue"] for each in annotator.contrast(*asked))
    by_feature = [e for e in annotator.contrast(*asked, features=True) if "=" in e["cue"]]
    assert by_feature and all(each["rule"] is each["query"] is None for each in by_feature)


@pytest.fixture
def run(project):
    revise(project)

    def run(line):
        arguments = ["contrast", str(project.path), *line.split(), "--json"]
        return json.loads(CliRunner().invoke(app, arguments, catch_exceptions=False).stdout)

    return run


def test_the_command_counts_verified_tokens_and_their_evidence(run, project):
    found = run("--word QUE --tag C --tag WPRO")
    assert found == annotator.contrast(project.path, "que", ["C", "WPRO"])
    assert [each["p"] for each in found] == sorted(each["p"] for each in found)
    best = found[0]
    assert (best["cue"], best["favours"]) == ("after mais", "C")
    assert best["counts"] == {"C": CORRECTED + 2, "WPRO": 0}
    assert (best["cited"], best["with_evidence"]) == (1, 2)
    assert (best["rule"], best["query"]) == ("que/WPRO after mais -> C", "mais [que/C|WPRO]")
    assert best["examples"][0] == "é mais [que] ouro0 ."


def test_a_cell_sets_the_mistakes_against_the_hits(run):
    assert run("--word que --tag C --tag WPRO --corrections")[0]["totals"] == {"C": 12, "WPRO": 14}
    assert run("--tag C --tag WPRO --corrections")[0]["rule"] == "/WPRO after mais -> C"
    assert sum(run("--word que --suggested")[0]["totals"].values()) == 52


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--word nada", "no tagged token of “nada”"),
        ("--word que --tag C --tag P", r"never P\. It has: WPRO \(34\), C \(14\)"),
        ("--word que --tag C", "Name two tags"),
        ("--word que --tag C --tag C", "no token in common"),
        ("--word li", "needs two tags"),
        ("--word que --tag WPRO --tag C --corrections", "shown as C"),
    ],
)
def test_a_question_with_no_answer_says_why(run, line, cause):
    with pytest.raises(annotator.AnnotatorError, match=cause):
        run(line)


def test_old_spellings_count_as_their_modern_word_and_a_rule_lists_them(tmp_path):
    def sentence(words, tags, modern):
        return annotator.Sentence(words.split(), tags.split(), layers={"norm": modern.split()})

    text = [
        sentence(f"{more} {that} o{n}", "ADV C N", f"mais que o{n}")
        for n in range(5)
        for more in ("mais", "mays")
        for that in ("que", "q")
    ]
    text += [
        sentence(f"x{n} que o{n}", f"{'ADV' if n % 2 else 'N'} WPRO N", f"x{n} que o{n}")
        for n in range(20)
    ]
    annotator.write(text, tmp_path / "old.jsonl")
    best = annotator.contrast(tmp_path / "old.jsonl", "q", ["C", "WPRO"])[0]
    assert (best["cue"], best["counts"]["C"]) == ("after mais", 20)
    assert best["rule"] == "{q que}/WPRO after {mais mays} -> C"
