"""A window on the variable-length model: its context trees, and how it tagged the current word."""

from collections.abc import Sequence
from operator import methodcaller
from typing import TYPE_CHECKING

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialogButtonBox,
    QHeaderView,
    QStackedLayout,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from annotator._i18n import number, percent, tr, tr_count
from annotator._progress import Progress
from annotator.gui._workspace import Workspace
from annotator.gui.widgets._controls import (
    FLUSH,
    RIGHT,
    as_table,
    bring_forward,
    panel,
    row,
    stack,
    timer,
)
from annotator.gui.widgets._forms import Dialog
from annotator.gui.widgets._messages import plain_label, plain_tooltip
from annotator.review._events import Event, Notice

if TYPE_CHECKING:
    from annotator.taggers.markov._inspection import Forest

_NODE = Qt.ItemDataRole.UserRole
_SEEN, _GAIN, _OUTCOMES = 1, 2, 3
_OUTCOMES_IN_ROW, _OUTCOMES_IN_TOOLTIP = 4, 20
_PAUSE_MS = 150
_TREES_JOB, _TRAIL_JOB = "context trees", "context trail"


def open_context_tree(workspace: Workspace, parent: QWidget | None) -> QWidget:
    """Show the workspace's one such window."""
    shown = parent.findChildren(ContextTreeDialog) if parent else []
    mine = (each for each in shown if each.workspace is workspace and each.isVisible())
    dialog = next(mine, None) or ContextTreeDialog(workspace, parent)
    bring_forward(dialog)
    return dialog


class ContextTreeDialog(Dialog):
    def __init__(self, workspace: Workspace, parent: QWidget | None) -> None:
        super().__init__(parent, tr("Context tree"), workspace.closing)
        self.workspace, session = workspace, workspace.session
        self._trainer, self._cursor = session.trainer, session.cursor
        self._forest: Forest | None = None
        self._open = True
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(860, 600)

        self.notice = plain_label(tr("Reading the model…"), wrap=True, quiet=True)
        self.notice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages = QStackedLayout()
        self._pages.addWidget(self.notice)
        self._pages.addWidget(self._build_page())
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        stack((self._pages, 1), buttons, on=self)

        self._pause = timer(self, _PAUSE_MS, self._load_trail)
        workspace.changed.connect(self._follow)
        self._load_trees()

    def _build_page(self) -> QWidget:
        self.chooser = QComboBox()
        self.chooser.setAccessibleName(tr("Context tree"))
        self.chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.chooser.currentIndexChanged.connect(self._show_tree)
        self.summary = plain_label(wrap=True, quiet=True)
        self.tree = QTreeWidget()
        self.tree.setUniformRowHeights(True)
        self.tree.setStyleSheet("QTreeView::item { padding: 1px 8px; }")
        self.tree.setAccessibleName(tr("Contexts"))
        as_table(self.tree, [tr("Context"), tr("Seen"), tr("Gain"), tr("The word's tag")])
        header = self.tree.headerItem()
        header.setToolTip(
            _GAIN, plain_tooltip(tr("How much better than its shorter context this one predicts"))
        )
        for column in (_SEEN, _GAIN):
            header.setTextAlignment(column, Qt.AlignmentFlag.AlignRight)
        self.tree.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.tree.itemExpanded.connect(self._fill)
        self.trail = plain_label(wrap=True)
        self.trail.setAccessibleName(tr("How the current word was tagged"))
        self.trail.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)

        top = row(self.chooser, (self.summary, 1))
        return panel(top, (self.tree, 1), self.trail, margins=FLUSH)

    def done(self, result: int) -> None:
        if self._open:
            self._open = False
            self._pause.stop()
            self.workspace.changed.disconnect(self._follow)
            for job in (_TREES_JOB, _TRAIL_JOB):
                self.workspace.jobs.cancel(job)
        super().done(result)

    def _follow(self, notice: Notice) -> None:
        if notice.what & Event.MODEL or (notice.what & Event.EDITED and self._forest is None):
            self._load_trees()
        elif notice.what & (Event.CURSOR | Event.EDITED):
            self._pause.start()

    def _load_trees(self) -> None:
        live = self._trainer.live

        def work(progress: Progress) -> "Forest | None":
            has_trees = live is not None and hasattr(live.tagger, "context_trees")
            forest = live.ask(methodcaller("context_trees")) if live and has_trees else None
            if forest:
                forest.prepare()
            return forest

        self.workspace.jobs.start(_TREES_JOB, work, self._show_forest)

    def _show_forest(self, forest: "Forest | None") -> None:
        self._forest = forest
        self._pages.setCurrentIndex(forest is not None)
        if forest is None:
            waiting = self._trainer.choice[0] == "vlmm"
            self.notice.setText(
                tr("The tree appears here once this tagger has been trained on some verified text.")
                if waiting
                else tr(
                    "This tagger has no context tree to show. Choose the tagger “Variable-length"
                    " Markov”."
                )
            )
            return
        chosen = self.chooser.currentText()
        with QSignalBlocker(self.chooser):
            self.chooser.clear()
            for root in forest.roots():
                self.chooser.addItem(forest.title(root), root)
            self.chooser.setCurrentIndex(max(self.chooser.findText(chosen), 0))
        self._show_tree()
        self._load_trail()

    def _show_tree(self) -> None:
        assert self._forest is not None
        root = self.chooser.currentData()
        sizes = self._forest.sizes(root)
        self.summary.setText(
            tr_count(
                sum(sizes),
                "{count} context. By length: {sizes}",
                "{count} contexts. By length: {sizes}",
                sizes=" · ".join(f"{at}: {number(size)}" for at, size in enumerate(sizes, 1)),
            )
        )
        self.tree.clear()
        top = self._item(root)
        self.tree.addTopLevelItem(top)
        top.setExpanded(True)

    def _fill(self, item: QTreeWidgetItem) -> None:
        if self._forest is not None and not item.childCount():
            item.addChildren(list(map(self._item, self._forest.longer(item.data(0, _NODE)))))

    def _item(self, node: int) -> QTreeWidgetItem:
        assert self._forest is not None
        context = self._forest.context(node)
        item = QTreeWidgetItem(
            [
                context.pattern,
                number(context.seen),
                number(context.gain, 1) if context.tags else "",
                "   ".join(_shares(context.outcomes[:_OUTCOMES_IN_ROW])),
            ]
        )
        item.setData(0, _NODE, node)
        tooltip = "\n".join(_shares(context.outcomes[:_OUTCOMES_IN_TOOLTIP]))
        item.setToolTip(_OUTCOMES, plain_tooltip(tooltip))
        for column in (_SEEN, _GAIN):
            item.setTextAlignment(column, RIGHT)
        if self._forest.longer(node):
            item.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)
        return item

    def _load_trail(self) -> None:
        live, sentence = self._trainer.live, self._cursor.sentence
        if self._forest is None or live is None or sentence is None:
            self.trail.setText(tr("Move to a word in the text to see which contexts it used."))
            return
        words, token = list(sentence.words), self._cursor.token

        def work(progress: Progress) -> list[str]:
            return live.ask(lambda tagger: tagger.trail(words, token)) or []

        def show(steps: list[str]) -> None:
            title = tr("Current word: {word}", word=words[token])
            self.trail.setText("\n".join([title, *steps]))

        self.workspace.jobs.start(_TRAIL_JOB, work, show)


def _shares(outcomes: Sequence[tuple[str, float]]) -> list[str]:
    return [f"{tag} {percent(share, 0)}" for tag, share in outcomes]
