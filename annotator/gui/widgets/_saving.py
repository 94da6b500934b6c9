"""Asking where to save, and in which form."""

from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QCoreApplication
from PySide6.QtWidgets import QFileDialog, QWidget

from annotator._i18n import language, tr
from annotator.analysis._report import Exhibit, file_name, suffixes_of
from annotator.gui.widgets._exhibit_files import save_as
from annotator.gui.widgets._messages import confirm

_FOLDER = "folder to save in"


class Destination(NamedTuple):
    path: Path
    semicolons: bool  # whether a CSV file gets them, and decimal commas

    def write(self, exhibit: Exhibit) -> None:
        save_as(self.path, exhibit, self.semicolons, has_window=True)


def save_next_in(folder: Path) -> None:
    if application := QCoreApplication.instance():
        application.setProperty(_FOLDER, str(folder))


def csv_styles(label: str) -> dict[str, bool]:
    """The two ways to write CSV, and which has semicolons; the usual one for the language first."""
    styles = [
        (tr("{kind}, with commas and decimal points", kind=label), False),
        (tr("{kind}, with semicolons and decimal commas", kind=label), True),
    ]
    return dict(styles[::-1] if language() == "pt_BR" else styles)


def ask_where(parent: QWidget, title: str, name: str, kinds: dict[str, str]) -> Destination | None:
    """Ask for a file to write; `kinds` maps each extension allowed to its description."""
    filters: dict[str, tuple[str, bool]] = {}
    for suffix, label in kinds.items():
        styles = csv_styles(label) if suffix == ".csv" else {label: False}
        filters |= {f"{text} (*{suffix})": (suffix, style) for text, style in styles.items()}
    application = QCoreApplication.instance()
    start = Path((application and application.property(_FOLDER)) or Path.home(), name)
    chosen, kind = QFileDialog.getSaveFileName(parent, title, str(start), ";;".join(filters))
    if not chosen:
        return None
    path = Path(chosen)
    save_next_in(path.parent)
    suffix, semicolons = filters.get(kind) or next(iter(filters.values()))
    if path.suffix.lower() in kinds:
        # A name that ends in .csv under another kind's filter gets the language's usual style.
        semicolons = semicolons if suffix == ".csv" else next(iter(csv_styles("").values()))
        return Destination(path, semicolons and path.suffix.lower() == ".csv")
    path = path.with_name(path.name + suffix)
    # The dialog asked about the name as typed, not about this one.
    question = tr("{path} exists. Replace it?", path=path)
    if path.exists() and not confirm(parent, question, tr("Replace")):
        return None
    return Destination(path, semicolons)


def ask_where_for(parent: QWidget, exhibit: Exhibit, first: str = "") -> Destination | None:
    """In any of its forms; `first` is the extension to propose."""
    labels = {".csv": "CSV", ".tex": "LaTeX", ".svg": "SVG", ".png": "PNG"}
    suffixes = dict.fromkeys(filter(None, (first, *suffixes_of(exhibit))))
    kinds = {suffix: labels[suffix] for suffix in suffixes}
    name = Path(file_name(exhibit)).with_suffix(next(iter(kinds))).name
    return ask_where(parent, exhibit.title, name, kinds)
