"""`demo --terminal`: the review loop with no display, and a picture of the window after it."""

import os
import sys
import tempfile
from pathlib import Path

import typer

from annotator._errors import AnnotatorError
from annotator._i18n import counted
from annotator._resources import SAMPLE_CORPORA
from annotator.analysis._confusion import Confusion
from annotator.cli._common import print_table, print_warnings, progress_bar
from annotator.corpus._layers import TAG
from annotator.corpus._model import Sentence
from annotator.formats._reading import read_documents
from annotator.review._session import Session
from annotator.review.transfer._importing import import_documents
from annotator.store._project import SUFFIX, Project
from annotator.store._records import Place
from annotator.taggers._registry import DEFAULT_TAGGER, tagger_class

_REVIEWED = "conto-01"
_LEFT_TO_REVIEW = 8  # sentences, so that the picture shows work in progress
_MATRIX_TAGS = 8
_CONTEXT = 3  # words on each side of a fix


def run(picture: Path) -> None:
    """On a project of its own, so that the user's demo stays as it is."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder) / f"demo{SUFFIX}"
        with Project(path, create=True) as project:
            _print_matrix(_review(project))
        try:
            _save_picture(path, picture)
            typer.echo(f"\nA picture of the window is in {picture.resolve()}.")
        except AnnotatorError as error:
            print_warnings([f"No picture was saved. {error}"])
    typer.echo(
        "To open the window itself, run `python3 run.py` (or `annotator demo`) on a desktop, "
        "or over `ssh -X`."
    )


def _review(project: Project) -> Confusion:
    """Play a linguist who knows the sample's tags: each wrong one is fixed on coming to it."""
    texts = {path.stem: path for path in sorted((SAMPLE_CORPORA / "tagged").iterdir())}
    reviewed = texts.pop(_REVIEWED)
    import_documents(project, (each for path in texts.values() for each in read_documents(path)))
    [document] = import_documents(project, read_documents(reviewed), "untagged").documents
    right = [sentence for each in read_documents(reviewed) for sentence in each.sentences]
    with progress_bar("Preparing the tagger") as progress:
        tagger_class(DEFAULT_TAGGER).warm_up(progress)
        session = Session(project, author="demo")
        session.start()
        session.add_tags({tag for sentence in right for tag in sentence.tags if tag})
        session.trainer.refit()
    typer.echo(
        f"Trained on {len(texts)} sample texts. Reviewing {_REVIEWED}, whose tags are known."
    )
    typer.echo("The tagger learns each fix at once:\n")
    ids = [sentence.id for sentence in project.sentences.scan(document.id)]
    for sentence_id, sentence in zip(ids, right[:-_LEFT_TO_REVIEW], strict=False):
        session.cursor.go_to(Place(sentence_id, 0))
        _correct(session, sentence)
        session.verify()
    session.cursor.go_to(Place(ids[-_LEFT_TO_REVIEW], 0))
    session.close()
    return session.layers[TAG].tallies.confusion


def _correct(session: Session, right: Sentence) -> None:
    for token, tag in enumerate(right.tags):
        shown = session.cursor.require().tags[token]
        if tag and tag != shown:
            typer.echo(f"  {_in_context(right, token):<52} {shown} → {tag}")
            session.cursor.move_to(token)
            session.fix(tag)


def _in_context(sentence: Sentence, token: int) -> str:
    words = sentence.words
    before, after = words[max(token - _CONTEXT, 0) : token], words[token + 1 : token + 1 + _CONTEXT]
    return " ".join([*before, f"[{words[token]}]", *after])


def _print_matrix(confusion: Confusion) -> None:
    matrix = confusion.matrix(limit=_MATRIX_TAGS)
    typer.echo(f"\n{counted(confusion.errors, 'correction')} in {confusion.total} tokens.")
    typer.echo("The confusion matrix, with right tags in rows and suggested ones in columns:\n")
    rows = zip(matrix.labels, matrix.counts.tolist(), strict=True)
    print_table(["", *matrix.labels], [[tag, *(n or "·" for n in row)] for tag, row in rows])


def _save_picture(project: Path, picture: Path) -> None:
    from annotator.gui.app._preflight import start_qt

    if sys.platform != "win32":  # where offscreen has no fonts, and a window can always open
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    start_qt()
    from annotator.gui.app._picture import save_picture

    save_picture(project, picture)
