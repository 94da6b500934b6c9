"""The workbench: the concordance's speed.

python -m benchmarks.workbench concordance [SENTENCES]
"""

import gc
import os
import sys
import time
from collections.abc import Callable
from itertools import accumulate
from pathlib import Path
from tempfile import TemporaryDirectory

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtWidgets import QApplication

from annotator.corpus._layers import TAG
from annotator.corpus._model import Document
from annotator.gui._workspace import Workspace
from annotator.gui.workbench._concordance import ConcordancePage
from annotator.gui.workbench._lines import Part
from annotator.review.search._corpus_index import snapshot_of
from annotator.review.transfer._importing import import_documents
from annotator.store._project import Project
from benchmarks.common import print_table, read_corpus

MILLION = 1_000_000
QUERIES = ("que", "mais ... que", "a /V*", "*mente", "/N /ADJ ..3 /V", "_")
REPEATS = 5
RETAGGED = 5000


def big_project(path: Path, sentences: int | None) -> Project:
    """Mac-Morpho train as gold, then its start again as suggestions, up to a million tokens."""
    corpus = read_corpus("macmorpho-train.txt")[:sentences]
    lacking = MILLION - sum(len(sentence.words) for sentence in corpus)
    lengths = accumulate(len(sentence.words) for sentence in corpus)
    again = corpus[: sum(length < lacking for length in lengths) + 1]
    project = Project(path, create=True)
    project.preferences.tagger, project.preferences.automatic_refits = "baseline", False
    import_documents(project, [Document("gold", corpus)], "gold")
    import_documents(project, [Document("suggested", again)], "suggested")
    return project


def concordance_benchmark(sentences: int | None) -> None:
    """Through the window: from Enter until the first page, or the new tags, are painted."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    gc.freeze()  # as the program does when it starts
    with TemporaryDirectory() as folder:
        workspace = Workspace(big_project(Path(folder) / "big.annotator", sentences))

        def wait(busy: Callable[[], object] = workspace.jobs.running) -> None:
            while busy():
                application.processEvents()
                time.sleep(0.001)

        workspace.start()
        wait()
        page = ConcordancePage(workspace, workspace.session.layers[TAG])
        page.resize(1180, 680)

        def shown(action: Callable[[], object]) -> float:
            start = time.perf_counter()
            action()
            wait(lambda: page.busy or workspace.session.editor.busy)
            page.grab()
            return round(1000 * (time.perf_counter() - start))

        reading = shown(page.show)
        print(
            f"{len(snapshot_of(workspace.project.layer(TAG)).table):,} tokens; "
            f"first read {reading} ms\n"
        )
        rows = []
        for query in QUERIES:
            page.query.setText(query)
            row: list[object] = [f"`{query}`"]
            for part in (Part.WHERE, Part.LEFT):
                page.view.horizontalHeader().setSortIndicator(part, Qt.SortOrder.AscendingOrder)
                wait()
                row.append(max(shown(page.search) for _ in range(REPEATS)))
            rows.append([*row, f"{page.view.lines.rowCount():,}"])
            page.view.show_lines(None)
        print_table(["Query", "Slowest, ms", "Sorted by left context, ms", "Lines"], rows)

        page.query.setText("que/PRO-KS")
        shown(page.search)
        lines = page.view.lines
        last = min(RETAGGED, lines.rowCount()) - 1
        page.view.selectionModel().select(
            QItemSelection(lines.index(0, 0), lines.index(last, Part.REMARK)),
            QItemSelectionModel.SelectionFlag.ClearAndSelect,
        )
        page.tag.setText("KS")
        milliseconds = shown(page.retag_selected)
        assert lines.line(0).tag == lines.line(last).tag == "KS"
        print_table(["Lines retagged", "Stored and repainted, ms"], [[last + 1, milliseconds]])
        workspace.close()


if __name__ == "__main__":
    if sys.argv[1:2] != ["concordance"]:
        raise SystemExit(__doc__)
    concordance_benchmark(int(sys.argv[2]) if len(sys.argv) > 2 else None)
