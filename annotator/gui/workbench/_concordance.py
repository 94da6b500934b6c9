"""The concordance page: search, sort, and retag what was found."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QCheckBox, QTabWidget

from annotator._i18n import number, tr, tr_count
from annotator._progress import Progress
from annotator.analysis._concordance import Order
from annotator.analysis._frequencies import Grouping, label_of
from annotator.analysis._report import Exhibit, write_exhibit
from annotator.corpus._fields import Group
from annotator.corpus._layers import NORM
from annotator.gui._workspace import Workspace
from annotator.gui.widgets._controls import FLUSH, button, fill, line_edit, panel, row
from annotator.gui.widgets._saving import ask_where
from annotator.gui.workbench._counts import CountsPanel
from annotator.gui.workbench._lines import LinesView, Part, tag_as_listed, tag_completer
from annotator.gui.workbench._page import WorkbenchPage
from annotator.gui.workbench._search_form import SearchForm, syntax
from annotator.gui.workbench._spelling_list import SpellingList
from annotator.review._events import Event
from annotator.review._layers import SessionLayer
from annotator.review.operations._decisions import retag
from annotator.review.search._contractions import contractions_in
from annotator.review.search._corpus import ProjectCorpus
from annotator.review.search._corpus_index import Snapshot, snapshot_of
from annotator.review.search._exporting import concordance_table
from annotator.review.search._searching import Found, Search, search_project

_ORDERS: dict[int, Order] = {
    Part.WHERE: "text",
    Part.LEFT: "left",
    Part.WORD: "word",
    Part.TAG: "tag",
    Part.RIGHT: "right",
    Part.REMARK: "confidence",
}
_BY_TAGS: dict[Order, Order] = {"left": "left tags", "right": "right tags"}


def _described(wanted: Search, found: Found) -> str:
    parts = [tr_count(len(found.hits), "{count} line", "{count} lines")]
    if wanted.group:
        grouping, group = wanted.group
        parts.append(f"{grouping.field.name}: {label_of(group)}")
    if found.not_text:
        parts.append(tr("not text, and so not counted: {count}", count=number(found.not_text)))
    return " · ".join(parts)


class ConcordancePage(WorkbenchPage):
    """Retagged lines stay in view until the next search, so that the change can be checked."""

    follows = Event.EDITED | Event.STRUCTURE | Event.SUGGESTIONS | Event.CONFUSION

    def __init__(self, workspace: Workspace, layer: SessionLayer) -> None:
        super().__init__(workspace, layer)
        self._searched: Search | None = None
        self._offered = ""
        self.form = SearchForm(workspace, layer, self.search)
        self.query, self.document = self.form.query, self.form.document
        self.with_tags = QCheckBox(tr("Show and sort by tags"))
        self.modern = QCheckBox(tr("Show modern spelling"))
        self.view = LinesView(workspace, layer, tr("State"), 11)
        self.view.empty_text = syntax()
        self.view.entered.connect(self.view.open_current)
        self.view.lines.tag_typed.connect(self._retag_typed, Qt.ConnectionType.QueuedConnection)
        self.view.selectionModel().selectionChanged.connect(self._describe_selection)
        self.view.lines.modelReset.connect(self._describe_selection)
        self.with_tags.toggled.connect(self.view.show_tags)
        self.modern.toggled.connect(self.view.show_modern)
        self.spellings = SpellingList()
        self.spellings.chosen.connect(self._choose_spelling)
        header = self.view.horizontalHeader()
        header.setSortIndicatorShown(True)
        header.setSortIndicator(Part.WHERE, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(self._sort)
        self.tag = line_edit(tr("New tag"))
        self.tag.setMaximumWidth(180)
        # Queued, since the list of completions takes the focus back to the field as it closes.
        self.tag.returnPressed.connect(self.retag_selected, Qt.ConnectionType.QueuedConnection)
        self.retag_button = button("", self.retag_selected)
        self._open = button(tr("Open in the text"), self.view.open_current)
        self.save_button = button(tr("Save as CSV…"), self._export)
        self.counts = CountsPanel(self)
        self.counts.opened.connect(self._open_group)
        self._lay_out()
        self.setFocusProxy(self.query)
        down = QShortcut(QKeySequence("Down"), self.query)
        down.setContext(Qt.ShortcutContext.WidgetShortcut)
        down.activated.connect(self._go_to_results)
        QShortcut(QKeySequence("Ctrl+G"), self, self._turn_tab)
        self._describe_selection()
        # Once tokens have moved, an old line would retag another.
        workspace.follow(self, Event.STRUCTURE, partial(self.view.show_lines, None))
        workspace.follow(self, Event.TAGSET, self._offer_tags, now=True)
        workspace.follow(self, Event.STRUCTURE | Event.LAYERS, self._show_abilities, now=True)

    def _lay_out(self) -> None:
        retagging = row(self.tag, self.retag_button, None, self._open, self.save_button)
        self.tabs = QTabWidget(documentMode=True, tabBarAutoHide=True)
        self.tabs.setAccessibleName(tr("Results"))
        lines = panel((row((self.view, 1), self.spellings), 1), retagging, margins=FLUSH)
        self.tabs.addTab(lines, tr("Lines"))
        self.counts.setParent(self)
        self.counts.hide()
        fill(self.body, *self.form.rows(self.modern, self.with_tags), (self.tabs, 1))

    def _show_abilities(self) -> None:
        for box in (self.form.as_written, self.modern):
            box.setVisible(NORM in self.project.layers)
        if not self.project.metadata.fields:
            self.tabs.removeTab(1)
        elif self.tabs.count() == 1:
            self.tabs.addTab(self.counts, tr("Plot by a field (Ctrl+G)"))
            for first, second in pairwise([self.save_button, *self.counts.controls()]):
                self.setTabOrder(first, second)

    def _go_to_results(self) -> None:
        (self.counts.field if self.tabs.currentIndex() else self.view).setFocus()

    def _turn_tab(self) -> None:
        self.tabs.setCurrentIndex((self.tabs.currentIndex() + 1) % self.tabs.count())
        if self.query.isModified():  # or the plot would be of the query before
            self.search()
        self._go_to_results()

    def findings(self) -> list[Exhibit]:
        return self.counts.exhibits()

    def search(self) -> None:
        if not self.form.where.apply():
            return
        self.query.setModified(False)
        if self.tag.text() == self._offered:
            self.tag.clear()  # it was for other lines
        self._find(self.form.wanted())

    def look_for(self, query: str, where: str) -> None:
        """With no other filter."""
        self.form.reset(query, where)
        self.tabs.setCurrentIndex(0)
        self.search()

    def _choose_spelling(self, spelling: str | None) -> None:
        if self._searched:
            self._find(replace(self._searched, spelling=spelling))

    def _open_group(self, group: tuple[Grouping, Group]) -> None:
        if self._searched:
            self._find(replace(self._searched, group=group, spelling=None))
            self._turn_tab()

    def show_found(self, found: Found, message: str, tag: str = "") -> None:
        """Lines from elsewhere; with a `tag`, all selected and one Enter from taking it."""
        self._searched, self._offered = None, tag
        self.query.clear()
        self.spellings.show_spellings(None)
        self.counts.follow_search(None)
        self.tabs.setCurrentIndex(0)
        self.tag.setText(tag)
        self.tag.setCursorPosition(0)

        def show(found: Found) -> None:
            self.view.show_lines(found)
            self.say(message)
            (self.tag if tag else self.view).setFocus()
            if tag:
                self.view.selectAll()

        self.run("lines", lambda progress: found, show)

    def _order(self) -> tuple[Order, bool, bool]:
        header = self.view.horizontalHeader()
        order = _ORDERS[header.sortIndicatorSection()]
        if self.with_tags.isChecked():
            order = _BY_TAGS.get(order, order)
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        return order, descending, self.modern.isChecked()

    def _find(self, wanted: Search) -> None:
        order, descending, modern = self._order()
        wanted = replace(wanted, order=order, descending=descending, sorts_by_modern=modern)

        def show(found: Found) -> None:
            self._searched = wanted
            self.view.empty_text = tr("Nothing matches. Loosen the query or the filters.")
            self.view.show_lines(found)
            self.spellings.show_spellings(found.spellings, wanted.spelling)
            self.counts.follow_search(wanted, has_alternatives=found.has_alternatives)
            self.say(_described(wanted, found))

        self.run(
            "lines", lambda progress: search_project(self.layer.stored, wanted, progress), show
        )

    def _sort(self) -> None:
        found, order = self.view.lines.found, self._order()
        if found:
            self.run(
                "lines",
                lambda progress: found._replace(hits=found.hits.sorted(*order)),
                self.view.show_lines,
            )

    def refresh(self) -> None:
        """Bring the lines' tags up to date, and have the text read before the first search."""
        self.form.offer_documents()

        def read(progress: Progress) -> Snapshot:
            snapshot = snapshot_of(self.layer.stored, progress)
            snapshot.table.key_names.alphabetical_ranks()  # kept, so that the first sort is quick
            snapshot.table.read_spellings()
            contractions_in(self.project, snapshot.table, progress)
            return snapshot

        def show(snapshot: Snapshot) -> None:
            self.form.offer_corrections()
            found = self.view.lines.found
            if found and snapshot.has_tokens_of(found.snapshot):
                self.view.show_lines(Found(snapshot, replace(found.hits, table=snapshot.table)))
                self.counts.count()
            elif self._searched:
                self._find(self._searched)
            else:
                self.view.show_lines(None)

        self.run("read", read, show)

    def _offer_tags(self) -> None:
        self.tag.setCompleter(tag_completer(self.layer.tagset, self.tag))

    def _describe_selection(self) -> None:
        spans = self.view.selectionModel().selection().toList()
        count = sum(span.height() for span in spans)
        self.retag_button.setText(tr_count(count, "Retag {count} line", "Retag {count} lines"))
        self.retag_button.setEnabled(count > 0)
        self._open.setEnabled(count > 0)
        self.save_button.setEnabled(self.view.lines.rowCount() > 0)

    def retag_selected(self) -> None:
        tag = tag_as_listed(self.layer.tagset, self.tag.text())
        if tag:
            self.view.setFocus()  # In the field, Ctrl+Z would undo the typing and not the edit.
            self._retag(self.view.selected_rows(), tag)
        else:
            self.say(tr("Type the new tag first."), is_error=True)
            self.tag.setFocus()

    def _retag_typed(self, line: int, tag: str) -> None:
        selected = self.view.selected_rows()
        self._retag(selected if line in selected else [line], tag)

    def _retag(self, rows: list[int], tag: str) -> None:
        chosen, found = self.view.values_for(rows, tag), self.view.lines.found
        is_as_typed = len(chosen) == len(rows) and all(value == tag for _, value in chosen)
        left_out = ""
        if len(chosen) < len(rows):
            left_out = tr_count(
                len(rows) - len(chosen),
                "{count} line is left as it was: its token is not a written word by itself.",
                "{count} lines are left as they were: their tokens are not written words by"
                " themselves.",
            )
            self.say(left_out, is_error=True)

        def done() -> None:
            # Show it before the index has caught up.
            if found and found is self.view.lines.found and is_as_typed:
                table = found.hits.table.with_verified(found.hits.positions[rows], tag)
                self.view.show_lines(found._replace(hits=replace(found.hits, table=table)))
            lines = tr_count(len(chosen), "{count} line", "{count} lines")
            verified = tr("Verified as {tag}: {lines}. Ctrl+Z undoes it.", tag=tag, lines=lines)
            self.say(f"{verified} {left_out}".rstrip())

        if chosen:
            operation = retag(chosen, self.layer.name, seen=self.view.words_listed())
            self.workspace.with_new_tags(lambda: self.session.perform(operation, done), self)

    def _export(self) -> None:
        found = self.view.lines.found
        where = found and ask_where(self, tr("Concordance"), "concordance.csv", {".csv": "CSV"})
        if found and where:
            path, semicolons = where

            def write(progress: Progress) -> None:
                corpus = ProjectCorpus(self.layer.stored, progress, found.snapshot)
                write_exhibit(path, concordance_table(corpus, found.hits, progress), semicolons)

            self.save(path, write)
