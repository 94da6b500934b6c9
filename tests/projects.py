"""Small projects for tests."""

from annotator.corpus._known_tagsets import known_tagset
from annotator.corpus._model import Document, Sentence
from annotator.review._choices import Choices
from annotator.review.operations._operation import carry_out
from annotator.review.team._working import set_finished
from annotator.review.transfer._importing import import_documents
from annotator.store._records import Place

GOLD = """
Ele/PRO disse/VB-D que/C chovia/VB-D ./.
Ela/PRO sabe/VB-P que/C a/D-F casa/N caiu/VB-D ./.
A/D-F casa/N que/WPRO vi/VB-D caiu/VB-D ./.
Ele/PRO foi/VB-D a/P Lisboa/NPR ./.
Ela/PRO viu/VB-D a/D-F porta/N ./.
"""
RAW = """
A porta que vi caiu .
Ele bateu a porta .
Ela bateu a casa .
Ele disse que bateu .
"""


def sentence(line):
    pairs = [token.rpartition("/") if "/" in token else (token, "", None) for token in line.split()]
    return Sentence([word for word, _, _ in pairs], [tag for _, _, tag in pairs])


def document(name, text):
    return Document(name, [sentence(line) for line in text.strip().splitlines()])


def fill(project, gold=GOLD, raw=RAW, tagger="baseline", standing="gold"):
    project.preferences.tagger = tagger
    for name, text, trust in (("gold", gold, "gold"), ("raw", raw, standing)):
        if text:
            tagset = known_tagset("tycho-brahe")
            import_documents(project, [document(name, text)], trust, tagset=tagset)
    return project


def named(project, name):
    return next(each for each in project.documents if each.name == name)


def sentences_of(project, name="raw"):
    return list(project.sentences.with_source.scan(named(project, name).id))


def place(project, number, token, name="raw"):
    return Place(sentences_of(project, name)[number].id, token)


def candidates(session):
    return [(each.value, each.probability) for each in Choices(session).candidates()]


def suggested(session, sentence):
    return session.suggest(session.cursor.stored(sentence))


def work_of_the_linguist(project):
    """All that must never be lost, without the cache of suggestions."""
    return [
        (
            each.name,
            each.role,
            each.tokens,
            each.verified,
            [
                (s.words, s.verified_tags(), dict(s.decisions), dict(s.notes), s.kept)
                for s in project.sentences.with_source.scan(each.id)
            ],
        )
        for each in project.documents
    ]


def mark_finished(project, document_id, person, finished):
    carry_out(project, set_finished(document_id, finished, person))
