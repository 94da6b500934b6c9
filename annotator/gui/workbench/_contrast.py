"""The contrast page: the contexts that tell two tags apart, and what to do about each."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QMenu, QPushButton, QTabWidget

from annotator._i18n import number, tr, tr_count
from annotator.analysis._concordance import Hits
from annotator.analysis._report import Exhibit
from annotator.analysis._table import Table
from annotator.gui._workspace import Workspace
from annotator.gui.widgets._controls import button, fill, row
from annotator.gui.widgets._menus import add_action
from annotator.gui.widgets._messages import plain_label
from annotator.gui.widgets._table_export import part_of
from annotator.gui.workbench._concordance import ConcordancePage
from annotator.gui.workbench._contrast_form import ContrastForm
from annotator.gui.workbench._exhibits import TableView, save_exhibit
from annotator.gui.workbench._lines import LinesView
from annotator.gui.workbench._page import WorkbenchPage
from annotator.review._events import Event
from annotator.review._layers import SessionLayer
from annotator.review.attention._chosen import ChosenTokens
from annotator.review.attention._queue import CHOSEN
from annotator.review.search._searching import Found
from annotator.review.workbench._casebook import drop_cue, keep_cue, kept_cues
from annotator.review.workbench._contrast_reading import Lead, Reading, read_contrast
from annotator.review.workbench._contrasting import Asked
from annotator.store._records import Place


class ContrastPage(WorkbenchPage):
    """`concordance` turns to that page."""

    follows = Event.EDITED | Event.STRUCTURE
    delay_ms, waits_for_a_lull = 1500, True

    def __init__(
        self, workspace: Workspace, layer: SessionLayer, concordance: Callable[[], ConcordancePage]
    ) -> None:
        super().__init__(workspace, layer)
        self._concordance = concordance
        self._asked: Asked | None = None
        self._may_widen = False
        self.reading: Reading | None = None
        self.form = ContrastForm(workspace, layer, self.ask)
        self.cues = TableView()
        self.cues.setSelectionMode(TableView.SelectionMode.SingleSelection)
        self.detail = plain_label(wrap=True)
        self.detail.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.detail.setFixedHeight(3 * self.fontMetrics().lineSpacing() + 2)
        self.examples, self.exceptions = (
            LinesView(workspace, layer, tr("State"), 11) for _ in range(2)
        )
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.setAccessibleName(tr("Lines"))
        for view in (self.examples, self.exceptions):
            view.lines.editable = False
            view.entered.connect(view.open_current)
            self.tabs.addTab(view, "")
        self.exceptions.empty_text = tr("Every token with this cue has the tag that it favours.")
        self.ways_on = {
            "S": self._way_on("S", tr("Search (S)"), self.search),
            "Q": self._way_on("Q", tr("Queue the exceptions (Q)"), self.queue),
            "R": self._way_on("R", tr("Make a rule (R)"), self.make_rule),
            "C": self._way_on("C", tr("Add to the casebook (C)"), self.keep),
        }
        self.kept_button = QPushButton()
        self.kept_button.setMenu(QMenu(self))
        self.save_button = button(tr("Save the table…"), self._save)
        buttons = row(*self.ways_on.values(), self.kept_button, None, self.save_button)
        fill(self.body, *self.form.rows(), (self.cues, 5), self.detail, (self.tabs, 4), buttons)
        self.setFocusProxy(self.form.word)
        workspace.follow(self, Event.LAYERS, self.form.show_abilities, now=True)
        # Once tokens have moved, an old line would lead to another.
        workspace.follow(self, Event.STRUCTURE, partial(self._show, None), now=True)
        self._list_kept()

    def _way_on(self, key: str, text: str, act: Callable[[Lead], object]) -> QPushButton:
        def call() -> None:
            if lead := self.lead:
                with self.workspace.guard():
                    act(lead)

        for view in (self.cues, self.tabs):
            shortcut = QShortcut(QKeySequence(key), view, call)
            shortcut.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        return button(text, call)

    @property
    def lead(self) -> Lead | None:
        line = self.cues.currentIndex().row()
        leads = self.reading.leads if self.reading else []
        return leads[line] if 0 <= line < len(leads) else None

    def findings(self) -> list[Exhibit]:
        return [self.reading.table] if self.reading and self.reading.leads else []

    def take(self, asked: Asked) -> None:
        """A cell of the matrix. If its mistakes are too few to tell, all its tokens are used."""
        self.form.take(asked)
        self._show(None)
        self.ask(may_widen=True)

    def ask(self, *_: object, may_widen: bool = False) -> None:
        self._asked, self._may_widen = self.form.asked(), may_widen
        self._read(takes_focus=may_widen or self.form.word.hasFocus())

    def refresh(self) -> None:
        self._list_kept()
        if self._asked is not None:
            self._read(takes_focus=False)
        elif worst := self.layer.tallies.confusion.worst_words(1):
            self.form.word.setText(worst[0][0])
            self.ask()

    def _read(self, *, takes_focus: bool) -> None:
        assert self._asked is not None
        work = partial(read_contrast, self.layer.stored, self._asked, self._may_widen)

        def show(reading: Reading) -> None:
            self._asked, self._may_widen = reading.asked, False
            self.form.offer(reading.sides, reading.asked.sides)
            self.form.corrections.setChecked(reading.asked.corrections)
            self._show(reading)
            self.say(reading.remark)
            if takes_focus and reading.leads:
                self.cues.setFocus()

        self.run("read", work, show)

    def _show(self, reading: Reading | None) -> None:
        before, self.reading = self.lead, reading
        self.cues.empty_text = (reading and reading.trouble) or tr(
            "Type a word that has two tags, such as que, and press Enter."
        )
        self.cues.show_table(reading.brief if reading else Table(tr("Cues"), [], []), None)
        self.cues.selectionModel().currentRowChanged.connect(self._explain)
        if reading and reading.leads:
            self.cues.export.source = partial(part_of, reading.table)
            cues = [str(each.finding.cue) for each in reading.leads]
            was = str(before.finding.cue) if before else ""
            self.cues.selectRow(cues.index(was) if was in cues else reading.first_to_see)
        self.setFocusProxy(self.cues if reading and reading.leads else self.form.word)
        self.save_button.setEnabled(bool(reading and reading.leads))
        self._explain()

    def _explain(self) -> None:
        lead = self.lead
        for each in self.ways_on.values():
            each.setEnabled(lead is not None)
        self.tabs.setVisible(lead is not None)
        self.detail.setText(lead.explanation if lead else "")
        self.examples.show_lines(lead and self._found(lead.finding.examples))
        self.exceptions.show_lines(lead and self._found(lead.exceptions))
        if lead:
            self.tabs.setTabText(
                0, tr("Examples ({count})", count=number(len(lead.finding.examples)))
            )
            self.tabs.setTabText(1, tr("Exceptions ({count})", count=number(len(lead.exceptions))))
            self.ways_on["Q"].setEnabled(len(lead.exceptions) > 0)

    def _found(self, hits: Hits) -> Found:
        assert self.reading is not None
        return Found(self.reading.snapshot, hits)

    def search(self, lead: Lead) -> None:
        page = self._concordance()
        if lead.query is None:
            page.show_found(self._found(lead.finding.examples), lead.finding.cue.in_words())
        else:
            page.look_for(lead.query, str(self.form.where.value))

    def queue(self, lead: Lead) -> None:
        table, positions = lead.exceptions.table, lead.exceptions.positions
        if not len(positions):
            self.say(self.exceptions.empty_text)
            return
        places = map(Place._make, table.places(positions))
        values = (table.tag_names.names[code] for code in table.tag[positions].tolist())
        title = tr("{cue}: exceptions", cue=lead.finding.cue)
        chosen = ChosenTokens(title, self.layer.name, dict(zip(places, values, strict=True)))
        self.workspace.navigator.chosen = chosen
        self.workspace.work_on(CHOSEN)
        self.workspace.hinted.emit(
            tr_count(
                len(positions),
                "{count} exception is queued. Fix it, or accept it with Enter.",
                "{count} exceptions are queued. Fix each, or accept it with Enter.",
            )
        )

    def make_rule(self, lead: Lead) -> None:
        if lead.rule is not None:
            self.workspace.rule_wanted.emit(lead.rule, self.layer.name)
        elif lead.finding.cue.has_features:
            self.say(tr("A rule for tags cannot look at features, which follow from the tags."))
        else:
            self.say(
                tr("A rule gives one tag, and * stands for several. Choose a whole tag at the top.")
            )

    def keep(self, lead: Lead) -> None:
        keep_cue(self.layer.stored, lead.entry)
        self._list_kept()
        self.say(tr("It is in the casebook, which Evidence ▸ Casebook… saves."))

    def _list_kept(self) -> None:
        kept, menu = kept_cues(self.layer.stored), self.kept_button.menu()
        menu.clear()
        for each in kept:
            text = tr("Take out: {entry}", entry=f"{each.word}/{each.tag} {each.cue}")
            drop = partial(self.amend, partial(drop_cue, self.layer.stored), each)
            add_action(menu, text.replace("&", "&&"), drop)
        self.kept_button.setText(tr("In the casebook ({count})", count=number(len(kept))))
        self.kept_button.setVisible(bool(kept))

    def _save(self) -> None:
        if self.reading:
            save_exhibit(self, self.reading.table)
