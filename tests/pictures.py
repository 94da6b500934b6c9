"""Draws every picture of the manual anew, by running the tests that take them.

python -m tests.pictures
"""

import json
import os
import re
import sys
import tempfile
from pathlib import Path

import pytest

TESTS = Path(__file__).parent
IMAGES = TESTS.parent / "docs" / "images"
_SCREEN = {"name": "laptop", "width": 1366, "height": 768, "logicalDpi": 96}


def drawing_tests():
    found = (path for path in TESTS.rglob("test_*.py"))
    return sorted(path for path in found if re.search(r"\bpicture\(", path.read_text("utf-8")))


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "screen.json").write_text(json.dumps({"screens": [_SCREEN]}))
        os.environ["QT_QPA_PLATFORM"] = f"offscreen:configfile={folder / 'screen.json'}"
        os.environ["ANNOTATOR_PICTURES"] = name
        if failed := pytest.main(["-q", *map(str, drawing_tests())]):
            sys.exit(failed)
        for old in IMAGES.iterdir():
            old.unlink()
        for new in folder.glob("*.png"):
            (IMAGES / new.name).write_bytes(new.read_bytes())


if __name__ == "__main__":
    main()
