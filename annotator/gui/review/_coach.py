"""A line of guidance above the text, which never takes the keyboard."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from annotator._i18n import tr
from annotator.gui._preferences import UserPreferences
from annotator.gui._workspace import Workspace
from annotator.gui.text._narrator import announce
from annotator.gui.widgets._controls import row, tool_button
from annotator.gui.widgets._messages import plain_label, section_title
from annotator.gui.widgets._theme import colours, tint
from annotator.review._events import Notice
from annotator.store._edits import Edit
from annotator.store._records import Decision, Place

Button = tuple[str, Callable[[], object]]

KNOWS_EVIDENCE = "knows evidence"
_FIXES_BEFORE_ASKING = 3
_FIXES_BEFORE_GIVING_UP = 10


class Coach(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.title, self.text = section_title(""), plain_label(wrap=True)
        self._acts: list[Callable[[], object]] = []
        self.buttons = [tool_button("", partial(self._act, at)) for at in range(2)]
        for each in self.buttons:
            each.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        row(self.title, (self.text, 1), *self.buttons, on=self, margins=(14, 6, 8, 6), spacing=10)
        self.setAccessibleName(tr("Hint"))
        self.hide()

    def _act(self, at: int) -> None:
        self._acts[at]()

    def say(self, title: str, text: str, *buttons: Button) -> None:
        self.title.setText(title)
        self.text.setText(text)
        self._acts = [act for _, act in buttons]
        for at, each in enumerate(self.buttons):
            each.setVisible(at < len(buttons))
            each.setText(buttons[at][0] if at < len(buttons) else "")
        self.show()
        announce(self, f"{title} {text}")

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), tint(colours().evidence, 0.14))
            painter.fillRect(0, 0, 4, self.height(), colours().evidence)


def new_decisions(edit: Edit | None) -> list[tuple[Place, Decision]]:
    return [
        (Place(after.id, token), decision)
        for before, after in (edit.changes if edit else ())
        if before and after and before.words == after.words
        for token, decision in after.decisions.items()
        if decision != before.decisions.get(token)
    ]


class EvidencePrompt:
    """After somebody's first few fixes it tells them of evidence, once."""

    def __init__(self, workspace: Workspace, coach: Coach, preferences: UserPreferences) -> None:
        self._coach, self._preferences, self._cursor = coach, preferences, workspace.session.cursor
        self._fixes, self._is_shown = 0, False
        self._is_due = not preferences.number(KNOWS_EVIDENCE)
        workspace.changed.connect(self._follow)

    def _follow(self, notice: Notice) -> None:
        made = new_decisions(notice.edit) if self._is_due else []
        if any(decision.evidence for _, decision in made):
            self._end()
        elif any(it.is_correction and place == self._cursor.place for place, it in made):
            self._fixes += 1
            if self._is_shown and self._fixes >= _FIXES_BEFORE_GIVING_UP:
                self._end()
            elif self._fixes >= _FIXES_BEFORE_ASKING and self._coach.isHidden():
                self._is_shown = True
                self._coach.say(
                    tr("Why?"),
                    tr(
                        "You can record the word that told you a tag was wrong: after a fix,"
                        " point at it with Shift+← or Shift+→ and press Space, or Ctrl+click it."
                        " It comes back in precedents, proposed rules and your error analysis."
                    ),
                    (tr("Got it"), self._end),
                )

    def _end(self) -> None:
        self._preferences.set(KNOWS_EVIDENCE, 1)
        if self._is_shown:
            self._coach.hide()
        self._is_due = self._is_shown = False
