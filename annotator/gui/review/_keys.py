"""What the keys and clicks do in the running text."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Literal

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QAction, QFocusEvent, QInputMethodEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QWidget

from annotator._i18n import tr
from annotator.corpus._layers import LAYERS, NORM, TAG
from annotator.gui._workspace import Workspace
from annotator.gui.review._tag_chooser import TagChooser
from annotator.gui.text._text_view import TextView
from annotator.gui.widgets._direction import is_right_to_left
from annotator.review._dividing import choose_spelling
from annotator.review._navigation import Navigator
from annotator.review._session import Session
from annotator.review.operations._decisions import fix, toggle_evidence, toggle_unsure
from annotator.store._database import NotAtHand
from annotator.store._records import Citation, Place

_Key = Qt.Key
_Modifier = Qt.KeyboardModifier
_PAGE_SENTENCES = 8
_RETRY_MS = 20
_ENTER = (_Key.Key_Return, _Key.Key_Enter)
_NEVER_REPEATED = (*_ENTER, _Key.Key_Backspace, _Key.Key_Space)
_MODIFIERS = (_Key.Key_Shift, _Key.Key_Control, _Key.Key_Alt, _Key.Key_Meta)
_MIRRORED: dict[int, int] = {_Key.Key_Left: _Key.Key_Right, _Key.Key_Right: _Key.Key_Left}
_MOVES = (_Key.Key_Tab, _Key.Key_Backtab, _Key.Key_Left, _Key.Key_Right)  # they decide nothing
_URGENT_KEYS = (
    (_Modifier.NoModifier, _Key.Key_F1),
    (_Modifier.ControlModifier, _Key.Key_Q),
    (_Modifier.ControlModifier, _Key.Key_W),
)
UNDO_KEYS = ("Ctrl+Z",)
REDO_KEYS = ("Ctrl+Shift+Z", "Ctrl+Y")


def _never_waits(event: QKeyEvent) -> bool:
    opens_a_menu = event.modifiers() == _Modifier.AltModifier
    is_urgent = (event.modifiers(), event.key()) in _URGENT_KEYS
    return opens_a_menu or is_urgent or event.key() in _MODIFIERS


class TypingGoesToText(QObject):
    """A control that has no use for a digit or a letter hands it over to the text."""

    def __init__(self, view: TextView, *controls: QWidget) -> None:
        super().__init__(view)
        self._view = view
        for each in controls:
            each.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        is_shortcut = event.modifiers() == Qt.KeyboardModifier.ControlModifier
        if is_shortcut or not (event.text().strip() and event.text().isprintable()):
            return False
        self._view.setFocus()
        return QApplication.sendEvent(self._view, event)


class ReviewKeys(QObject):
    """Keys typed while an edit is stored, a queue ranked or text fetched wait for it, in order."""

    def __init__(
        self,
        workspace: Workspace,
        session: Session,
        navigator: Navigator,
        view: TextView,
        chooser: TagChooser,
    ) -> None:
        super().__init__(view)
        self._workspace, self._session, self._navigator = workspace, session, navigator
        self._view, self._chooser = view, chooser
        self._turned_at: object = None
        self._held: deque[QKeyEvent] = deque()
        self._replaying = self._awaits_text = False
        self._retry = QTimer(self, interval=_RETRY_MS)
        self._retry.timeout.connect(self._replay)
        self._cursor = cursor = session.cursor
        self._layers = layers = session.layers
        self._plain: dict[int, Callable[[], object]] = {
            _Key.Key_Tab: partial(navigator.next_flag, 1),
            _Key.Key_Backtab: partial(navigator.next_flag, -1),
            _Key.Key_Return: navigator.accept,
            _Key.Key_Enter: navigator.accept,
            _Key.Key_Right: partial(navigator.step_token, 1),
            _Key.Key_Left: partial(navigator.step_token, -1),
            _Key.Key_Down: partial(navigator.step_sentence, 1),
            _Key.Key_Up: partial(navigator.step_sentence, -1),
            _Key.Key_PageDown: partial(navigator.step_sentence, 1, _PAGE_SENTENCES),
            _Key.Key_PageUp: partial(navigator.step_sentence, -1, _PAGE_SENTENCES),
            _Key.Key_Home: partial(cursor.move_to, 0),
            _Key.Key_End: lambda: cursor.move_to(len(cursor.require().words)),
            _Key.Key_Space: self._mark_pointed,
            _Key.Key_Backspace: self._session.unverify,
            _Key.Key_Escape: self._escape,
        }
        self._shifted: dict[int, Callable[[], object]] = {
            _Key.Key_Tab: partial(navigator.next_flag, -1),
            _Key.Key_Backspace: partial(self._session.unverify, whole=True),
            _Key.Key_Right: partial(self._move_pointer, 1),
            _Key.Key_Left: partial(self._move_pointer, -1),
            _Key.Key_Down: partial(self._point_to_part, "tag"),
            _Key.Key_Up: partial(self._point_to_part, "word"),
        }
        self._controlled: dict[int, Callable[[], object]] = {
            _Key.Key_Right: partial(navigator.next_flag, 1, light_too=True),
            _Key.Key_Left: partial(navigator.next_flag, -1, light_too=True),
            _Key.Key_Down: partial(layers.step, 1),
            _Key.Key_Up: partial(layers.step, -1),
            _Key.Key_Home: partial(navigator.go_to_sentence, 1),
            _Key.Key_End: partial(navigator.go_to_sentence, float("inf")),
        }
        for name, layer in LAYERS.items():
            keys = QKeySequence(layer.key)[0]  # type: ignore[index]
            table = self._shifted if keys.keyboardModifiers() else self._plain
            table[keys.key()] = partial(self._turn_to, name)
        view.installEventFilter(self)
        view.token_clicked.connect(self._clicked)
        view.token_double_clicked.connect(partial(chooser.start_typing, ""))
        chooser.chosen.connect(self._choose)
        chooser.finished.connect(view.setFocus)
        workspace.jumped.connect(self._drop_held)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QInputMethodEvent):
            if event.commitString():  # an accented letter, from a dead key
                self._chooser.start_typing(event.commitString())
            return True
        if isinstance(event, QFocusEvent) and event.reason() == Qt.FocusReason.MouseFocusReason:
            self._drop_held()
        if not isinstance(event, QKeyEvent) or _never_waits(event):
            return False
        if event.type() in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress):
            self._workspace.paint_first.catch_up(holding_screen=event.key() not in _MOVES)
        waiting = self._must_wait() or bool(self._held and not self._replaying)
        if event.type() == QEvent.Type.ShortcutOverride and waiting:
            event.accept()  # it comes back as a key press, and waits its turn
            return True
        if event.type() != QEvent.Type.KeyPress:
            return False
        # A key that is held down must not verify, or unverify, what there was no time to read.
        if event.isAutoRepeat() and event.key() in _NEVER_REPEATED:
            return True
        self._workspace.actions += 1
        if waiting:
            self._held.append(event.clone())
            self._retry.start()
            return True
        action = self._action_for(event) if self._cursor.sentence else None
        if action is not None:
            with self._workspace.paint_first.putting_off():
                self._act(action, event)
                self._view.paint_now()
        return action is not None

    def _act(self, action: Callable[[], object], key: QKeyEvent) -> None:
        """On a server, a key that needs text which has yet to come is pressed again when it has."""
        project, actions_before = self._session.project, self._workspace.actions
        with self._workspace.guard():
            try:
                with project.database.at_hand():
                    action()
            except NotAtHand:
                can_repeat = actions_before == self._workspace.actions or key.key() in _ENTER
                if project.database.trouble:
                    self._held.clear()  # they were meant for text that never came
                    raise
                if can_repeat and project.is_fetching:
                    self._held.appendleft(key.clone())
                    self._awaits_text = True
                    self._retry.start()
                elif can_repeat:
                    action()

    def _action_for(self, event: QKeyEvent) -> Callable[[], object] | None:
        key, text, modifiers = event.key(), event.text(), event.modifiers()
        if key in _MIRRORED and is_right_to_left(self._cursor.require().words):
            key = _MIRRORED[key]
        commanding = modifiers & (_Modifier.ControlModifier | _Modifier.AltModifier)
        # Windows reports AltGr as Ctrl+Alt, and that types a character.
        if commanding and commanding != _Modifier.ControlModifier | _Modifier.AltModifier:
            return self._controlled.get(key)
        if modifiers & _Modifier.ShiftModifier and key in self._shifted:
            return self._shifted[key]
        if key in self._plain:
            return self._plain[key]
        if text == "?":
            return lambda: self._session.perform(toggle_unsure(*self._layers.here()))
        if len(text) == 1 and text in "123456789":
            return partial(self._take_candidate, int(text))
        return partial(self._chooser.start_typing, text) if text and text.isprintable() else None

    @property
    def is_waiting(self) -> bool:
        return self._must_wait() or bool(self._held)

    def press(self, keys: str) -> None:
        """As if typed in the text."""
        typed = QKeySequence(keys)[0]  # type: ignore[index]
        text = keys if len(keys) == 1 else ""
        self._view.setFocus()
        self._held.append(
            QKeyEvent(QEvent.Type.KeyPress, typed.key(), typed.keyboardModifiers(), text)
        )
        self._retry.start()
        self._replay()

    def _must_wait(self) -> bool:
        self._awaits_text = self._awaits_text and self._session.project.is_fetching
        return self._session.editor.busy or self._navigator.ranking or self._awaits_text

    def _replay(self) -> None:
        if QApplication.activeModalWidget():
            return  # it was not these keys that opened it
        self._replaying = True
        while self._held and not self._must_wait():
            self._workspace.paint_first.catch_up()  # it was typed blind
            event = self._held.popleft()
            window = QApplication.activeModalWidget() or self._view.window()
            keys = QKeySequence(event.keyCombination())
            if actions := [
                each for each in window.findChildren(QAction) if keys in each.shortcuts()
            ]:
                actions[0].trigger()
            else:
                QApplication.sendEvent(window.focusWidget(), event)
        self._replaying = False
        if not self._held:
            self._retry.stop()

    def _escape(self) -> None:
        """One thing at a time: putting the pointer away must not tag the sentence again."""
        if self._view.pointer:
            self._view.point_at(None)
        else:
            self._session.decode_again()

    def _turn_to(self, layer: str) -> None:
        """Tab may have taken a layer in hand unnoticed, so only a second press opens its box."""
        was_in_hand, earlier = self._layers.in_hand == layer, self._turned_at
        self._layers.take_in_hand(layer)
        cursor = self._session.cursor
        self._turned_at = layer, cursor.place, [each.pins() for each in cursor.layers.values()]
        if was_in_hand and (layer == TAG or earlier == self._turned_at):
            self._chooser.start_typing("")

    def _drop_held(self) -> None:
        """They were meant for the word that the linguist has just left."""
        if self._held and not self._replaying:
            self._held.clear()
            self._workspace.hinted.emit(
                tr("You moved elsewhere, so the keys that you had typed ahead were ignored.")
            )

    def _take_candidate(self, number: int) -> None:
        candidates = self._chooser.candidates()
        if number <= len(candidates):
            self._choose(candidates[number - 1].value, False)

    def _choose(self, tag: str, go_on: bool) -> None:
        if self._cursor.sentence is None:
            return
        self._view.point_at(None)
        # Bound to its token now, since a question about the tag lets other work run meanwhile.
        edit: Callable[[], object] = partial(self._session.perform, fix(*self._layers.here(), tag))
        if self._layers.in_hand == NORM:
            edit = partial(choose_spelling, self._session, tag)
        hearing = self._navigator.hearing
        decide = partial(hearing.decide, dispute, tag) if (dispute := hearing.here()) else None
        with self._workspace.paint_first.putting_off():
            is_made = self._workspace.with_new_tags(decide or edit, self._view)
            self._view.paint_now()
        if is_made and go_on:
            self.press("Tab")

    def _move_pointer(self, step: int) -> None:
        """The first step is from the token in hand, wherever a proposal points."""
        cursor, pointer = self._cursor, self._view.pointer
        if pointer is None or pointer.proposed:
            pointer = Citation(cursor.token)
        token = pointer.token + step
        token += step if token == cursor.token else 0
        if 0 <= token < len(cursor.require().words):
            self._view.point_at(Citation(token, pointer.kind))

    def _point_to_part(self, kind: Literal["word", "tag"]) -> None:
        if self._view.pointer:
            self._view.point_at(Citation(self._view.pointer.token, kind))

    def _mark_pointed(self) -> None:
        pointer = self._view.pointer or Citation(self._cursor.token)
        self._session.perform(toggle_evidence(*self._layers.here(), pointer))

    def _clicked(self, place: Place, cited_part: str) -> None:
        current = self._cursor.sentence
        self._drop_held()
        with self._workspace.guard():
            if cited_part and current and current.id == place.sentence_id:
                self._session.toggle_evidence(place.token, "tag" if cited_part == "tag" else "word")
            else:
                self._cursor.go_to(place)
