"""The evidence page: what was cited, for a word and a confusion."""

from collections import Counter
from collections.abc import Iterable

from PySide6.QtWidgets import QTabWidget

from annotator._i18n import number, tr
from annotator._progress import Progress
from annotator.analysis._evidence import DecidedToken, citation_table, evidence_exhibits, narrowed
from annotator.analysis._report import Exhibit, write_exhibit
from annotator.gui._workspace import Workspace
from annotator.gui.widgets._controls import button, fill, row
from annotator.gui.widgets._forms import Choice
from annotator.gui.widgets._saving import ask_where
from annotator.gui.workbench._exhibits import ExhibitsView
from annotator.gui.workbench._lines import LinesView
from annotator.gui.workbench._page import WorkbenchPage
from annotator.review._events import Event
from annotator.review._layers import SessionLayer
from annotator.review.search._cited import cited_decisions
from annotator.review.search._searching import Found
from annotator.review.workbench._casebook import casebook, write_casebook
from annotator.review.workbench._reporting import cited_lines, export_evidence

_Reading = tuple[list[DecidedToken], list[DecidedToken], list[Exhibit], Found, list[str]]


def _counted(names: Iterable[str]) -> dict[str, str]:
    return {name: f"{name} ({number(count)})" for name, count in Counter(names).most_common()}


class EvidencePage(WorkbenchPage):
    follows = Event.EDITED | Event.STRUCTURE

    def __init__(self, workspace: Workspace, layer: SessionLayer) -> None:
        super().__init__(workspace, layer)
        empty = tr(
            "No evidence has been marked yet. After a fix, point at a word that justifies it with"
            " Shift+← or Shift+→, and press Space."
        )
        self._chosen: list[DecidedToken] = []
        self.word = Choice(tr("Word"), {"": tr("All words")})
        self.change = Choice(tr("Correction"), {"": tr("All corrections")})
        self.word.activated.connect(self._choose_word)
        self.change.activated.connect(self.refresh)
        self.export_button = button(tr("Export…"), self._export)
        self.casebook_button = button(tr("Casebook…"), self.export_casebook)
        self.casebook_button.setToolTip(tr("Each hard word's cues, notes and best examples"))
        self.results = ExhibitsView(self, empty)
        self.view = LinesView(workspace, layer, tr("Correction"), 22)
        self.view.empty_text = empty
        self.view.lines.editable = False
        self.view.entered.connect(self.view.open_current)
        tabs = QTabWidget(documentMode=True)
        tabs.setAccessibleName(tr("Evidence"))
        tabs.addTab(self.results, tr("Summary"))
        tabs.addTab(self.view, tr("Decisions"))
        top = row(self.word, self.change, None, self.casebook_button, self.export_button)
        fill(self.body, top, (tabs, 1))

    def _choose_word(self) -> None:
        self.change.choose("")
        self.refresh()

    def refresh(self) -> None:
        word, change = self.word.value, self.change.value

        def read(progress: Progress) -> _Reading:
            everything = cited_decisions(self.layer.stored, progress)
            chosen = narrowed(everything, word, change)
            lines = cited_lines(self.layer.stored, chosen, progress)
            return everything, chosen, evidence_exhibits(chosen), *lines

        def show(reading: _Reading) -> None:
            everything, self._chosen, exhibits, found, remarks = reading
            changes = _counted(each.change for each in narrowed(everything, word))
            self.word.offer({"": tr("All words"), **_counted(each.key for each in everything)})
            self.change.offer({"": tr("All corrections"), **changes})
            self.results.show_exhibits(exhibits)
            self.view.show_lines(found, remarks)
            self.export_button.setEnabled(bool(self._chosen))
            if (word, change) != (self.word.value, self.change.value):  # what was chosen is gone
                self.refresh()

        self.run("read", read, show)

    def export_casebook(self) -> None:
        kinds = {".html": tr("A page to read or print"), ".md": tr("Markdown, to edit")}
        project, word = self.project, self.word.value
        if where := ask_where(self, tr("Casebook"), "casebook.html", kinds):
            path = where.path
            self.save(
                path,
                lambda progress: write_casebook(
                    path, project.name, casebook(self.layer.stored, word, progress)
                ),
            )

    def _export(self) -> None:
        kinds = {
            ".csv": tr("One row per citation"),
            ".jsonl": tr("One line per decision"),
            ".conllu": tr("Whole documents, with evidence in MISC"),
        }
        chosen, where = self._chosen, ask_where(self, tr("Evidence"), "evidence.csv", kinds)
        if where is None:
            return
        path = where.path
        if where.semicolons and chosen:
            self.save(path, lambda progress: write_exhibit(path, citation_table(chosen), True))
        else:
            self.save(
                path, lambda progress: export_evidence(self.layer.stored, chosen, path, progress)
            )
