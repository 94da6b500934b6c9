"""Run with the second release: a team's project in the middle of its work, and a share.

The arguments are the project's location and a folder for files. A server's logins have the
passwords of `server.password_of`.
"""

import sys
from pathlib import Path

from annotator._locations import Server, locate
from annotator._progress import silent
from annotator.formats._reading import read_documents
from annotator.review._session import Session
from annotator.review.operations import _tokens
from annotator.review.team._adjudication import merge_agreements, read_docket, settle
from annotator.review.team._shares import merge_share
from annotator.review.transfer._importing import import_documents
from annotator.store._copying import hand_out
from annotator.store._project import Project
from annotator.store._records import Place
from annotator.store._team import Duty

TEXT = "A/D-F porta/N que/C vi/VB-D caiu/VB-D ./.\nEle/PRO veio/VB-D do/P+D rio/N ./.\n"


def at_work(project: Project) -> Session:
    project.reload()
    session = Session(project)
    session.start()
    return session


def fix(project: Project, sentence: int, token: int, tag: str) -> Session:
    session = at_work(project)
    session.cursor.go_to(Place(sentence, token))
    session.fix(tag)
    return session


def main(location: str, folder: Path) -> None:
    def opened(name: str) -> Project:
        url = location.replace("clara@", f"{name}@")
        return Project(Server(url, f"s3cret-of-{name}"), create=True)

    is_served = isinstance(locate(location), Server)
    project = opened("clara") if is_served else Project(Path(location), create=True)
    for name in ("judged", "shared", "free"):
        (folder / f"{name}.txt").write_text(TEXT, "utf-8")
        import_documents(project, read_documents(folder / f"{name}.txt"), "suggested")
    for name in ("ana", "bia"):
        project.team.enrol(name, Duty.ANNOTATOR)
    project.team.assign({1: ["ana", "bia"], 2: ["ana"]})
    for name, tag in (("ana", "WPRO"), ("bia", "CONJ")):
        person = opened(name) if is_served else project.seen_by(name)
        session = fix(person, 1, 2, tag)
        session.toggle_evidence(1)
        session.set_note(f"de {name}")
        person.team.set_finished(1, name, True)
    editor = at_work(project).editor
    editor.perform(merge_agreements())
    editor.perform(settle(read_docket(project, silent).disputes[0], "WPRO"))
    project.team.assign({1: ["bia"]})

    session = fix(project, 6, 3, "NPR")
    session.perform(
        _tokens.replace_tokens(
            session.cursor.sentence, _tokens.Replacement(2, 3, ["de", "o"], ["P", "D"])
        )
    )
    session.perform(_tokens.split_sentence(session.cursor.sentence, 2))

    hand_out(project, "ana", share := folder / "share.annotator", silent)
    with Project(share) as own:
        fix(own, 3, 1, "NPR")
    merge_share(project, editor, share, print)
    with Project(share) as own:
        fix(own, 3, 1, "ADJ")
        fix(own, 4, 0, "N").set_note("depois")
        own.team.set_finished(2, "ana", True)
    project.close()


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
