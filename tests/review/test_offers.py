from annotator._progress import silent
from annotator._resources import SAMPLE_CORPORA
from annotator.formats._reading import read_documents
from annotator.review._session import Session
from annotator.review.search._precedents import offer_after
from annotator.review.search._searching import context_of
from annotator.review.transfer._importing import import_documents
from annotator.store._records import Place


def test_a_tagger_that_knows_only_one_fix_does_not_ask_for_it_all_over_a_file(project):
    import_documents(project, read_documents(SAMPLE_CORPORA / "tagged"), "suggested")
    project.preferences.tagger = "context"
    session = Session(project)
    session.start()
    session.cursor.go_to(Place(6, 4))
    session.fix("CONJ")
    fix = context_of(*session.cursor.here())
    offer = offer_after(fix, project.layer("tag"), session.trainer.live, session.jobs, silent)
    assert (fix.key(), len(offer.hits) < 10) == ("que", True)
