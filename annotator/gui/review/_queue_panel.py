"""Choosing how to work, straight through or down a queue, and what gets flagged."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem, QWidget

from annotator._i18n import number, tr
from annotator.corpus._model import word_key
from annotator.gui._workspace import Workspace
from annotator.gui.attention._flag_controls import FlagControls
from annotator.gui.attention._target_box import TargetBox, looks_to_go
from annotator.gui.metadata._filter_box import FilterBox
from annotator.gui.widgets._controls import RIGHT, fill, line_edit, shape_as_list, stack
from annotator.gui.widgets._messages import plain_tooltip, section_title
from annotator.review._events import Event
from annotator.review._navigation import DISPUTES
from annotator.review.attention._queue import CHOSEN, LISTED, Kind, QueueFilter
from annotator.store._team import Duty


class QueuePanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._session = workspace, workspace.session
        self._navigator = workspace.navigator
        self._filters: list[QueueFilter | None] = []
        self.ways = shape_as_list(QTreeWidget(), tr("Way of working"), (True, False))
        self.ways.itemClicked.connect(self._choose_item)
        self.ways.itemActivated.connect(self._choose_item)
        self.word = line_edit(tr("Word to queue"), tr("Queue another word…"))
        self.word.returnPressed.connect(self._choose_word)
        self.where = FilterBox(workspace)
        self.where.changed.connect(workspace.guarded(self._keep_to_texts))
        self.flags = FlagControls(workspace)
        self.target = TargetBox(workspace)
        layout = stack(
            section_title(tr("Queue")),
            (self.ways, 1),
            self.word,
            self.where,
            on=self,
            margins=(8, 4, 4, 4),
            spacing=4,
        )
        layout.addSpacing(4)
        fill(layout, self.flags, self.target)
        workspace.follow(self, Event.QUEUE | Event.STRUCTURE, self._refresh, now=True)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _refresh(self) -> None:
        self._list_ways()
        to_target = self._navigator.queue == QueueFilter(kind=Kind.TARGET)
        self.flags.setVisible(not to_target)
        self.target.setVisible(to_target)

    def _list_ways(self) -> None:
        survey, queue = self._navigator.survey, self._navigator.queue
        ways: dict[QueueFilter | None, tuple[str, int | str | None]] = {
            None: (tr("Straight through the text"), None),
        }
        for kind, title in (
            (Kind.FLAGGED, tr("All flagged")),
            (Kind.TARGET, tr("To a target")),
            (Kind.UNKNOWN, tr("Unknown words")),
            (Kind.UNSURE, tr("Unsure")),
            (Kind.NOTED, tr("With notes")),
            (Kind.CONFLICTS, tr("Conflicts")),
        ):
            count: int | str | None = survey.by_kind[kind] if survey else None
            if survey and kind is Kind.TARGET:
                count = looks_to_go(survey.forecast, self._session.project.preferences.target)
            if count or kind not in (*LISTED, Kind.CONFLICTS) or queue == QueueFilter(kind=kind):
                ways[QueueFilter(kind=kind)] = (title, count)
        if (chosen := self._navigator.chosen).left or queue == CHOSEN:
            ways[CHOSEN] = (chosen.title, chosen.left)
        team = self._session.project.team
        if team.assignments and team.duty is not Duty.ANNOTATOR:
            left = self._navigator.hearing.left if queue == DISPUTES else None
            ways[DISPUTES] = (tr("To adjudicate"), left)
        checks, failing = self._navigator.checks, QueueFilter(kind=Kind.CHECKS)
        if checks.applies or queue == failing:
            count = checks.count(self._navigator.where)
            if checks.is_survey_owed and self.isVisible():
                checks.survey(quietly=True)
            ways[failing] = (tr("Failed checks"), count)
        watch = self._session.tagset.watch
        confused = {
            word for each in self._session.layers.flags().values() for word in each.confused
        }
        learned = sorted(confused.difference(watch))
        for word in [
            *watch,
            *learned,
            *([queue.word] if queue and queue.word else []),
        ]:
            count = survey.by_word[word] if survey else None
            if count or word in watch or (queue and queue.word == word):
                ways[QueueFilter(word)] = (word, count)
        if list(ways) != self._filters:
            self._filters = list(ways)
            self.ways.clear()
            self.ways.addTopLevelItems([QTreeWidgetItem() for _ in ways])
        for row, (way, (title, count)) in enumerate(ways.items()):
            item = self.ways.topLevelItem(row)
            assert item is not None
            item.setText(0, title)
            item.setToolTip(0, plain_tooltip(title) * (way == CHOSEN))
            item.setText(1, number(count) if isinstance(count, int) else count or "")
            item.setTextAlignment(1, RIGHT)
            item.setFirstColumnSpanned(way is None)
            if way == queue and not self.ways.hasFocus():
                self.ways.setCurrentItem(item)

    def _keep_to_texts(self) -> None:
        self._navigator.keep_to(self.where.value)

    def _choose_item(self, item: QTreeWidgetItem) -> None:
        self._workspace.work_on(self._filters[self.ways.indexOfTopLevelItem(item)])

    def _choose_word(self) -> None:
        if word := word_key(self.word.text().strip()):
            self.word.clear()
            self._workspace.work_on(QueueFilter(word))
