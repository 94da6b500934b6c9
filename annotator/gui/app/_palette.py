"""The command palette: any action of the menus, found by its name in either language."""

from collections.abc import Iterator
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QMenu, QTreeWidget, QTreeWidgetItem

from annotator._i18n import in_other_languages, tr
from annotator.corpus._folding import folded
from annotator.gui.app._main_window import MainWindow
from annotator.gui.widgets._controls import RIGHT, line_edit, shape_as_list, stack
from annotator.gui.widgets._forms import Dialog
from annotator.gui.widgets._messages import plain_label
from annotator.gui.widgets._theme import colours

_STEERING = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)
# What else people call an action or a menu, in both languages at once.
_KEYWORDS = {
    "Export…": "save as spreadsheet excel csv table salvar como planilha tabela",
    "Import…": "open add text file word docx abrir adicionar texto arquivo",
    "New from files…": "open text word docx abrir texto",
    "Concordance…": "search find kwic buscar busca procurar pesquisar localizar",
    "&Join with the next token…": "merge words unir mesclar palavras",
    "Join with the &next sentence": "merge unir mesclar frase",
    "Go to the next panel": "confusion queue confusão fila",
    "Conflicts…": "merge mesclar",
    "Theme": "appearance colours colors mode aparência cores modo",
    "Dark": "night noturno",
    "Language": "idioma língua english inglês portuguese português",
}


class Command(NamedTuple):
    """`texts` are those of its menus and then its own, as the catalogue has them."""

    action: QAction
    texts: tuple[str, ...]
    keys: str

    @property
    def name(self) -> str:
        return _plain(self.texts[-1])

    @property
    def place(self) -> str:
        return " ▸ ".join(map(_plain, self.texts[:-1]))


def _plain(text: str) -> str:
    return "&".join(part.replace("&", "") for part in text.split("&&"))


def commands_in(actions: list[QAction], above: tuple[str, ...] = ()) -> Iterator[Command]:
    for action in actions:
        text, _, keys = action.text().partition("\t")
        if not (text and action.isVisible()):
            continue
        if isinstance(menu := action.menu(), QMenu):
            menu.aboutToShow.emit()  # some are filled only then
            yield from commands_in(menu.actions(), (*above, text))
        else:
            keys = keys or action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            yield Command(action, (*above, text), keys)


def _rank(wanted: list[str], name: str, others: str, place: str) -> int | None:
    """Lower is better: by its own name, by a keyword or another language, and then by its menu."""
    for rank, text in enumerate((name, f"{name} {others}", f"{name} {others} {place}")):
        if all(word in text for word in wanted):
            starts = all(any(each.startswith(word) for each in text.split()) for word in wanted)
            return 4 * rank + 2 * (not starts) + (not text.startswith(" ".join(wanted)))
    return None


class Palette(Dialog):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window, tr("Find a command"))
        self._window = window
        found = commands_in(window.menuBar().actions())
        self._commands = list({each.action: each for each in found}.values())
        self._others: dict[str, str] = {}
        self._keywords = {tr(text): words for text, words in _KEYWORDS.items()}
        self.listed: list[Command] = []
        self.entry = line_edit(
            tr("Command"), tr("Type a word in English or Portuguese: export, search, theme…")
        )
        self.list = shape_as_list(QTreeWidget(), tr("Commands"), (False, True, False))
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.nothing = plain_label(tr("No command matches. Try a single word, or another one."))
        stack(self.entry, self.nothing, (self.list, 1), on=self)
        self.entry.installEventFilter(self)
        self.entry.textChanged.connect(self._list)
        self.entry.returnPressed.connect(self._run)
        self.list.itemClicked.connect(self._run)
        self.finished.connect(lambda: window.jobs.cancel("palette"))
        self.resize(800, 420)
        self._list()
        window.jobs.start("palette", lambda progress: in_other_languages(), self._take_others)

    def _take_others(self, others: dict[str, str]) -> None:
        self._others = others
        if self.entry.text():
            self._list()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_steering = isinstance(event, QKeyEvent) and event.key() in _STEERING
        if is_steering and event.type() == QEvent.Type.KeyPress:
            return QApplication.sendEvent(self.list, event)
        return False

    def _list(self) -> None:
        wanted, ranked = folded(self.entry.text()).split(), []
        for at, each in enumerate(self._commands):
            *above, other = (_plain(self._others.get(text, "")) for text in each.texts)
            keywords = (self._keywords.get(text, "") for text in each.texts)
            parts = (
                each.name,
                " ".join([other, *keywords]),
                " ".join([each.place, *above, each.keys, each.action.statusTip()]),
            )
            if (rank := _rank(wanted, *map(folded, parts))) is not None:
                ranked.append((not each.action.isEnabled(), rank, at))
        self.listed = [self._commands[at] for *_, at in sorted(ranked)]
        self.list.clear()
        self.list.addTopLevelItems(list(map(_item, self.listed)))
        self.list.setCurrentIndex(self.list.model().index(0, 0))
        self.nothing.setVisible(not self.listed)

    def _run(self) -> None:
        row = self.list.currentIndex().row()
        if row >= 0 and (action := self.listed[row].action).isEnabled():
            self.accept()
            QTimer.singleShot(0, action, action.trigger)  # once the keyboard is back in the window


def _item(command: Command) -> QTreeWidgetItem:
    tick = " ✓" * command.action.isChecked()
    item = QTreeWidgetItem([f"{command.name}{tick}  ", command.place + "  ", command.keys])
    item.setForeground(1, colours().quiet)
    item.setTextAlignment(2, RIGHT)
    item.setDisabled(not command.action.isEnabled())
    return item
