"""What to contrast: a word, two of its tags, and which of its tokens count."""

from collections.abc import Callable

from PySide6.QtWidgets import QBoxLayout, QCheckBox

from annotator._i18n import number, tr
from annotator.analysis.contrast._contrast import Side
from annotator.corpus._layers import FEATS, TAG
from annotator.corpus._tagset import short_tag
from annotator.gui._workspace import Workspace
from annotator.gui.metadata._filter_box import FilterBox
from annotator.gui.widgets._controls import line_edit, row
from annotator.gui.widgets._forms import Choice
from annotator.gui.widgets._messages import plain_label
from annotator.review._layers import SessionLayer
from annotator.review.attention._scope import Scope
from annotator.review.workbench._contrasting import Asked

_MOST_SIDES = 200


class ContrastForm:
    """Each control calls `ask` when it is used."""

    def __init__(self, workspace: Workspace, layer: SessionLayer, ask: Callable[[], None]) -> None:
        self._project, self._layer = workspace.project, layer.name
        self._sides: tuple[Side, Side] | None = None
        self._word, self._person = "", ""
        self.word = line_edit(tr("Word"), tr("A word, then Enter"))
        self.word.setClearButtonEnabled(True)
        self.word.setMaximumWidth(200)
        self.word.returnPressed.connect(ask)
        self.first, self.second = Choice(tr("First tag")), Choice(tr("Second tag"))
        for each in (self.first, self.second):
            each.activated.connect(self._take_sides)
            each.activated.connect(ask)
        self.corrections = QCheckBox(tr("Only the tagger's mistakes and hits"))
        self.corrections.setToolTip(
            tr(
                "Among the tokens shown with the second tag, compares those corrected to the"
                " first with those that were right."
            )
        )
        self.suggested = QCheckBox(tr("Suggested tags too"))
        self.suggested.setToolTip(tr("Otherwise only verified tokens count."))
        self.features = QCheckBox(tr("The neighbours' features too"))
        for box in (self.corrections, self.suggested, self.features):
            box.clicked.connect(ask)
        self.where = FilterBox(workspace)
        self.where.changed.connect(ask)

    def rows(self) -> list[QBoxLayout]:
        against = plain_label(tr("against"))
        return [
            row(self.word, self.first, against, self.second, (self.where, 1), None),
            row(self.corrections, self.suggested, self.features, None),
        ]

    def show_abilities(self) -> None:
        self.features.setVisible(self._layer == TAG and FEATS in self._project.layers)

    def _take_sides(self) -> None:
        self._sides = self.first.value, self.second.value

    def asked(self) -> Asked:
        """Another word starts from its own commonest tags."""
        if (word := self.word.text().strip()) != self._word:
            self._word, self._sides, self._person = word, None, ""
            self.corrections.setChecked(False)
        is_of_mistakes = self.corrections.isChecked()
        return Asked(
            word,
            self._sides,
            is_of_mistakes,
            self.suggested.isChecked(),
            self.features.isChecked(),
            Scope(self.where.value, self._person * is_of_mistakes),
        )

    def take(self, asked: Asked) -> None:
        self._word, self._sides, self._person = asked.word, asked.sides, asked.scope.person
        self.word.setText(asked.word)
        self.corrections.setChecked(asked.corrections)
        self.where.line.setText(str(asked.scope.where))
        self.where.apply()

    def offer(self, counts: dict[Side, int], chosen: tuple[Side, Side] | None) -> None:
        self._sides = chosen
        listed = list(counts.items())[:_MOST_SIDES]
        labels = {side: f"{short_tag(side.name)} ({number(count)})" for side, count in listed}
        labels |= {side: short_tag(side.name) for side in chosen or () if side not in labels}
        for at, box in enumerate((self.first, self.second)):
            box.offer(dict(labels))
            box.choose(chosen[at] if chosen else None)
