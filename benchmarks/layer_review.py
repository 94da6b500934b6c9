"""Retagging Porttinari with three layers and a model of Bosque: the clashes and their mends."""

import argparse
import os
import random
import shutil
import tempfile
from collections import Counter
from pathlib import Path

from udtools import Validator

from annotator.formats._reading import read_documents
from annotator.review._session import Session
from annotator.review.transfer._exporting import export_project
from annotator.review.transfer._importing import import_documents
from annotator.store._project import Project
from annotator.store._records import Place
from benchmarks.common import corpus_path, print_table

LAYERS = ("upos", "feats", "lemma")
TEXT = "porttinari-dev.conllu"
RETAGS = 500


def prepare(path: Path) -> None:
    with Project(path, create=True) as project:
        import_documents(project, read_documents(corpus_path("bosque-train.conllu")), layers=LAYERS)
        import_documents(project, read_documents(corpus_path(TEXT)), "suggested")
        session = Session(project)
        session.start()
        session.trainer.refit()
        session.pretag(wait=True)
        session.close()


def feature_errors(path: Path) -> set[tuple[int, str]]:
    """The line and the test of each error in morphology that the validator finds at level 4."""
    state = Validator(lang="pt", level=4, output=None).validate_files([str(path)])
    errors = (each for each in state.error_tracker if each.is_error())
    return {(each.lineno, each.testid) for each in errors if each.testclass.name == "MORPHO"}


def retag_and_export(path: Path, way: str, out: Path) -> tuple[int, list[str]]:
    """Each of some random tokens gets a random other tag. Returns the mends taken, and warnings."""
    with Project(path) as project:
        session = Session(project)
        session.start()
        session.trainer.set_automatic(False)
        session.layers.review(("tag", "feats", "lemma") if way == "reviewed" else ("tag",))
        text, chance, mends = list(project.documents)[-1], random.Random(0), 0
        sentences = project.sentences.bare.scan(text.id)
        places = [Place(each.id, at) for each in sentences for at in range(len(each.words))]
        for place in sorted(chance.sample(places, RETAGS)):
            session.cursor.go_to(place)
            present = session.cursor.require().tags[place.token]
            session.fix(chance.choice([tag for tag in session.tagset.tags if tag != present]))
            if way == "mended" and session.clashes():
                session.mend()
                mends += 1
        warnings = export_project(project, out, documents=[text])
        session.close()
    return mends, warnings


def mends(prepared: Path, folder: Path) -> None:
    before, rows = feature_errors(corpus_path(TEXT)), []
    for way, title in (
        ("ignored", "Only tags under review, no mend taken"),
        ("mended", "Only tags under review, each mend taken"),
        ("reviewed", "All three layers under review"),
    ):
        copy, out = folder / f"{way}.annotator", folder / f"{way}.conllu"
        shutil.copy(prepared, copy)
        taken, warnings = retag_and_export(copy, way, out)
        new = Counter(test for _, test in feature_errors(out) - before)
        listed = warnings[-1].split()[0] if warnings else 0
        rows.append((title, taken, listed, new.total(), dict(new) or ""))
    print_table((f"{RETAGS} retags", "Mends", "Clashes listed", "New errors", "Of kinds"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--project", type=Path, help="where to keep the trained project for reuse")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ.setdefault("ANNOTATOR_HOME", name)
        prepared = arguments.project or folder / "prepared.annotator"
        if not prepared.exists():
            prepare(prepared)
        mends(prepared, folder)


if __name__ == "__main__":
    main()
