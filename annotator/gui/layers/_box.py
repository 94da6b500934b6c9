"""The list that chooses which layer a window works on."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox

from annotator._i18n import tr
from annotator.gui._workspace import Workspace
from annotator.review._events import Event
from annotator.review._layers import SessionLayer
from annotator.review.layers._names import title_of


class LayerBox(QComboBox):
    """Hidden while the project has only tags."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setAccessibleName(tr("Layer"))
        self._layers = workspace.session.layers
        workspace.follow(self, Event.LAYERS, self._fill, now=True)

    @property
    def layer(self) -> SessionLayer:
        return self._layers[self.currentData()]

    def choose(self, name: str) -> None:
        self.setCurrentIndex(self.findData(name))

    def _fill(self) -> None:
        with QSignalBlocker(self):
            for layer in self._layers.names:
                if self.findData(layer) < 0:
                    self.addItem(title_of(layer), layer)
        if self.parentWidget() or not self._layers.are_several:  # or it would open as a window
            self.setVisible(self._layers.are_several)
