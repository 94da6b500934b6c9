"""The import dialog: what was detected, a preview, and the choices, before anything is stored."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFileDialog, QFormLayout, QPlainTextEdit, QWidget

from annotator._errors import InputError
from annotator._i18n import first_of, tr
from annotator._progress import Progress
from annotator.corpus._known_tagsets import known_tagsets, recognise_tagset
from annotator.corpus._model import Document, Sentence
from annotator.corpus._tagset import Tagset
from annotator.formats._choices import ChoicesReport, ImportChoices, apply_choices, read_tag_table
from annotator.formats._reading import ReadOptions, read_paths, telling
from annotator.formats.detection._doubt import AmbiguousInput
from annotator.formats.preview._survey import FileSurvey, survey
from annotator.gui._workspace import Workspace
from annotator.gui.dialogs._import_preview import (
    ADD,
    KEEP,
    SKIP,
    OutsideTags,
    SentencePreview,
    consequence,
    summary,
)
from annotator.gui.dialogs._import_reading import ReadingFields, detected
from annotator.gui.layers._import_fields import LayerFields
from annotator.gui.merging._preview import propose_update
from annotator.gui.widgets._controls import button, line_edit, row, stack
from annotator.gui.widgets._forms import Dialog, action_buttons, choice_box, choose, name_fields
from annotator.gui.widgets._messages import describe_failure, plain_label, refusals_to
from annotator.review.transfer import _importing
from annotator.store._records import Role

_NOTES_SHOWN = 3


class ImportDialog(Dialog):
    def __init__(self, workspace: Workspace, paths: list[Path], parent: QWidget | None) -> None:
        super().__init__(parent, tr("Import"), workspace.closing)
        self.workspace, self.paths = workspace, paths
        self.found: FileSurvey | None = None
        self._project_tagset = workspace.project.tagset()
        self._table: dict[str, str | None] = {}
        self._surveyed: object = None
        self._job = f"survey {id(self)}"
        self._open, self._standing_chosen, self._import_when_read = True, False, False
        self._make_fields()
        self._lay_out()
        self._survey()

    def _make_fields(self) -> None:
        detect = (tr("Detect"), None)
        self.standing = choice_box(
            [
                (tr("Gold: its tags are right"), "gold"),
                (tr("Suggested: its tags need review"), "suggested"),
                (tr("Untagged: ignore any tags"), "untagged"),
            ]
        )
        self.role = choice_box(
            [
                (tr("Automatic: to review, unless all verified"), None),
                (tr("To review"), Role.REVIEW.value),
                (tr("Training only"), Role.TRAINING.value),
                (tr("Held out: scored, never trained on"), Role.HELD_OUT.value),
            ]
        )
        self._shipped = known_tagsets()
        self.tagset = choice_box([detect, *((t.title, name) for name, t in self._shipped.items())])
        self.collapse = QCheckBox(tr("One tag for all &punctuation"))
        self.punctuation = line_edit(tr("The tag for all punctuation"), "")
        self.table_button = button(tr("Choose a ta&ble…"), self._choose_table)
        self.for_all = choice_box(
            [
                (tr("Keep them"), KEEP),
                (tr("Add them to the tagset"), ADD),
                (tr("Skip their sentences"), SKIP),
            ]
        )
        self.preview, self.outside = SentencePreview(), OutsideTags()
        self.summary, self.message = plain_label(wrap=True), plain_label(wrap=True)
        self.help = plain_label(consequence("gold"), wrap=True)
        self.message.setStyleSheet("font-weight: bold")
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.notes.setMaximumHeight(90)
        self.notes.setAccessibleName(tr("What was skipped or left out"))
        self.tagset.currentIndexChanged.connect(self._show_tags)
        self.standing.currentIndexChanged.connect(self._standing_changed)
        self.collapse.toggled.connect(self._collapse_toggled)
        self.punctuation.textEdited.connect(self._survey)

    def _lay_out(self) -> None:
        form = self.form = QFormLayout()
        form.addRow(tr("Import &as"), self.standing)
        form.addRow(tr("&Role"), self.role)
        form.addRow(tr("Tag&set"), self.tagset)
        self.reading = ReadingFields(form)
        self.reading.changed.connect(self._survey)
        self.layers = LayerFields(form, self.workspace.session.layers)
        form.addRow(self.collapse)
        form.addRow("", self.punctuation)
        form.addRow(tr("Convert tags"), self.table_button)
        form.addRow(tr("Tags &outside the set"), self.for_all)
        name_fields(form)
        form.setRowVisible(self.tagset, not self._project_tagset.tags)
        for field in (self.punctuation, self.for_all):
            form.setRowVisible(field, False)
        self.outside.hide()
        self.notes.hide()
        views = stack(self.reading.question, self.reading.columns, (self.preview, 1), self.outside)
        names = first_of([path.name for path in self.paths], 4)
        buttons, self.import_button = action_buttons(self, tr("&Import"))
        self.update_button = buttons.addButton(
            tr("&Update instead…"), buttons.ButtonRole.ActionRole
        )
        self.update_button.clicked.connect(self._update_instead)
        self.update_button.hide()
        top = plain_label(names, wrap=True), self.summary
        stack(
            *top, (row(form, (views, 1)), 1), self.help, self.message, self.notes, buttons, on=self
        )
        self.standing.setFocus()
        self.resize(980, 560)

    def _target_tagset(self) -> Tagset | None:
        if self._project_tagset.tags:
            return self._project_tagset
        if name := self.tagset.currentData():
            return self._shipped[name]
        counts = self.found.tag_tokens if self.found else None
        return recognise_tagset(counts) if counts else None

    def options(self) -> ReadOptions:
        return self.reading.options(self._target_tagset(), self.found)

    def _conversions(self) -> ImportChoices:
        mark = "".join(self.punctuation.text().split()) if self.collapse.isChecked() else ""
        return ImportChoices(self._table, mark or None)

    def choices(self) -> ImportChoices:
        for_all, tagset = self.for_all.currentData(), self._target_tagset()
        skip = frozenset(self.outside.with_action(SKIP, for_all))
        choices = replace(self._conversions(), mapping=self.outside.mapping(), skip=skip)
        if for_all == SKIP and tagset and self.found and not self.found.complete:
            # Tags beyond the part that was surveyed are skipped too.
            known = (set(tagset.tags) | set(self.found.tag_tokens)) - skip
            return replace(choices, known=known, skip_outside=not tagset.open_ended)
        return choices

    def _survey(self) -> None:
        options, choices, jobs = self.options(), self._conversions(), self.workspace.jobs
        token = self._surveyed = (options, choices)
        self._reading = True
        self.summary.setText(tr("Reading…"))
        self.message.clear()
        self.import_button.setEnabled(True)

        def current() -> bool:
            return self._open and self._surveyed is token

        def sampled(sample: list[Sentence]) -> None:
            jobs.post(lambda: self._show_sample(sample) if current() else None)

        jobs.start(
            self._job,
            lambda progress: survey(self.paths, options, choices, progress, sampled),
            lambda found: self._show(found) if current() else None,
            failed=lambda error: self._refuse(error) if current() else None,
        )

    def _refuse(self, error: Exception) -> None:
        self._reading = self._import_when_read = False
        self.found = None
        self.preview.clear()
        self.outside.hide()
        self.notes.hide()
        self.reading.show_failure(error)
        if isinstance(error, AmbiguousInput):
            self.summary.setText(tr("It can be read in two ways. Choose one to see it."))
        else:
            self.summary.setText(
                tr("Mend this, or tick the box that skips broken sentences.")
                if isinstance(error, InputError) and error.skippable
                else tr("Nothing can be imported until this is mended.")
            )
            self.message.setText(describe_failure(error))
        self.import_button.setEnabled(False)

    def _show_sample(self, sample: list[Sentence]) -> None:
        self.preview.show_sentences(sample, self.standing.currentData() != "untagged")

    def _show(self, found: FileSurvey) -> None:
        self.found, self._reading = found, False
        self.reading.show_found(found)
        self.layers.show_found(found)
        if not self._standing_chosen:
            choose(self.standing, "gold" if found.tag_tokens else "untagged")
            self._standing_chosen = False
        changed = self._changed(found)
        repeated = [*changed, *self._repeated(found)]
        self.update_button.setVisible(bool(changed))
        (self.update_button if changed else self.import_button).setDefault(True)
        few = len(found.notes) <= _NOTES_SHOWN
        self.message.setText("\n".join([*repeated[:_NOTES_SHOWN], *(found.notes if few else ())]))
        self.notes.setPlainText("\n".join(found.notes))
        self.notes.setVisible(not few)
        self.import_button.setText(tr("&Import again") if repeated else tr("&Import"))
        self._show_tags()
        if self._import_when_read and not self._reading:
            self._import_when_read = False
            if not repeated:
                self._import(seen=[])

    def _changed(self, found: FileSurvey) -> list[str]:
        documents = list(self.workspace.project.documents)
        digests, names = {d.digest for d in documents}, {Path(d.name).name for d in documents}
        return [
            tr(
                "The project has another version of {name}. An update keeps the work on it; "
                "an import would add a second document.",
                name=Path(name).stem,
            )
            for name, digest in found.digests
            if digest not in digests and Path(name).stem in names
        ]

    def _update_instead(self) -> None:
        parent = self.parentWidget() or self
        self.reject()
        propose_update(self.workspace, parent, self.paths)

    def _repeated(self, found: FileSurvey) -> list[str]:
        known = {each.digest: each.name for each in self.workspace.project.documents}
        warnings = []
        for name, digest in found.digests:
            if digest in known:
                warnings.append(
                    tr(
                        "{name} has the same content as “{other}”: the project would have this text"
                        " twice.",
                        name=name,
                        other=known[digest],
                    )
                )
            known.setdefault(digest, name)
        return warnings

    def _show_tags(self) -> None:
        can_suggest = self.workspace.session.trainer.can_suggest
        said = [consequence(self.standing.currentData(), can_suggest=can_suggest)]
        if self.layers.holds_spelling:
            said.append(
                tr("The file's modern spellings are learned at once only if you import it as Gold.")
            )
        self.help.setText(" ".join(said))
        if self._surveyed != (self.options(), self._conversions()):
            self._survey()  # the tagset decides how raw text is tokenised
        if self.found is None or self._reading:
            return
        found, tagset = self.found, self._target_tagset()
        tagged = self.standing.currentData() != "untagged"
        if self.tagset.currentData() is None:
            none = tr("None yet: add tags as you go")
            self.tagset.setItemText(0, detected(tagset.title or tagset.name) if tagset else none)
        self._show_sample(found.sample)
        for field in (self.collapse, self.table_button):
            self.form.setRowVisible(field, tagged)
        self.outside.show_tags(found, tagset if tagged else None)
        self.outside.setVisible(bool(self.outside.outside))
        self.form.setRowVisible(self.for_all, bool(self.outside.outside))
        self.summary.setText(summary(found, len(self.outside.outside)))

    def _standing_changed(self) -> None:
        self._standing_chosen = True
        self._show_tags()

    def _collapse_toggled(self, checked: bool) -> None:
        self.form.setRowVisible(self.punctuation, checked)
        if not self.punctuation.text():
            tagset = self._target_tagset() or Tagset("")
            own = [tag for tag in tagset.tags if tagset.in_class(tag, "punctuation")]
            self.punctuation.setText(own[0] if len(own) == 1 else "PUNCT")
        self._survey()

    def _choose_table(self) -> None:
        if self._table:
            self.use_table(None)
            return
        title = tr("A table with an old tag and a new tag on each line")
        if name := QFileDialog.getOpenFileName(self, title, str(self.paths[0].parent))[0]:
            self.use_table(Path(name))

    def use_table(self, path: Path | None) -> None:
        with refusals_to(self.message.setText):
            self._table = read_tag_table(path) if path else {}
            label = tr("Remove the ta&ble") if self._table else tr("Choose a ta&ble…")
            self.table_button.setText(label)
            self._survey()

    def accept(self) -> None:
        if self._reading:  # the defaults and the warnings depend on what is found
            self._import_when_read = True
            return
        if self.found is not None:
            self._import(self.found.notes)

    def _import(self, seen: list[str]) -> None:
        """Remarks that were not `seen`, as on the rest of a long file, are shown afterwards."""
        remarks: list[str] = []
        workspace, paths, options = self.workspace, self.paths, self.options()
        choices, report = self.choices(), ChoicesReport()
        layers, on_demand = self.layers.chosen(), self.layers.not_to_review()
        added = self.outside.with_action(ADD, self.for_all.currentData())
        # The tagset that was on show, and not one recognised afresh from what the choices leave.
        chosen = self.tagset.currentData() or self.outside.outside
        tagset = self._target_tagset() if chosen else None

        def read(progress: Progress) -> Iterator[Document]:
            for document in telling(read_paths(paths, options, progress), remarks.append):
                yield apply_choices(document, choices, report)

        def done(imported: _importing.ImportReport) -> None:
            if on_demand:
                workspace.session.layers.review({*workspace.session.layers.reviewed} - {*on_demand})
            if added:
                workspace.session.add_tags(added)
            report.outside = imported.outside_tagset.copy()
            for tag in added:
                del report.outside[tag]
            unseen = [remark for remark in remarks if remark not in seen]
            unseen[_NOTES_SHOWN:] = ["…"] * (len(unseen) > _NOTES_SHOWN)
            if lines := [*report.lines(), *unseen]:
                workspace.warned.emit(" ".join(lines))

        role = self.role.currentData()
        standing = self.standing.currentData()
        workspace.start_import(read, standing, role and Role(role), tagset, done, layers)
        super().accept()

    def done(self, result: int) -> None:
        self._open = False
        self.workspace.jobs.cancel(self._job)
        super().done(result)
