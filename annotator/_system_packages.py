"""The Linux packages that the window needs. `run.py` uses this before any dependency is there."""

import ctypes
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

FONT = "a font"
VENV = "Python's venv"

# What Qt links to, with its package for apt and for pacman. dnf and zypper find a library by name.
_FOR_ANY_WINDOW = {
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libgthread-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
}
_FOR_A_DISPLAY = {
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
}
_LIBRARIES = _FOR_ANY_WINDOW | _FOR_A_DISPLAY
_MANAGERS = {
    "apt-get": (["install", "-y", "-qq", "--no-install-recommends"], "fonts-dejavu-core"),
    "dnf": (["install", "-y"], "dejavu-sans-fonts"),
    "zypper": (["--non-interactive", "install"], "dejavu-fonts"),
    "pacman": (["-S", "--needed", "--noconfirm"], "ttf-dejavu"),
}


def has_display() -> bool:
    return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


def missing(*, display: bool) -> list[str]:
    """What the window lacks here; without a `display`, only what drawing it unseen takes."""
    if sys.platform != "linux":
        return []
    lacking = [name for name in (_LIBRARIES if display else _FOR_ANY_WINDOW) if not _loads(name)]
    has_font = any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]"))
    return lacking if has_font else [*lacking, FONT]


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _manager() -> str | None:
    return next(filter(shutil.which, _MANAGERS), None) if sys.platform == "linux" else None


def _command(manager: str, needs: Iterable[str]) -> list[str]:
    arguments, font = _MANAGERS[manager]

    def package(need: str) -> str:
        if need == FONT:
            return font
        if need == VENV:
            return "python{}.{}-venv".format(*sys.version_info)
        if need not in _LIBRARIES:  # a package by its own name
            return need
        if manager in ("dnf", "zypper"):
            return f"{need}()(64bit)"
        return _LIBRARIES[need][manager == "pacman"]

    return [manager, *arguments, *dict.fromkeys(map(package, needs))]


def advice(needs: Iterable[str] = (*_LIBRARIES, FONT)) -> str:
    """How someone with the right to do so installs them."""
    if manager := _manager():
        return f"As an administrator, run:\n  {shlex.join(_command(manager, needs))}"
    return f"Install the system's packages for: {', '.join(needs)}."


def install(needs: list[str]) -> bool:
    """Say what is about to be installed, and do it; where that fails, say what is left to do."""
    manager = _manager()
    if VENV in needs and manager != "apt-get":  # only Debian's family packages it apart
        return False
    done = False
    if manager and (os.geteuid() == 0 or shutil.which("sudo")):
        # With no terminal to ask for a password on, sudo must fail rather than wait.
        sudo = [] if os.geteuid() == 0 else ["sudo"] if os.isatty(0) else ["sudo", "-n"]
        command = _command(manager, needs)
        print(f"Installing system packages: {shlex.join([*sudo, *command])}", file=sys.stderr)
        if manager == "apt-get":
            subprocess.call([*sudo, manager, "update", "-qq"], stdout=sys.stderr)
            command = ["env", "DEBIAN_FRONTEND=noninteractive", *command]
        done = subprocess.call([*sudo, *command], stdout=subprocess.DEVNULL) == 0
    if not done:
        print(f"Some system packages could not be installed. {advice(needs)}", file=sys.stderr)
    return done
