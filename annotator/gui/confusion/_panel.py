"""The commonest mistakes as a list, the whole matrix behind it, and the ways on from either."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from annotator._i18n import number, tr, tr_count
from annotator.analysis._confusion import Cell, Mistake
from annotator.analysis._rates import Rate
from annotator.analysis.contrast._contrast import Side
from annotator.analysis.matrix._figure import MatrixFigure
from annotator.corpus._layers import NORM, TAG
from annotator.corpus._model import word_key
from annotator.corpus._tagset import short_tag
from annotator.corpus._written import UNWRITTEN
from annotator.gui._workspace import Workspace
from annotator.gui.confusion._counts import Counts
from annotator.gui.confusion._words import WordBox, WorstWords
from annotator.gui.layers._matrices import MatrixBox
from annotator.gui.metadata._filter_box import FilterBox
from annotator.gui.widgets._controls import row, stack, timer, tool_button
from annotator.gui.widgets._heat_map import HeatMap
from annotator.gui.widgets._menus import add_action
from annotator.gui.widgets._messages import plain_label, section_title
from annotator.gui.widgets._record_table import Column, RecordTable
from annotator.gui.widgets._saving import ask_where_for
from annotator.gui.widgets._table_export import selected_rows
from annotator.review._events import Event, Notice
from annotator.review.attention._scope import Scope, deciders
from annotator.review.layers._names import NOTHING
from annotator.review.workbench._contrasting import Asked
from annotator.review.workbench._matrix import MatrixChoice

_MOST_LABELS = 60
_MOST_MISTAKES = 100
_MOST_WORDS, _WORST_WORDS = 12, 4
_REDRAW_MS = 30


def _mistake_list() -> RecordTable[Mistake]:
    def words(mistake: Mistake) -> str:
        listed = (f"{word} {number(n)}" for word, n in mistake.words if word not in UNWRITTEN)
        return ", ".join(listed)

    def change(mistake: Mistake) -> str:
        shown, right = (
            f"({each})" if "→" in each else each for each in (mistake.shown, mistake.tag)
        )
        return f"{short_tag(shown)} → {short_tag(right)}"

    columns = [
        Column(tr("Shown → correct"), lambda each: f"{each.shown} → {each.tag}", text=change),
        Column(tr("Times"), lambda each: each.tokens),
        Column(tr("Words"), words, stretch=True, text=lambda each: f"  {words(each)}"),
    ]
    table: RecordTable[Mistake] = RecordTable(tr("Commonest mistakes"), columns, lambda it: it[:2])
    table.horizontalHeader().setSortIndicatorShown(False)  # it has no room for arrows
    table.horizontalHeader().setSectionsClickable(False)
    table.setSelectionMode(RecordTable.SelectionMode.ExtendedSelection)
    return table


class ConfusionPanel(QWidget):
    # A title, a function that finds the cell's tokens and is fit to run in a job, and the layer.
    cell_chosen = Signal(str, object, str)
    contrast_wanted = Signal(object, str)  # an `Asked`, and the layer

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._session = workspace, workspace.session
        self._counts, self._person = Counts(workspace, self), ""
        self._cell: Cell | None = None  # the last that was chosen
        self.layer, self.where = MatrixBox(self._session), FilterBox(workspace)
        self.word, self.worst = WordBox(self._suggested_words), WorstWords()
        self.mistakes, self.heat_map = _mistake_list(), HeatMap()
        self.caption = plain_label(wrap=True, quiet=True)
        self.caption.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.as_matrix = QAction(tr("Matrix"), self, checkable=True)
        self.as_matrix.setToolTip(tr("Every tag against every other, in place of the list"))
        self.enlarge = QAction(tr("Enlarge the matrix"), self, checkable=True)
        self.enlarge.setShortcut("F8")
        self.contexts = tool_button(tr("Contexts…"), self.contrast)
        self.contexts.setToolTip(tr("Find the contexts in which this mistake is made"))
        self._lay_out()
        self._redraw = timer(self, _REDRAW_MS, self.refresh)
        self._connect()
        self._choose_grain()
        self.refresh()

    def _lay_out(self) -> None:
        options = _menu_button(tr("Show"), self._options())
        options.setAccessibleName(tr("Matrix options"))
        saving = QMenu(self)
        add_action(saving, tr("The figure: SVG or PNG…"), lambda: self.save(".svg"))
        add_action(saving, tr("The table: CSV or LaTeX…"), lambda: self.save(".csv"))
        self.save_button = _menu_button(tr("Save"), saving)
        self._turn, shrink = QToolButton(), tool_button(tr("Shrink"), self.enlarge.toggle)
        self._turn.setDefaultAction(self.as_matrix)
        stack(
            row(section_title(tr("Confusion")), self.layer, (self.word, 1), options, shrink),
            self.where,
            self.worst,
            (self.mistakes, 1000),
            (self.heat_map, 1000),
            (self.caption, 1),
            row(self._turn, self.contexts, None, self.save_button),
            on=self,
            margins=(8, 4, 8, 4),
            spacing=4,
        )
        shrink.hide()
        self.enlarge.toggled.connect(shrink.setVisible)

    def _options(self) -> QMenu:
        menu = QMenu(self)

        def choice(text: str, *, checked: bool = False) -> QAction:
            action = menu.addAction(text)
            action.setCheckable(True)
            action.setChecked(checked)
            action.toggled.connect(self.refresh)
            return action

        self.proportions = choice(tr("Proportions of each row"))
        self.basic_tags = choice(tr("Basic tags only"))
        self.most_confused_first = choice(tr("Most confused first"), checked=True)
        self.held_out = choice(tr("Score the held-out documents"))
        self.people = menu.addMenu(tr("Whose decisions"))
        menu.addSeparator()
        menu.addAction(self.enlarge)
        menu.aboutToShow.connect(self._find_people)
        return menu

    def _connect(self) -> None:
        self._counts.changed.connect(self.refresh)
        for signal in (self.layer.currentIndexChanged, self.where.changed, self.held_out.toggled):
            signal.connect(self._count_again)
        for signal in (self.word.currentTextChanged, self.as_matrix.toggled, self.enlarge.toggled):
            signal.connect(self.refresh)
        self.worst.chosen.connect(self.word.setCurrentText)
        for signal in (self.heat_map.clicked, self.heat_map.activated):
            signal.connect(lambda index: self._open(self.heat_map.cell_at(index)))
        for signal in (self.mistakes.clicked, self.mistakes.activated):
            signal.connect(lambda index: self._open_mistake(self.mistakes.rows[index.row()]))
        self.mistakes.chosen.connect(self._point_at)
        self.heat_map.export.source = self.heat_map.rows_of(lambda: self.figure())
        self._workspace.changed.connect(self._follow)

    @property
    def view(self) -> QWidget:
        return self.heat_map if self.mistakes.isHidden() else self.mistakes

    @property
    def choice(self) -> MatrixChoice:
        is_held_out = self.held_out.isChecked()
        return MatrixChoice(
            word_key(self.word.currentText().strip()) or None,
            Scope(self.where.value, "" if is_held_out else self._person),
            self.layer.feature,
            self.layer.by_letters,
            self.basic_tags.isChecked(),
            self.proportions.isChecked(),
            self.most_confused_first.isChecked(),
            is_held_out,
        )

    def _choose_grain(self) -> None:
        """Tags with features are too many and too long to start with."""
        with QSignalBlocker(self.basic_tags):
            self.basic_tags.setChecked(self._session.tagset.structure == "features")

    def _follow(self, notice: Notice) -> None:
        if notice.what & Event.LAYERS or (notice.what & Event.CONFUSION and not self.layer.count()):
            self.layer.fill()
            if self.layer.layer != self._counts.layer.name:
                self._count_again()
        if notice.what & Event.TAGSET and not self._session.layers[TAG].tallies.confusion.total:
            self._choose_grain()
        if notice.what & (Event.CONFUSION | Event.TAGSET) and not self._redraw.isActive():
            self._redraw.start()

    def _count_again(self) -> None:
        choice, self._cell = self.choice, None
        self._counts.count(self.layer.layer, choice.scope, held_out=choice.held_out)

    def _find_people(self) -> None:
        layer = self._counts.layer.stored
        self.people.setEnabled(not self.held_out.isChecked())
        self._workspace.jobs.start("deciders", lambda progress: deciders(layer), self._offer_people)

    def _offer_people(self, names: list[str]) -> None:
        self.people.clear()
        for name in ("", *names):
            text = name.replace("&", "&&") or tr("Everyone")
            action = add_action(self.people, text, lambda: None, checked=name == self._person)
            action.triggered.connect(lambda _=False, name=name: self.choose_person(name))

    def choose_person(self, name: str) -> None:
        self._person = name
        self._count_again()

    def _suggested_words(self) -> list[str]:
        worst = self.choice.counts(self._counts.confusion).worst_words(_MOST_WORDS)
        return list(dict.fromkeys([*(word for word, _ in worst), *self._session.tagset.watch]))

    def refresh(self) -> None:
        choice, layer = self.choice, self._counts.layer
        confusion = choice.counts(self._counts.confusion)
        group = choice.grouping(layer.name, layer.tagset)
        matrix = confusion.matrix(
            choice.word,
            group=group,
            most_confused_first=choice.most_confused_first,
            limit=_MOST_LABELS,
        )
        self.heat_map.show_matrix(matrix, proportions=choice.shares)
        listed = confusion.mistakes(choice.word, group, _MOST_MISTAKES)
        if listed != self.mistakes.rows or not listed:
            self.mistakes.show_records(listed, tr("No mistakes so far."))
        worst = confusion.worst_words(_WORST_WORDS + len(UNWRITTEN), group)
        self.worst.show_words([each for each in worst if each[0] not in UNWRITTEN][:_WORST_WORDS])
        has_counts, is_large = matrix.labels not in ([], [NOTHING]), self.enlarge.isChecked()
        is_matrix = is_large or self.as_matrix.isChecked()
        self.heat_map.setVisible(has_counts and is_matrix)
        self.mistakes.setVisible(has_counts and not is_matrix)
        self.mistakes.setColumnHidden(2, bool(choice.word))
        self._turn.setVisible(has_counts and not is_large)
        self.save_button.setVisible(has_counts)
        self.contexts.setVisible(bool(listed) and not choice.letters)
        caption = self._caption(choice, matrix.accuracy, matrix.left_out)
        self.caption.setText(caption if has_counts else self._why_empty(choice))

    def _why_empty(self, choice: MatrixChoice) -> str:
        if choice.feature and not choice.word and self._counts.confusion.total:
            return tr("No counted token has the feature {name}.", name=choice.feature)
        if choice.word and self._counts.confusion.total:
            return tr("No suggestion for “{word}” has been counted.", word=choice.word)
        return self._counts.why_empty()

    def _caption(self, choice: MatrixChoice, accuracy: Rate | None, left_out: int) -> str:
        parts, layer = [f"{choice.scope.person}:"] * bool(choice.scope.person), self._counts.layer
        if accuracy is not None and choice.is_coarse(layer.name, layer.tagset):
            parts.append(tr("Correct in the basic tag: {accuracy}.", accuracy=accuracy.describe()))
        elif accuracy is not None:
            parts.append(tr("Correct: {accuracy}.", accuracy=accuracy.describe()))
        if self.heat_map.isHidden():
            return " ".join([*parts, *[tr("On held-out text.")] * choice.held_out])
        if choice.held_out:
            parts.append(tr("Rows: the held-out text's tag. Columns: the tagger's."))
        elif choice.letters:
            parts.append(tr("Rows: your change of letters. Columns: the change that was shown."))
        elif self.layer.layer == NORM:
            parts.append(tr("Rows: your spelling. Columns: the spelling that was shown."))
        else:
            parts.append(tr("Rows: your tag. Columns: the tag that was shown."))
        if left_out:
            parts.append(
                tr_count(left_out, "{count} more tag not shown.", "{count} more tags not shown.")
            )
        return " ".join(parts)

    def _point_at(self, mistake: Mistake | None) -> None:
        self._cell = mistake[:2] if mistake else None

    def _open_mistake(self, mistake: Mistake) -> None:
        """Several rows are selected to be copied, so the keys stay with them."""
        if len(selected_rows(self.mistakes)) < 2:
            self._open(mistake[:2])

    def _open(self, cell: Cell) -> None:
        choice, self._cell = self.choice, cell
        count = number(self.figure().pairs[cell])
        title = tr("{tag} shown as {shown}: {count}", tag=cell[0], shown=cell[1], count=count)
        title = f"{choice.word} · {title}" if choice.word else title
        self.cell_chosen.emit(title, self._counts.finder(choice, cell), self.layer.layer)

    def contrast(self) -> None:
        """Of the mistake that was last chosen, or else of the commonest."""
        choice, cells = self.choice, [each[:2] for each in self.mistakes.rows]
        if not cells:
            return
        cell = self._cell if self._cell and self._cell in cells else cells[0]
        right, shown = (
            Side(label + "*" * (members != [label] and not choice.feature), tuple(sorted(members)))
            for label, members in zip(cell, self._counts.members(choice, cell), strict=True)
        )
        asked = Asked(choice.word or "", (right, shown), not choice.held_out, scope=choice.scope)
        self.contrast_wanted.emit(asked, self.layer.layer)

    def figure(self) -> MatrixFigure:
        return self.choice.figure(self._counts.layer.stored, self._counts.confusion)

    def save(self, suffix: str = ".svg") -> None:
        figure, workspace = self.figure(), self._workspace
        if not figure.pairs:
            workspace.hinted.emit(self.caption.text())
        elif where := ask_where_for(self, figure, suffix):
            workspace.jobs.start(
                f"export {where.path}",
                lambda progress: where.write(figure),
                lambda _: workspace.hinted.emit(tr("Saved {path}.", path=where.path)),
                title=tr("Saving"),
                irrevocable=True,
            )


def _menu_button(text: str, menu: QMenu) -> QToolButton:
    button = tool_button(text + "  ")  # room for the arrow
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setMenu(menu)
    return button
