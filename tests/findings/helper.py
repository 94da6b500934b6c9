"""A text in which *que* is a conjunction after *mais*, and a project that learned so."""

from annotator.review._session import Session
from annotator.review.operations._decisions import retag
from annotator.store._records import Place
from tests.projects import fill, sentences_of

GOLD = "\n".join(
    [
        *(f"o/D livro{n}/N que/WPRO li/VB-D ./." for n in range(20)),
        *(f"é/SR-P mais/ADV-R que/C ouro{n}/N ./." for n in range(2)),
    ]
)
COMPARING = [f"é mais que prata{n} ." for n in range(16)]
RAW = "\n".join([*COMPARING, *(f"o caso{n} que li ." for n in range(14))])
CORRECTED = 12


def revise(project, author="ana"):
    """Twelve comparatives are corrected, two with evidence, and four are left as suggested."""
    session = Session(fill(project, GOLD, RAW), author=author)
    session.start()
    session.trainer.set_automatic(False)
    session.trainer.refit()
    session.pretag(wait=True)
    places = [Place(each.id, 2) for each in sentences_of(project)]
    fixes = [(place, "C") for place in places[:CORRECTED]]
    session.perform(retag([*fixes, *((place, "WPRO") for place in places[len(COMPARING) :])]))
    for place, cited in zip(places, (1, 3), strict=False):
        session.cursor.go_to(place)
        session.toggle_evidence(cited, "word")
    session.close()
    return project
