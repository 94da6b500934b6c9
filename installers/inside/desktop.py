"""What a person does on the Windows desktop: press keys, open a file, close a window.

python desktop.py open FILE TITLE    as a double click does; waits for the window
python desktop.py close TITLE
python desktop.py imports            every module of annotator, with what it needs
"""

import ctypes
import importlib
import os
import pkgutil
import struct
import sys
import time
from collections.abc import Callable

assert sys.platform == "win32"

_user = ctypes.windll.user32
_KEYS = {"Enter": 0x0D, "Shift": 0x10, "Ctrl": 0x11, "Space": 0x20}
_KEYS |= {"Home": 0x24, "Left": 0x25, "Right": 0x27}
_MOVES = range(0x21, 0x29)  # the number pad has the same keys
_EXTENDED, _RELEASED, _UNICODE = 1, 2, 4
_WM_CLOSE = 0x10
CONSOLE = "WineConsoleClass"
_PATIENCE_SECONDS = 300


def _send(key: int, letter: int, flags: int) -> None:
    event = struct.pack("<I4xHHI24x", 1, key, letter, flags)  # an INPUT from the keyboard
    _user.SendInput(1, event, len(event))


def _strike(*keys: int) -> None:
    held = [(key, _user.MapVirtualKeyW(key, 0), _EXTENDED * (key in _MOVES)) for key in keys]
    for key, code, flags in held:
        _send(key, code, flags)
    for key, code, flags in reversed(held):
        _send(key, code, flags | _RELEASED)


def press(keys: str) -> None:
    """Such as Ctrl+I, through Windows' own queue of input."""
    _strike(*(_KEYS.get(name) or ord(name) for name in keys.split("+")))


def write(text: str) -> None:
    for letter in text:
        if letter.isascii():  # by its key, since Qt takes a letter with none for a shortcut
            shifted, key = divmod(_user.VkKeyScanW(ord(letter)) & 0x1FF, 256)
            _strike(*[_KEYS["Shift"]] * shifted, key)
        else:
            _send(0, ord(letter), _UNICODE)
            _send(0, ord(letter), _UNICODE | _RELEASED)


def shown(kind: str | None = None, title: str | None = None) -> int:
    """The visible window of that class or title, or 0."""
    window = 0
    while window := _user.FindWindowExW(0, window, kind, title):
        if _user.IsWindowVisible(window):
            break
    return window


def _wait(until: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not until():
        if shown(CONSOLE):
            sys.exit("A console window appeared.")
        if time.monotonic() > deadline:
            sys.exit(f"This never came: {what}.")
        time.sleep(0.05)


def main(command: str, *arguments: str) -> None:
    if command == "open":
        os.startfile(arguments[0])
        _wait(lambda: shown(title=arguments[1]), f"the window {arguments[1]}")
    elif command == "close":
        _user.PostMessageW(shown(title=arguments[0]), _WM_CLOSE, 0, 0)
        _wait(lambda: not shown(title=arguments[0]), f"the end of the window {arguments[0]}")
    else:
        package = importlib.import_module("annotator")
        for module in pkgutil.walk_packages(package.__path__, "annotator."):
            if not module.name.endswith((".__main__", "._migrations.env")):  # these run
                importlib.import_module(module.name)


if __name__ == "__main__":
    main(*sys.argv[1:])
