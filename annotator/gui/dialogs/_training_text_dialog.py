"""Choosing by their metadata the texts that the model learns from."""

from PySide6.QtWidgets import QWidget

from annotator._i18n import tr
from annotator.gui._workspace import Workspace
from annotator.gui.metadata._filter_box import FilterBox
from annotator.gui.widgets._controls import stack
from annotator.gui.widgets._forms import Dialog, action_buttons, fit
from annotator.gui.widgets._messages import plain_label
from annotator.review.learning._training_text import (
    TRAINED_ROLES,
    set_training_filter,
)


class TrainingTextDialog(Dialog):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent, tr("Texts to train on"))
        self._workspace, self._project = workspace, workspace.project
        about = tr(
            "The tagger learns only from the texts that pass this filter, for everyone"
            " on the project. Corrections in other texts are kept, but teach it nothing."
            " Leave it empty to learn from all."
        )
        self.where = FilterBox(workspace)
        self.passing = plain_label(quiet=True)
        buttons, _ = action_buttons(self, tr("Train"))
        stack(plain_label(about, wrap=True), self.where, self.passing, None, buttons, on=self)
        self.where.changed.connect(self._count)
        self.where.set_text(self._project.settings.training_where)
        self._count()
        fit(self, 480)

    def _count(self) -> None:
        metadata, trained = (
            self._project.metadata,
            self._project.documents.with_role(*TRAINED_ROLES),
        )
        texts = [text for document in trained for text in metadata.texts(document.id)]
        passing = sum(self.where.value.passes(text.fields) for text in texts)
        self.passing.setText(tr("Texts: {count} of {total}.", count=passing, total=len(texts)))

    def accept(self) -> None:
        if not self.where.apply():
            return
        if self.where.value.text != self._project.settings.training_where:
            with self._workspace.guard():
                set_training_filter(self._project, self.where.value)
                self._workspace.session.trainer.refit()
        super().accept()
