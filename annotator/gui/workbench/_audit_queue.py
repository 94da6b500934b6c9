"""The audit's queue: one line for a case and its like, in an order that follows verdicts."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QItemSelection, QItemSelectionModel
from PySide6.QtGui import QKeySequence, QShortcut

from annotator._i18n import number, tr
from annotator._progress import Progress
from annotator.analysis._audit_queue import Claim, Group, groups_of, ranked_groups
from annotator.analysis._concordance import hits_at
from annotator.analysis._table import Column, Table
from annotator.gui.widgets._controls import button
from annotator.gui.workbench._cases import CaseList
from annotator.gui.workbench._lines import Part
from annotator.gui.workbench._page import WorkbenchPage
from annotator.review.search._corpus_index import Snapshot, snapshot_of
from annotator.review.search._searching import Found
from annotator.review.workbench._cases import audit_dismissals, verdicts_on
from annotator.store._cases import Case
from annotator.store._records import Place

_Verdicts = dict[int, bool | None]

_DETAIL_LINES = 9  # the two tags, as many as six reasons, and the sentence


class AuditQueue(CaseList):
    """Lines move at the verdict itself, so that a key is always for the line that is seen."""

    def __init__(self, page: WorkbenchPage, empty: str) -> None:
        self._verdicts: _Verdicts = {}
        self._hidden: dict[Place, int] = {}  # how many more each line stands for
        self._claims: list[Claim] = []
        self._groups: dict[Place, Group] = {}
        self._passed: list[Group] = []  # above the cursor; nothing rises past them unseen
        self._opened: set[Group] = set()
        self.repeats_button = button(tr("List its like (Ctrl+L)"), self.open_repeats)
        super().__init__(page, audit_dismissals(page.layer.stored), tr("Proposed"), empty)
        QShortcut(QKeySequence("Ctrl+L"), self).activated.connect(self.open_repeats)
        self.view.export.source = self._as_table
        self.buttons.insertWidget(2, self.repeats_button)
        self.detail.setFixedHeight(_DETAIL_LINES * self.fontMetrics().lineSpacing())
        self.view.setColumnWidth(Part.REMARK, self.view.columnWidth(Part.REMARK) * 3 // 2)

    def _as_table(self, rows: Sequence[int] | None) -> Callable[[Progress], Table]:
        """With the reasons; saved whole, it has every finding of each group."""
        found, cases = self.view.lines.found, [self.pending[row] for row in rows or ()]
        if rows is None:
            listed, order = self._all or (), self._ranked().values()
            cases = [listed[rank] for ranks in order for rank in ranks]
        assert found is not None
        hits = hits_at(found.hits.table, found.hits.table.positions(each.place for each in cases))
        read = self.view.lines.table_of(found._replace(hits=hits), [e.proposed for e in cases])

        def with_reasons(progress: Progress) -> Table:
            lines = read(progress)
            reasons = ("; ".join(map(str, case.reasons)) for case in cases)
            cells = [[*line, why] for line, why in zip(lines.rows, reasons, strict=True)]
            return Table(tr("Audit"), [*lines.columns, Column(tr("Reasons"))], cells)

        return with_reasons

    def set_cases(self, cases: Sequence[Case]) -> None:
        self._passed, self._opened = [], set()
        self._claims = [(case.form, case.tag, case.proposed) for case in cases]
        groups = groups_of(self._claims, [case.reasons for case in cases])
        self._groups = {case.place: group for case, group in zip(cases, groups, strict=True)}
        super().set_cases(cases)

    def refresh(self) -> None:
        cases, layer = self._all, self._page.layer.stored
        if cases is None:
            return

        def read(progress: Progress) -> tuple[Snapshot, _Verdicts]:
            snapshot = snapshot_of(layer, progress, suggestions=False)
            return snapshot, verdicts_on(snapshot.table, cases, self._dismissals)

        def show(outcome: tuple[Snapshot, _Verdicts]) -> None:
            snapshot, self._verdicts = outcome
            self._arrange(snapshot)

        self._page.run("read", read, show)

    def open_repeats(self) -> None:
        """Selected, so that one key settles them: but only as many as can be seen at once."""
        found, line = self.view.lines.found, self.view.currentIndex().row()
        if found and 0 <= line < len(self.pending):
            group = self._group(self.pending[line])
            self._opened.add(group)
            self._arrange(found.snapshot)
            rows = [row for row, case in enumerate(self.pending) if self._group(case) == group]
            room = self.view.viewport().height() // self.view.rowHeight(rows[0])
            seen, index = rows[: max(room, 1)], self.view.lines.index
            self._say_selected(len(seen), len(rows))
            self.view.setCurrentIndex(index(seen[0], Part.TAG))
            for row in (seen[-1], seen[0]):
                self.view.scrollTo(index(row, Part.TAG))
            self.view.selectionModel().select(
                QItemSelection(index(seen[0], 0), index(seen[-1], Part.REMARK)),
                QItemSelectionModel.SelectionFlag.ClearAndSelect,
            )
            self.view.setFocus()

    def _say_selected(self, count: int, total: int) -> None:
        text = tr(
            "Selected: {count} of {total}. Settle these, then press Ctrl+L for more.",
            count=number(count),
            total=number(total),
        )
        self._page.say(text if count < total else "")

    def _group(self, case: Case) -> Group:
        return self._groups[case.place]

    def _remove(self, rows: list[int], *, changed: bool) -> None:
        if found := self.view.lines.found:
            settled = {self.pending[row].place for row in rows}
            for rank, case in enumerate(self._all or ()):
                if case.place in settled:
                    self._verdicts[rank] = changed
            self._page.say("")
            self._passed = list(dict.fromkeys(map(self._group, self.pending[: rows[0]])))
            self._arrange(found.snapshot, rows[0])
        self.refresh()

    def _ranked(self) -> dict[Group, list[int]]:
        cases = self._all or ()
        ranked = ranked_groups(self._claims, self._verdicts, [*map(self._group, cases)])
        return {self._group(cases[ranks[0]]): ranks for ranks, _ in ranked}

    def _arrange(self, snapshot: Snapshot, line: int | None = None) -> None:
        cases, groups = self._all or (), self._ranked()
        pending: list[Case] = []
        self._hidden = {}
        for group in dict.fromkeys([*self._passed, *groups]):
            ranks = groups.get(group, [])
            shown = ranks if group in self._opened else ranks[:1]
            pending += [cases[rank] for rank in shown]
            if len(ranks) > len(shown):
                self._hidden[pending[-1].place] = len(ranks) - 1
        positions = snapshot.table.positions(case.place for case in pending)
        self._show(pending, Found(snapshot, hits_at(snapshot.table, positions)), line)

    def _remark(self, case: Case) -> str:
        hidden = self._hidden.get(case.place)
        return f"{case.proposed}  +{number(hidden)}" if hidden else case.proposed

    def _explain(self) -> None:
        super()._explain()
        line = self.view.currentIndex().row()
        case = self.pending[line] if 0 <= line < len(self.pending) else None
        self.repeats_button.setEnabled(
            case is not None and (case.place in self._hidden or self._group(case) in self._opened)
        )
