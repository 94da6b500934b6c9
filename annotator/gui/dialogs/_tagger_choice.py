"""The window's one way to change the tagger or its options, which ends the use of a saved model."""

from collections.abc import Mapping

from PySide6.QtWidgets import QWidget

from annotator._i18n import tr
from annotator.gui.widgets._messages import confirm
from annotator.review.learning._training import Trainer


def choose_tagger(
    parent: QWidget, trainer: Trainer, name: str, options: Mapping[str, object] | None = None
) -> bool:
    """False if the linguist would rather keep the saved model."""
    if trainer.base_model is not None:
        question = tr(
            "This project builds on a saved model, which has its own tagger and options."
            " Stop using it, and train on the project's text alone?"
        )
        if not confirm(parent, question, tr("Stop using the saved model"), by_default=False):
            return False
    trainer.select(name, options)
    return True
