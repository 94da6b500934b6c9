import pytest

from annotator._errors import AnnotatorError
from annotator.taggers._registry import create_tagger
from tests.markov.helper import example, noise, trained, treebank


def test_unigram_probabilities_of_inacio_and_caseli():
    tagger = trained("ngram", [example("morro/V")] * 15 + [example("morro/N")] * 65, n=1)
    assert dict(tagger.predict(["morro"]).candidates(0)) == pytest.approx(
        {"N": 0.81, "V": 0.19}, abs=0.005
    )


def test_back_off_from_trigram_to_default():
    lines = ["o/ART caminho/N", "o/ART caminho/N", "eu/PRO caminho/V", "o/ART dia/N"]
    tagger = trained("ngram", list(map(example, lines)))
    for words, tag, context in (
        ("eu caminho", "V", "(start) PRO caminho"),
        ("dia eu caminho", "V", ": PRO caminho"),
        ("dia caminho", "N", ": caminho"),
        ("eu zumbo", "N", "default"),
    ):
        assert tagger.predict(words.split()).tags[-1] == tag
        assert context in tagger.trail(words.split(), words.count(" "))[0]


def test_ngram_agrees_with_nltk():
    from benchmarks.markov_speed import nltk_backoff

    train, text = treebank(), [each.words for each in treebank(30, seed=2)]
    assert [each.tags for each in trained("ngram", train).tag(text)] == nltk_backoff(train)(text)


@pytest.mark.parametrize("method", ["average", "vote"])
def test_the_committee_combines_its_members_and_flags_their_disputes(method):
    train, words = noise(100), list("uvwxyzuvwzyx")
    committee = trained("committee", train, members="baseline, hmm, ngram(n=2)", method=method)
    members = [trained("baseline", train), trained("hmm", train), trained("ngram", train, n=2)]
    opinions, verdict = [each.predict(words) for each in members], committee.predict(words)
    assert 0 < len(verdict.doubts) < len(words)
    for token, tag in enumerate(verdict.tags):
        votes = [opinion.tags[token] for opinion in opinions]
        assert (token in verdict.doubts) == (len(set(votes)) > 1)
        if method == "vote":
            assert votes.count(tag) == max(map(votes.count, votes))
        else:
            mean = sum(dict(opinion.candidates(token))[tag] for opinion in opinions) / 3
            assert verdict.confidence()[token] == pytest.approx(mean, abs=1e-6)
    disputed = min(verdict.doubts)
    assert f"ngram(n=2): {opinions[2].tags[disputed]}" in verdict.doubts[disputed]


def test_a_member_that_cannot_learn_online_waits():
    committee = create_tagger("committee", {"members": "hmm-em hmm"})
    committee.learn(example("a/D casa/N"))
    assert committee.trail(["casa"], 0)[0].startswith("hmm: N")
    assert len(committee.trail(["casa"], 0)) == 1


def test_the_committee_asks_for_trees_when_a_member_does():
    assert create_tagger("committee", {"members": "hmm, vlmm(own=a,que; iob=*)"}).wants_phrases
    assert not create_tagger("committee").wants_phrases


@pytest.mark.parametrize(
    "members", ["", "hmm", "hmm, committee", "hmm, vlmm(own)", "hmm, vlmm(own=a", "hmm, nothing"]
)
def test_bad_members_are_refused(members):
    with pytest.raises(AnnotatorError, match=r"members|no tagger"):
        create_tagger("committee", {"members": members})
