"""Verbs that the deconjugator deduced but does not know, for the linguist to confirm."""

from PySide6.QtWidgets import QComboBox

from annotator._i18n import tr
from annotator.corpus._model import word_key
from annotator.corpus.verbs._deconjugator import DeducedVerb, deconjugate, is_infinitive
from annotator.gui._workspace import Workspace
from annotator.gui.rules._page import RulesPage
from annotator.gui.widgets._controls import button, row, stack
from annotator.gui.widgets._messages import plain_label, section_title
from annotator.gui.widgets._record_table import Column, RecordTable
from annotator.review._events import Event
from annotator.review.workbench._rules import deduced_verbs


def _forms(verb: DeducedVerb) -> str:
    return ", ".join(form for form, _ in verb.forms.most_common())


class Verbs(RulesPage):
    follows = RulesPage.follows | Event.SUGGESTIONS

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._selected = ""
        self.table: RecordTable[DeducedVerb] = RecordTable(
            tr("Deduced verbs"),
            [
                Column(tr("Infinitive"), lambda each: each.infinitive),
                Column(tr("Tokens"), lambda each: each.forms.total()),
                Column(tr("Forms in the text"), _forms, stretch=True),
            ],
            identity=lambda each: each.infinitive,
        )
        self.table.empty_text = tr("Looking for verbs…")
        self.confirmed: RecordTable[str] = RecordTable(
            tr("The project's verbs"), [Column(tr("Infinitive"), str, stretch=True)]
        )
        self.infinitive = QComboBox(editable=True, minimumContentsLength=18)
        self.infinitive.setAccessibleName(tr("Infinitive"))
        self.infinitive.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.note = plain_label(wrap=True, quiet=True)
        self.confirm_button = button(tr("Confirm"), self._confirm)
        self.dismiss_button = button(tr("Not a verb"), self._dismiss)
        self.restore_button = button(tr("Bring back dismissed"), lambda: self._set_dismissed([]))
        self.remove_button = button(tr("Remove"), self._remove)
        self.table.chosen.connect(self._offer)
        self.confirmed.chosen.connect(lambda verb: self.remove_button.setEnabled(bool(verb)))
        self.dismiss_button.setEnabled(False)
        self.remove_button.setEnabled(False)
        verdicts = self.infinitive, self.confirm_button, self.dismiss_button
        buttons = row(*verdicts, None, self.restore_button)
        left = stack(section_title(tr("Deduced verbs")), (self.table, 1), self.note, buttons)
        title = section_title(tr("The project's verbs"))
        right = stack(title, (self.confirmed, 1), row(None, self.remove_button))
        row((left, 3), (right, 1), on=self)

    def refresh(self) -> None:
        self.confirmed.show_records(
            self.rulebook.settings.verbs, tr("The verbs that you confirm appear here.")
        )
        self.restore_button.setVisible(bool(self.rulebook.settings.dismissed_verbs))
        self.compute(tr("Looking for verbs"), deduced_verbs, done=self._show)

    def _show(self, verbs: list[DeducedVerb]) -> None:
        if "verb" in self.session.tagset.classes:
            reason = tr("No word that is tagged as a verb points to an unknown infinitive.")
        else:
            reason = tr("The tagset does not say which tags are verbs. Give it a class named verb.")
        self.table.show_records(verbs, reason)

    def _offer(self, verb: DeducedVerb | None) -> None:
        self.dismiss_button.setEnabled(verb is not None)
        selected = verb.infinitive if verb else ""
        if selected == self._selected:  # a refresh must not undo what is being typed
            return
        self._selected = selected
        self.infinitive.clear()
        self.note.clear()
        if verb is not None:
            self.infinitive.addItems([verb.infinitive, *verb.alternatives])
            form = verb.forms.most_common(1)[0][0]
            self.note.setText(f"{form} — {deconjugate(form, [verb.infinitive])[0].describe()}")

    def _drop_current(self) -> None:
        self._show([each for each in self.table.rows if each is not self.table.current()])

    def _confirm(self) -> None:
        verb, current = word_key(self.infinitive.currentText().strip()), self.table.current()
        if not is_infinitive(verb):
            self.note.setText(tr("Select a verb, or type an infinitive in -ar, -er, -ir or -por."))
            return
        if current and verb in (current.infinitive, *current.alternatives):
            self._drop_current()
        self._set_confirmed({*self.rulebook.settings.verbs, verb})

    def _remove(self) -> None:
        self._set_confirmed(
            {verb for verb in self.rulebook.settings.verbs if verb != self.confirmed.current()}
        )

    def _set_confirmed(self, verbs: set[str]) -> None:
        with self.workspace.guard():
            self.rulebook.set_verbs(verbs)
            if self.trainer.choice[0] == "tycho":
                self.trainer.refit()
        self.refresh()

    def _dismiss(self) -> None:
        if verb := self.table.current():
            self._drop_current()
            self._set_dismissed([*self.rulebook.settings.dismissed_verbs, verb.infinitive])

    def _set_dismissed(self, verbs: list[str]) -> None:
        self.amend(self.rulebook.set_dismissed_verbs, verbs)
