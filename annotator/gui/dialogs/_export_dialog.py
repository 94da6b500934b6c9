"""The export dialog: which documents, in what format, and where."""

from pathlib import Path

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox, QFileDialog, QFormLayout, QLineEdit, QWidget

from annotator._i18n import tr
from annotator._progress import Progress
from annotator.formats._format import REVIEW
from annotator.formats._registry import FORMATS
from annotator.formats._writing import extension_of
from annotator.gui._workspace import Workspace
from annotator.gui.widgets._controls import FLUSH, button, row
from annotator.gui.widgets._forms import (
    Dialog,
    action_buttons,
    choice_box,
    choose,
    fit,
    name_fields,
)
from annotator.gui.widgets._messages import confirm, plain_label
from annotator.review.team._exporting import export_set
from annotator.store._records import Role, StoredDocument

_FIRST = ("conllu", "xlsx", "csv", "csv-semicolons", "tsv")


def _takes_columns(name: str | None) -> bool:
    return name in FORMATS and REVIEW in FORMATS[name].holds


def ask_export(workspace: Workspace, parent: QWidget) -> None:
    if not list(workspace.project.documents):
        workspace.hinted.emit(tr("There is no text yet. Import a corpus first."))
        return
    ExportDialog(workspace, parent).open()


class ExportDialog(Dialog):
    def __init__(self, workspace: Workspace, parent: QWidget | None) -> None:
        super().__init__(parent, tr("Export"), workspace.closing)
        self.workspace, self._project = workspace, workspace.project
        self._chosen: str | None = None
        self._wants_evidence: bool | None = None  # until the user says
        self._scopes = self._find_scopes()
        self.scope = choice_box((label, label) for label in self._scopes)
        self.format = choice_box()
        self.separate = QCheckBox(tr("A &folder, with a file for each document"))
        self.verified_only = QCheckBox(tr("Only sentences that are &verified throughout"))
        self.evidence = QCheckBox(tr("Include the &evidence and other details of the review"))
        self.path, self._suggested = QLineEdit(), ""
        self.browse = button(tr("&Browse…"), self._browse)
        self.remark = plain_label(wrap=True)
        buttons, self.export_button = action_buttons(self, tr("E&xport"))
        form = QFormLayout(self)
        place = QWidget()
        place.setFocusProxy(self.path)
        row(self.path, self.browse, on=place, margins=FLUSH)
        form.addRow(tr("&Save as"), place)
        self.path.setAccessibleName(tr("&Save as").replace("&", ""))
        form.addRow(tr("&Documents"), self.scope)
        project = self._project
        sets = [(tr("The adjudicated set"), ""), *((name, name) for name in project.team.people)]
        self.whose = choice_box(sets)
        is_assigned = any(project.person in each for each in project.team.assignments.values())
        choose(self.whose, project.person if is_assigned else "")
        form.addRow(tr("&Whose"), self.whose)
        form.setRowVisible(self.whose, bool(project.team.assignments))
        form.addRow(tr("F&ormat"), self.format)
        for box in (self.separate, self.verified_only, self.evidence):
            form.addRow("", box)
        form.addRow(self.remark)
        form.addRow(buttons)
        name_fields(form)
        self.scope.currentIndexChanged.connect(self._scope_chosen)
        self.separate.toggled.connect(self._offer_formats)
        self.format.activated.connect(self._format_chosen)
        self.format.currentIndexChanged.connect(self._update)
        self.evidence.toggled.connect(self._evidence_chosen)
        self.path.textEdited.connect(self._follow_extension)
        self._scope_chosen()
        self.path.setFocus()
        self.path.selectAll()
        fit(self, 640)

    def _scope_chosen(self) -> None:
        self.separate.setChecked(len(self.documents()) > 1)
        self._offer_formats()

    def _find_scopes(self) -> dict[str, list[StoredDocument]]:
        documents, current = self._project.documents, self.workspace.session.cursor.sentence
        reviewed, everything = documents.with_role(Role.REVIEW), list(documents)
        scopes = {}
        if reviewed and len(reviewed) < len(everything):
            scopes[tr("Those to review ({count})", count=len(reviewed))] = reviewed
        scopes[tr("All ({count})", count=len(everything))] = everything
        if current and len(everything) > 1:
            document = documents[current.document_id]
            scopes[tr("Only {name}", name=document.name)] = [document]
        return scopes

    def documents(self) -> list[StoredDocument]:
        return self._scopes[self.scope.currentData()]

    def _own_format(self) -> str | None:
        formats = {document.format for document in self.documents()}
        writable = {name for name, format in FORMATS.items() if format.writable}
        return formats.pop() if len(formats) == 1 and formats <= writable else None

    def _offer_formats(self) -> None:
        own, earlier = self._own_format(), self._chosen
        with QSignalBlocker(self.format):
            self.format.clear()
            if self.separate.isChecked():
                self.format.addItem(tr("Each as it was imported"), None)
            for name in dict.fromkeys([*_FIRST, *FORMATS]):
                format = FORMATS[name]
                if format.writable and (format.from_any or name == own):
                    self.format.addItem(tr(format.title), name)
            usual = (
                None
                if self.separate.isChecked()
                else own
                if own not in (None, "text")
                else "conllu"
            )
            choose(
                self.format, earlier if earlier and self.format.findData(earlier) >= 0 else usual
            )
        self._update()

    def _format_chosen(self) -> None:
        self._chosen = self.format.currentData()

    def _evidence_chosen(self, is_wanted: bool) -> None:
        self._wants_evidence = is_wanted
        self._describe()

    def _follow_extension(self, text: str) -> None:
        """A typed extension asks for one file, in that format."""
        suffix = Path(text).suffix.lower()
        names = [name for name, format in FORMATS.items() if suffix in format.extensions]
        names += ["text"] * (suffix == ".txt")
        preferred = (self.format.currentData(), self._own_format(), *names)
        offered = (name for name in preferred if name in names and self.format.findData(name) >= 0)
        if name := next(offered, None):
            self._chosen = name
            self.separate.setChecked(False)
            choose(self.format, name)

    def _writes_tables(self) -> bool:
        to = self.format.currentData()
        return any(_takes_columns(to or each.format) for each in self.documents())

    def _describe(self) -> None:
        to = self.format.currentData()
        kept = to is None or (to == self._own_format() and len(self.documents()) == 1)
        if self.evidence.isChecked() and self._writes_tables():
            remark = tr("Each word gets three more columns: status, evidence and note.")
        elif kept and to != "text":
            remark = tr("Whatever you did not edit is written exactly as it was imported.")
        else:
            remark = tr("You will be told of anything that this format cannot hold.")
        self.remark.setText(remark)

    def _update(self) -> None:
        to, documents, project = self.format.currentData(), self.documents(), self._project
        self.evidence.setEnabled(to in ("conllu", None) or _takes_columns(to))
        # A table that goes back in its own layout gains no columns unasked.
        is_new_table = _takes_columns(to) and all(each.format != to for each in documents)
        is_wanted = is_new_table if self._wants_evidence is None else self._wants_evidence
        with QSignalBlocker(self.evidence):
            self.evidence.setChecked(is_wanted and self.evidence.isEnabled())
        self._describe()
        extension = "" if self.separate.isChecked() else extension_of(FORMATS[to])
        typed = Path(self.path.text())
        if self.path.text() == self._suggested:
            name = Path(documents[0].name).name if len(documents) == 1 else project.name
            self._suggested = str(project.folder / f"{name}-tagged{extension}")
            self.path.setText(self._suggested)
        elif typed.suffix and (not extension or typed.suffix.lower() not in FORMATS[to].extensions):
            self.path.setText(str(typed.with_suffix(extension)))

    def _browse(self) -> None:
        if self.separate.isChecked():
            name = QFileDialog.getExistingDirectory(self, tr("Export"), self.path.text())
        else:
            unasked = QFileDialog.Option.DontConfirmOverwrite  # `accept` asks
            name, _ = QFileDialog.getSaveFileName(
                self, tr("Export"), self.path.text(), options=unasked
            )
        if name:
            self.path.setText(name)
            if not self.separate.isChecked():
                self._follow_extension(name)

    def _target(self) -> Path | None:
        path = self._project.folder / Path(self.path.text().strip()).expanduser()
        separate = self.separate.isChecked()
        if not separate and not path.suffix and not path.is_dir():
            path = path.with_suffix(extension_of(FORMATS[self.format.currentData()]))
        if not self.path.text().strip() or not path.parent.is_dir():
            self.remark.setText(tr("Type a file name in a folder that exists, or click Browse."))
        elif path.exists() and path.is_dir() != separate:
            self.remark.setText(tr("{path} is already there. Choose another name.", path=path))
        elif not path.exists() or (separate and not any(path.iterdir())):
            return path
        elif separate:
            question = tr("Files in {path} with the documents' names will be replaced.", path=path)
            return path if confirm(self, question, tr("Replace")) else None
        elif confirm(self, tr("{path} already exists.", path=path), tr("Replace")):
            return path
        return None

    def accept(self) -> None:
        try:
            path = self._target()
            if path and self.separate.isChecked() and path.suffix:
                path.mkdir(exist_ok=True)  # or its name would be taken for a file's
        except (OSError, RuntimeError, ValueError) as error:
            self.remark.setText(str(error))
            return
        if path is None:
            return
        workspace, to, documents = self.workspace, self.format.currentData(), self.documents()
        verified_only = self.verified_only.isChecked()
        evidence = self.evidence.isEnabled() and self.evidence.isChecked()
        tables = self._writes_tables()

        owner = self.whose.currentData() if self._project.team.assignments else None

        def work(progress: Progress) -> list[str]:
            return export_set(
                self._project,
                owner,
                path,
                to,
                among={each.id for each in documents},
                verified_only=verified_only,
                evidence=evidence,
                review_columns=evidence and tables,
                progress=progress,
            )

        def done(warnings: list[str]) -> None:
            if (
                _takes_columns(to)
                and (lost := tr("Only CoNLL-U holds evidence and notes.")) in warnings
            ):
                warnings[warnings.index(lost)] = tr(
                    "Evidence and notes were left out. To have them, tick “Include the evidence”."
                )
            exported = tr("Exported to {path}.", path=path)
            (workspace.warned if warnings else workspace.hinted).emit(
                " ".join([exported, *warnings])
            )

        workspace.jobs.start(f"export {path}", work, done, title=tr("Exporting"), irrevocable=True)
        super().accept()
