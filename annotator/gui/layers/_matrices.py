"""Choosing which layer, or which feature, the confusion matrix counts."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox

from annotator._i18n import tr
from annotator.corpus._layers import FEATS, NORM, TAG, parse_features
from annotator.review._session import Session
from annotator.review.layers._names import title_of

_LETTERS = f"{NORM}:letters"


class MatrixBox(QComboBox):
    """Hidden while the project has only tags."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setAccessibleName(tr("Layer in the matrix"))
        self.hide()

    @property
    def layer(self) -> str:
        return str(self.currentData() or TAG).partition(":")[0]

    @property
    def feature(self) -> str:
        return str(self.currentData()).partition(":")[2] if self.layer == FEATS else ""

    @property
    def by_letters(self) -> bool:
        return bool(self.currentData() == _LETTERS)

    def fill(self) -> None:
        chosen, names = self.currentData(), self._session.layers.in_turn
        with QSignalBlocker(self):
            self.clear()
            for layer in (each for each in names if each != FEATS):
                if layer == NORM:
                    self.addItem(tr("Letters"), _LETTERS)
                self.addItem(title_of(layer), layer)
            for feature in self._features() if FEATS in names else ():
                self.addItem(feature, f"{FEATS}:{feature}")
            self.setCurrentIndex(max(self.findData(chosen), 0))
        self.setVisible(self._session.layers.are_several)

    def _features(self) -> list[str]:
        """Those in use, or else all that are allowed."""
        by_tag = self._session.project.settings.usage.get(FEATS, {})
        decided = self._session.layers[FEATS].tallies.confusion.cells()
        used = {value for values in by_tag.values() for value in values}
        used |= {value for value, _ in decided}
        values = used or self._session.layers[FEATS].tagset.tags
        return sorted({name for value in values for name in parse_features(value)})

    def showPopup(self) -> None:
        self.fill()
        super().showPopup()
