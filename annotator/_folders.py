"""The user's own folders for this program; ANNOTATOR_HOME moves them all to one place."""

import os
from pathlib import Path
from typing import Literal

from platformdirs import PlatformDirs


def user_folder(kind: Literal["cache", "config", "data", "log"]) -> Path:
    home = os.environ.get("ANNOTATOR_HOME")
    defaults = PlatformDirs("annotator", appauthor=False)
    folder = Path(home) / kind if home else Path(getattr(defaults, f"user_{kind}_dir"))
    folder.mkdir(parents=True, exist_ok=True)
    return folder
