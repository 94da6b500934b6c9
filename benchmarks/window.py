"""The window's latency with Mac-Morpho in the project: during a refit, and over a long sitting.

It needs a display; on a server, run it under `xvfb-run`.
"""

import argparse
import os
import tempfile
from pathlib import Path

from PySide6.QtWidgets import QApplication

from annotator.formats._reading import read_documents
from annotator.gui.app._main_window import MainWindow
from annotator.gui.rules._window import open_rules
from annotator.gui.workbench._window import open_workbench
from annotator.review._session import Session
from annotator.review.learning._training import TRAINING
from annotator.review.transfer._importing import import_documents
from annotator.store._project import Project
from benchmarks import typist
from benchmarks.common import corpus_path, print_table

PAGES = ("evidence", "audit", "cycles", "experiments", "agreement", "report", "concordance")


def prepare(folder: Path) -> tuple[MainWindow, Session]:
    with Project(folder / "window.annotator", create=True) as project:
        import_documents(project, read_documents(corpus_path("macmorpho-train.txt")))
        for _ in range(2):  # enough text for the long sitting
            import_documents(project, read_documents(corpus_path("macmorpho-dev.txt")), "untagged")
    window, session = typist.open_window(project.path)
    typist.wait_until(lambda: session.trainer.model)
    typist.wait_until(lambda: not any(job.title for job in session.jobs.running()))
    return window, session


def during_a_refit(window: MainWindow, session: Session) -> None:
    text = corpus_path("macmorpho-dev.txt").read_text(encoding="utf-8")
    at_rest = typist.review(window, typist.review_keys(lambda: True, 270))
    session.trainer.refit()
    busy = typist.review(
        window, typist.review_keys(lambda: session.jobs.is_running(TRAINING), 1800)
    )
    other_keys = {key: latencies for key, latencies in busy.items() if key != "Return"}
    rows = [
        ("Any key but Enter, refit running", *typist.percentiles(other_keys)),
        (
            "Enter to the next sentence re-tagged, refit running",
            *typist.percentiles(busy, "Return"),
        ),
        ("All keys together, refit running", *typist.percentiles(busy)),
        ("All keys together, no refit", *typist.percentiles(at_rest)),
        ("Peer: `QPlainTextEdit`, no refit", *typist.percentiles(typist.plain_editor(text))),
    ]
    print_table(("Key to repaint, ms", "Keys", "Median", "95th", "Worst"), rows)


def long_sitting(window: MainWindow, session: Session, corrections: int) -> None:
    assert window.workspace is not None and window.review is not None
    typist.wait_until(lambda: not session.jobs.is_running(TRAINING))
    # Refits are measured above; here they would only blur the comparison of start and end.
    session.trainer.set_automatic(False)
    for page in PAGES:
        open_workbench(window.workspace, window, page)
    open_rules(window.workspace, window, "rules")
    window.review.tokens.show()
    window.raise_()
    typist.rest(5)
    confusion = session.layers["tag"].tallies.confusion
    start, rows = confusion.errors, []
    for fifth in range(1, 6):
        goal = start + corrections * fifth // 5
        keys = typist.review_keys(lambda goal=goal: confusion.errors < goal, 20 * corrections)
        latencies = typist.review(window, keys, gap=0.002)
        rows.append(
            (confusion.errors - start, *typist.percentiles(latencies), typist.resident_megabytes())
        )
    print_table(("Corrections made", "Keys", "Median ms", "95th", "Worst", "Memory, MB"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--corrections", type=int, default=5000)
    corrections = parser.parse_args().corrections
    application = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ANNOTATOR_HOME"] = folder
        window, session = prepare(Path(folder))
        during_a_refit(window, session)
        if corrections:
            long_sitting(window, session, corrections)
        window.close()
    application.quit()


if __name__ == "__main__":
    main()
