"""`annotator-window [PROJECT]`: the window with no terminal, as a menu or an icon starts it."""

import sys
from pathlib import Path

from annotator._errors import AnnotatorError
from annotator._folders import user_folder
from annotator._locations import without_password


def open_window(path: Path | None, *, demo: bool = False) -> None:
    from annotator._launcher import name_on_taskbar
    from annotator.gui.app._preflight import start_qt

    name_on_taskbar()
    start_qt()
    from annotator.gui.app._application import run_window

    sys.exit(run_window(path, demo=demo))


def main() -> None:
    if sys.stderr is None or not sys.stderr.isatty():
        # Nobody would see why the window did not open.
        log = user_folder("log") / "launch.log"
        sys.stdout = sys.stderr = log.open("w", encoding="utf-8", errors="replace", buffering=1)
    try:
        open_window(Path(without_password(sys.argv[1])) if sys.argv[1:] else None)
    except AnnotatorError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
