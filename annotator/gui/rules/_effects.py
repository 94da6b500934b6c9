"""Tables of what rules fix and break, and of the tokens behind the counts."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem

from annotator._i18n import tr, translatable
from annotator.gui._workspace import Workspace
from annotator.gui.widgets._record_table import Column, RecordTable
from annotator.gui.widgets._tables import Index
from annotator.gui.widgets._theme import colours
from annotator.rules._preview import OUTCOMES, ChangedToken, Effect, Outcome
from annotator.store._records import Place

_COUNTS: dict[Outcome, tuple[str, str]] = {
    "fixed": (translatable("Fixes"), translatable("Corrections that it would have saved you")),
    "broke": (translatable("Breaks"), translatable("Right tags that it would have made wrong")),
    "wrong": (translatable("Misses"), translatable("Wrong tags that it would swap for wrong tags")),
    "unverified": (translatable("Ahead"), translatable("Unverified tags that it would change now")),
}
_OUTCOMES = {
    "fixed": translatable("fixed"),
    "broke": translatable("broken"),
    "wrong": translatable("still wrong"),
    "unverified": translatable("unverified"),
}


def _colour(outcome: str) -> QColor | None:
    return {"fixed": colours().verified, "broke": colours().error}.get(outcome)


def count_column(outcome: Outcome, effect_of: Callable[[Any], Effect]) -> Column:
    title, hint = _COUNTS[outcome]

    def count(record: Any) -> int:
        return effect_of(record).counts[outcome]

    def colour(record: Any) -> QColor | None:
        return _colour(outcome) if count(record) else colours().quiet

    return Column(tr(title), count, tr(hint), colour=colour)


def _change(changed: ChangedToken) -> str:
    change = f"{changed.before or '—'} → {changed.after}"
    return f"{change} ≠ {changed.verified}" if changed.outcome == "wrong" else change


class _ElideLeft(QStyledItemDelegate):
    """Left context matters most where it meets the word."""

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        option.textElideMode = Qt.TextElideMode.ElideLeft  # type: ignore[attr-defined]


class Examples(RecordTable[ChangedToken]):
    """Opening one takes the review to it."""

    def __init__(self, workspace: Workspace, layer: str) -> None:
        super().__init__(
            tr("Examples"),
            [
                Column(
                    tr("Outcome"),
                    lambda each: tr(_OUTCOMES[each.outcome]),
                    colour=lambda each: _colour(each.outcome),
                ),
                Column(tr("Left context"), lambda each: each.left, stretch=True, to_the_right=True),
                Column(tr("Word"), lambda each: each.word, colour=lambda _: colours().accent),
                Column(tr("Right context"), lambda each: each.right, stretch=True),
                Column(tr("Change"), _change),
            ],
        )
        self.setItemDelegateForColumn(1, _ElideLeft(self))
        self.opened.connect(lambda each: workspace.jump_to(Place(each.sentence, each.token), layer))
        self.show_effect(None)

    def show_effect(self, effect: Effect | None) -> None:
        self.setCurrentIndex(QModelIndex())
        if effect is None:
            self.show_records([], tr("Select a rule to see the tokens that it would change."))
        else:
            worst_first = sorted(effect.examples, key=lambda each: OUTCOMES.index(each.outcome))
            self.show_records(worst_first, tr("This rule changes nothing in the project's text."))
