"""Asking before the pretrained encoder, or a corpus to train on, is downloaded."""

from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from annotator._i18n import number, tr
from annotator.formats._public_corpora import PublicCorpus
from annotator.gui.widgets._controls import check_box, fill
from annotator.gui.widgets._forms import Dialog, action_buttons, fit
from annotator.gui.widgets._messages import plain_label
from annotator.taggers.encoder._finding import (
    DEFAULT_ENCODER,
    DEFAULT_LICENCE,
    DEFAULT_SIZE,
    HubName,
    download_folder,
    find,
)

_INDENT = 22


def encoder_terms() -> str:
    size = number(DEFAULT_SIZE / 1e9, 1)
    return tr("{size} GB, {licence} licence", size=size, licence=DEFAULT_LICENCE)


class HeadStartDialog(Dialog):
    """Offers the encoder `name`, and `corpus` where the project has nothing to train on."""

    def __init__(
        self,
        parent: QWidget,
        name: str,
        corpus: PublicCorpus | None,
        *,
        wants_another_revision: bool = False,
    ) -> None:
        super().__init__(parent, tr("Fewer corrections"))
        self._layout = QVBoxLayout(self)
        is_here = find(name) is not None and not wants_another_revision
        has_begun = not is_here and any(download_folder(name).glob("*.part"))
        purpose = tr(
            "The encoder is an add-on that has learned how words are used by reading a"
            " great deal of text. With it the tagger needs far fewer corrections, above"
            " all at the start and on words such as “que”. It runs on this computer, and"
            " your text is not sent anywhere."
        )
        if is_here:
            source = tr("{name} is already on this computer.", name=name)
        elif name == DEFAULT_ENCODER:
            source = tr(
                "XLM-RoBERTa, by Meta, for 100 languages: {terms}, downloaded once from "
                "huggingface.co.",
                terms=encoder_terms(),
            )
        else:
            source = tr(
                "Its size and licence are at huggingface.co/{name}.",
                name=HubName.of(name).repository,
            )
        self.encoder = self._add(tr("Use the pretrained &encoder"), f"{purpose}\n\n{source}")
        self.corpus = QCheckBox(self)
        self.corpus.hide()
        if corpus is not None:
            about = tr(
                "This project has no tagged text yet. For Portuguese, this corpus teaches the "
                "tagger the Universal Dependencies tags before your first fix."
            )
            credit = tr("Credit: {credit}", credit=corpus.credit)
            licence = tr(
                "Licence: {licence}. Give this credit when you use it.", licence=corpus.licence
            )
            title = tr("&Train on the public corpus {name}", name=corpus.title)
            self.corpus = self._add(title, f"{about}\n\n{credit}\n{licence}")
        self._layout.addStretch()
        if not is_here:
            note = tr(
                "You can work during the download. If it is interrupted, it can be resumed"
                " where it stopped."
            )
            self._layout.addWidget(plain_label(note, wrap=True, quiet=True))
        action = tr("&Resume the download") if has_begun else tr("&Download")
        buttons, self.start = action_buttons(
            self, action if corpus or not is_here else tr("&Use it")
        )
        self._layout.addWidget(buttons)
        for box in (self.encoder, self.corpus):
            box.toggled.connect(
                lambda: self.start.setEnabled(self.encoder.isChecked() or self.corpus.isChecked())
            )
        fit(self, 560)

    def _add(self, title: str, about: str) -> QCheckBox:
        box, label = check_box(title, True), plain_label(about, wrap=True)
        box.setAccessibleDescription(about)
        label.setContentsMargins(_INDENT, 0, 0, 10)
        fill(self._layout, box, label)
        return box
