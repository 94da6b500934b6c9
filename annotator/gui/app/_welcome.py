"""The first screen, when no project is open."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QApplication,
    QGridLayout,
    QLabel,
    QListWidget,
    QPushButton,
    QWidget,
)

from annotator._i18n import tr
from annotator._locations import Location
from annotator.gui.widgets._controls import stack
from annotator.gui.widgets._messages import plain_label, restyle, section_title

# A button's text, what it is for, and what it does.
Start = tuple[str, str, Callable[[], object]]


class WelcomePage(QWidget):
    def __init__(
        self,
        starts: Sequence[Start],
        recent: Sequence[Location],
        open_project: Callable[[Location], object],
    ) -> None:
        super().__init__()
        icon = QLabel(alignment=Qt.AlignmentFlag.AlignRight)
        icon.setPixmap(QApplication.windowIcon().pixmap(64))
        title = restyle(plain_label("annotator"), bold=True, scale=2.4)
        heading = stack(
            title,
            plain_label(tr("Tag and revise corpora for parts of speech."), quiet=True),
            spacing=0,
        )
        grid = QGridLayout()
        grid.setSpacing(14)
        grid.addWidget(icon, 0, 0)
        grid.addLayout(heading, 0, 1)
        grid.setRowMinimumHeight(1, 6)
        self.buttons = []
        for row, (text, purpose, act) in enumerate(starts, 2):
            button = QPushButton(text, autoDefault=True)
            button.setMinimumSize(200, 36)
            button.setAccessibleDescription(purpose)
            button.clicked.connect(lambda checked=False, act=act: act())
            grid.addWidget(button, row, 0)
            grid.addWidget(plain_label(purpose), row, 1)
            self.buttons.append(button)
        if recent:
            projects = QListWidget()
            projects.setMaximumHeight(150)
            projects.setTextElideMode(Qt.TextElideMode.ElideMiddle)
            projects.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
            projects.setAccessibleName(tr("Recent projects"))
            projects.addItems(
                [f"{each.stem}  —  {getattr(each, 'parent', each)}" for each in recent]
            )
            projects.activated.connect(lambda index: open_project(recent[index.row()]))
            projects.clicked.connect(lambda index: open_project(recent[index.row()]))
            top_right = Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignRight
            grid.addWidget(section_title(tr("Recent projects")), len(starts) + 2, 0, top_right)
            grid.addWidget(projects, len(starts) + 2, 1)
        frame = QGridLayout(self)
        frame.addLayout(grid, 1, 1)
        for index, stretch in ((0, 2), (2, 3)):
            frame.setRowStretch(index, stretch)
            frame.setColumnStretch(index, 1)
        self.setFocusProxy(self.buttons[0])
