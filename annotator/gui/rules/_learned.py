"""The rules that the Brill or Tycho Brahe tagger has learned, each with a switch."""

from typing import TYPE_CHECKING, NamedTuple, cast

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCheckBox

from annotator._i18n import number, tr
from annotator.gui._workspace import Workspace
from annotator.gui.rules._page import RulesPage
from annotator.gui.widgets._controls import button, line_edit, row, stack
from annotator.gui.widgets._messages import plain_label
from annotator.gui.widgets._record_table import Column, RecordTable
from annotator.gui.widgets._theme import colours
from annotator.review._events import Event
from annotator.taggers.brill._rule import STAGES

if TYPE_CHECKING:  # importing it loads numba
    from annotator.taggers.brill._tagger import RuleTagger

_RULE_TAGGERS = ("brill", "tycho")


class _Row(NamedTuple):
    order: int
    id: str
    stage: str
    sentence: str
    fixed: int
    broke: int
    right: int
    tried: int

    def held_out(self) -> str:
        return f"{number(self.right)} / {number(self.tried)}" if self.tried else "—"


def _rows(tagger: "RuleTagger") -> list[_Row]:
    return [
        _Row(
            order, rule.id, tr(STAGES[rule.stage]), rule.describe(), rule.fixed, rule.broke, *trial
        )
        for order, (rule, *trial) in enumerate(tagger.learned_rules(), 1)
    ]


class LearnedRules(RulesPage):
    follows = Event.MODEL

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._off: set[str] = set()
        self.search = line_edit(tr("Filter by word or tag"))
        self.search.setClearButtonEnabled(True)
        self.only_off = QCheckBox(tr("Only those switched off"))
        self.use_button = button(tr("Use the Brill tagger"), lambda: self.use_tagger("brill"))
        self.note = plain_label(wrap=True, quiet=True)
        self.table: RecordTable[_Row] = RecordTable(
            tr("Learned rules"),
            [
                Column(tr("On"), lambda each: each.id not in self._off, check=self._switch),
                Column("#", lambda each: each.order, tr("Rules run in this order")),
                Column(tr("Stage"), lambda each: each.stage, colour=self._colour),
                Column(tr("Rule"), lambda each: each.sentence, stretch=True, colour=self._colour),
                Column(tr("Fixed"), lambda each: each.fixed, tr("Training tokens that it mended")),
                Column(tr("Broke"), lambda each: each.broke, tr("Training tokens that it spoilt")),
                Column(
                    tr("Right on new text"),
                    lambda each: each.right / each.tried if each.tried else 2.0,
                    tr("Where it gave the final tag, in sentences that it was not learned from"),
                    text=_Row.held_out,
                ),
            ],
            identity=lambda each: each.id,
        )
        self.search.textChanged.connect(self._filter)
        self.only_off.toggled.connect(self._filter)
        stack(row(self.search, self.only_off, self.use_button), self.table, self.note, on=self)

    def _colour(self, rule: _Row) -> QColor | None:
        return colours().quiet if rule.id in self._off else None

    def _filter(self) -> None:
        terms, only_off = self.search.text().casefold().split(), self.only_off.isChecked()
        self.table.show_only(
            lambda rule: (
                (rule.id in self._off or not only_off)
                and all(term in f"{rule.stage} {rule.sentence}".casefold() for term in terms)
            )
        )

    def refresh(self) -> None:
        name, options = self.trainer.choice
        tagger = self.trainer.live.tagger if self.trainer.live else None
        self.use_button.setVisible(name not in _RULE_TAGGERS)
        self.note.clear()
        if name not in _RULE_TAGGERS:
            reason = tr(
                "The taggers “Brill rules” and “Tycho Brahe” learn rules that you can read;"
                " {name} does not.",
                name=name,
            )
        elif tagger is None or tagger.name != name:
            reason = tr("The rules appear here when training ends.")
        else:
            imported = self.trainer.base_model is not None
            self._off = set((tagger.options if imported else options).get("disabled", "").split())
            self.note.setText(
                tr("These rules belong to a saved model, so they cannot be switched off here.")
                if imported
                else tr(
                    "Clear a box to switch a rule off. It stays off whenever it is learned again."
                )
            )
            rules = cast("RuleTagger", tagger)
            self.run("rules", lambda progress: _rows(rules), self._show)
            return
        self.show_nothing(reason)

    def _show(self, rows: list[_Row]) -> None:
        reason = tr("No rule has been learned yet. Verify or import more text.")
        self.table.show_records(rows, tr("No rule matches the filter.") if rows else reason)

    def _switch(self, rule: _Row, on: bool) -> None:
        if self.trainer.base_model is None and self.trainer.choice[0] in _RULE_TAGGERS:
            off = self._off - {rule.id} if on else self._off | {rule.id}
            with self.workspace.guard():
                self.set_tagger_options(disabled=" ".join(sorted(off)))
                self._off = off
