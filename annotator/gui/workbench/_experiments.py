"""The experiments page: taggers side by side on the project's verified text."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QSpinBox,
    QWidget,
)

from annotator._i18n import tr
from annotator.analysis._experiments import Merge
from annotator.analysis._report import Exhibit
from annotator.analysis._scores import WATCHED_WORDS
from annotator.corpus._layers import NORM
from annotator.corpus._model import word_key
from annotator.gui._workspace import Workspace
from annotator.gui.metadata._filter_box import FilterBox
from annotator.gui.widgets._controls import button, row
from annotator.gui.widgets._forms import Choice
from annotator.gui.widgets._messages import plain_label, plain_tooltip
from annotator.gui.workbench._exhibits import ExhibitsView
from annotator.gui.workbench._lines import tag_as_listed
from annotator.gui.workbench._page import WorkbenchPage
from annotator.review._events import Event
from annotator.review._layers import SessionLayer
from annotator.review.workbench._experimenting import Experiment, run_experiment
from annotator.taggers._registry import TAGGERS, listed_taggers, title_of


class ExperimentsPage(WorkbenchPage):
    def __init__(self, workspace: Workspace, layer: SessionLayer) -> None:
        super().__init__(workspace, layer)
        self.taggers = QListWidget()
        self.taggers.setAccessibleName(tr("Taggers"))
        for name in listed_taggers():
            item = QListWidgetItem(f"{title_of(name)} ({name})", self.taggers)
            item.setData(Qt.ItemDataRole.UserRole, name)
            item.setToolTip(plain_tooltip(tr(TAGGERS[name].summary)))
            checked = name in ("baseline", self.session.trainer.choice[0])
            item.setCheckState(Qt.CheckState.Checked if checked else Qt.CheckState.Unchecked)
        self.scheme = Choice(
            tr("Score on"),
            {
                "dev": tr("A tenth, for trials (dev)"),
                "test": tr("A tenth, for the final test"),
                "folds": tr("Each part (fold) in turn"),
                "held-out": tr("Held-out documents"),
            },
        )
        self.folds = QSpinBox(minimum=2, maximum=20, value=5)
        self.seed = QSpinBox(maximum=999_999)
        self.words = QLineEdit(" ".join(self.layer.tagset.watch or WATCHED_WORDS))
        self.curves = QCheckBox(tr("Learning curves"))
        self.merge_tags = QLineEdit(placeholderText=tr("such as {example}", example="WPRO C"))
        self.merge_tags.setToolTip(tr("What if these tags were one? Put spaces between them."))
        self.merge_words = QLineEdit(placeholderText=tr("such as {example}", example="que"))
        self.merge_words.setToolTip(
            tr("Merge the tags only on these words; with no tags named, all that they have.")
        )
        self.where, self.scored = FilterBox(workspace), FilterBox(workspace)
        self.run_button = button(tr("Run the experiment"), self.start)
        empty = tr("Tick some taggers and run the experiment. Only verified text is used.")
        if layer.name == NORM:
            empty = tr("Run the experiment to score the model of spelling on the verified text.")
        self.results = ExhibitsView(self, empty)
        self._captions: list[QWidget] = []
        self.body.addLayout(row(self._form(), (self.results, 1)))
        workspace.follow(self, Event.STRUCTURE, self._show_captions, now=True)

    def _show_captions(self) -> None:
        for caption in self._captions:
            caption.setVisible(bool(self.project.metadata.fields))

    def _form(self) -> QWidget:
        panel = QWidget()
        panel.setFixedWidth(34 * self.fontMetrics().horizontalAdvance("n"))
        form = QFormLayout(panel)
        form.setContentsMargins(0, 0, 6, 0)
        form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
        form.addRow(self.taggers)
        self.scheme.setMinimumContentsLength(22)
        for label, field in (
            (tr("Score on"), self.scheme),
            (tr("Parts (folds)"), self.folds),
            (tr("Seed"), self.seed),
            (tr("Words"), self.words),
            (tr("Merge tags"), self.merge_tags),
            (tr("on words"), self.merge_words),
        ):
            field.setAccessibleName(label)
            form.addRow(label, field)
        for label, box in (
            (tr("Use the texts where"), self.where),
            (tr("But score on those where"), self.scored),
        ):
            box.line.setAccessibleName(label)
            form.addRow(caption := plain_label(label))
            form.addRow(box)
            self._captions.append(caption)
        form.addRow(self.curves)
        form.addRow(self.run_button)
        for of_taggers in (
            self.taggers,
            self.words,
            self.merge_tags,
            self.merge_words,
            self.curves,
        ):
            form.setRowVisible(of_taggers, self.layer.name != NORM)
        self.folds.setEnabled(False)
        self.scheme.currentIndexChanged.connect(
            lambda: self.folds.setEnabled(self.scheme.value == "folds")
        )
        return panel

    def findings(self) -> list[Exhibit]:
        return self.results.exhibits

    def start(self) -> None:
        if not (self.where.apply() and self.scored.apply()):
            return
        items = map(self.taggers.item, range(self.taggers.count()))
        merge = Merge(
            tuple(tag_as_listed(self.layer.tagset, tag) for tag in self.merge_tags.text().split()),
            tuple(word_key(self.merge_words.text()).split()),
        )
        experiment = Experiment(
            [
                item.data(Qt.ItemDataRole.UserRole)
                for item in items
                if item.checkState() == Qt.CheckState.Checked
            ],
            self.scheme.value,
            self.folds.value(),
            self.seed.value(),
            self.words.text().split(),
            self.curves.isChecked(),
            merge if merge != Merge() else None,
            self.where.value,
            self.scored.value,
        )
        work = self.compute(run_experiment, experiment)
        self.say("")
        self.run("experiment", work, self.results.show_exhibits, tr("Experimenting"))
