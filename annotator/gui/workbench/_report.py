"""The report page: all the tables and charts, and writing them out."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFileDialog, QMenu, QPushButton

from annotator._i18n import tr
from annotator._progress import Progress
from annotator.analysis._report import Section, write_exhibits, write_report
from annotator.gui._workspace import Workspace
from annotator.gui.widgets._controls import button, fill, row
from annotator.gui.widgets._messages import plain_label
from annotator.gui.widgets._saving import ask_where, csv_styles
from annotator.gui.workbench._exhibits import ExhibitsView
from annotator.gui.workbench._page import WorkbenchPage
from annotator.review._layers import SessionLayer
from annotator.review.workbench._reporting import project_sections


class ReportPage(WorkbenchPage):
    """`others` gives what the other pages have worked out in this sitting."""

    def __init__(
        self, workspace: Workspace, layer: SessionLayer, others: Callable[[], list[Section]]
    ) -> None:
        super().__init__(workspace, layer)
        self._others = others
        self.results = ExhibitsView(self, tr("There is no text yet. Import a corpus first."))
        self.html_button = button(tr("Save as one HTML file…"), self._save_page)
        self.files_button = QPushButton(tr("Save as CSV and SVG files…"))
        styles = QMenu(self)
        for text, semicolons in csv_styles("CSV").items():
            styles.addAction(text, partial(self._save_files, semicolons))
        self.files_button.setMenu(styles)
        about = tr(
            "The last experiment and comparison made since you opened the project are included."
        )
        buttons = row(self.html_button, self.files_button, None)
        fill(self.body, buttons, plain_label(about, wrap=True, quiet=True), (self.results, 1))

    def showEvent(self, event: QShowEvent) -> None:
        self.stale = True  # The other pages' results change without an event.
        super().showEvent(event)

    def _reader(self) -> Callable[[Progress], list[Section]]:
        others = self._others()
        return lambda progress: [*project_sections(self.layer.stored, progress), *others]

    def refresh(self) -> None:
        def show(sections: list[Section]) -> None:
            self.results.show_exhibits([each for _, exhibits in sections for each in exhibits])

        self.run("read", self._reader(), show)

    def _save_page(self) -> None:
        name, read = self.project.name, self._reader()
        if where := ask_where(self, tr("Report"), f"{name}.html", {".html": "HTML"}):
            path = where.path
            self.save(path, lambda progress: write_report(path, name, read(progress)))

    def _save_files(self, semicolons: bool) -> None:
        chosen = QFileDialog.getExistingDirectory(self, tr("Report"), str(self.project.folder))
        if chosen:
            folder, read = Path(chosen), self._reader()
            self.save(folder, lambda progress: write_exhibits(folder, read(progress), semicolons))
