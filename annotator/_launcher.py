"""An entry in the system's applications menu, which opens the window with no terminal."""

import ctypes
import os
import plistlib
import shlex
import subprocess
import sys
from pathlib import Path

from annotator import __version__
from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator._resources import RESOURCES

# The values come through the environment, so that no path is read as PowerShell.
_MAKE_SHORTCUT = (
    "$link = (New-Object -ComObject WScript.Shell).CreateShortcut($env:ANNOTATOR_LINK); "
    "$link.TargetPath = $env:ANNOTATOR_PROGRAM; $link.Arguments = $env:ANNOTATOR_ARGUMENTS; "
    "$link.WorkingDirectory = $env:USERPROFILE; $link.Save()"
)
_ARGUMENTS = ["-P", "-m", "annotator.cli._windowed"]  # -P: import nothing from the current folder
WINDOWS_ID = "annotator.window"  # the installer gives it to its shortcut too


def _has_own_python() -> bool:
    """As it has when it came from the installer for Windows."""
    return (Path(sys.prefix) / "annotator.ico").is_file()


def name_on_taskbar() -> None:
    """Or Windows would show Python's icon for the window, and pin Python."""
    if sys.platform == "win32" and _has_own_python():
        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID(WINDOWS_ID)


def add_to_menu() -> Path:
    """Make or renew this user's entry, and return where it is."""
    make = {"win32": _windows_shortcut, "darwin": _mac_bundle}.get(sys.platform, _desktop_entry)
    try:
        return make()
    except (OSError, subprocess.SubprocessError) as error:
        raise AnnotatorError(
            tr("annotator could not be added to the applications menu: {cause}", cause=error)
        ) from error


def _desktop_entry() -> Path:
    data = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    entry = data / "applications" / "annotator.desktop"
    entry.parent.mkdir(parents=True, exist_ok=True)
    lines = [
        "[Desktop Entry]",
        "Type=Application",
        "Name=annotator",
        "Comment=Tag and revise corpora for parts of speech",
        "Comment[pt_BR]=Etiquete e revise corpora com classes de palavras",
        f"Exec={_desktop_quoted(sys.executable)} {' '.join(_ARGUMENTS)} %f",
        f"Icon={RESOURCES / 'icons' / 'annotator.svg'}",
        "Terminal=false",
        "Categories=Education;Languages;",
        "StartupWMClass=annotator",
    ]
    entry.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return entry


def _desktop_quoted(argument: str) -> str:
    """The Desktop Entry specification escapes twice: for the command, then for the file."""
    escaped = "".join(f"\\{each}" if each in '"`$\\' else each for each in argument)
    return '"' + escaped.replace("\\", "\\\\").replace("%", "%%") + '"'


def _mac_bundle() -> Path:
    bundle = Path.home() / "Applications" / "annotator.app"
    script = bundle / "Contents" / "MacOS" / "annotator"
    script.parent.mkdir(parents=True, exist_ok=True)
    command = shlex.join([sys.executable, *_ARGUMENTS])
    script.write_text(f'#!/bin/sh\nexec {command} "$@"\n', encoding="utf-8")
    script.chmod(0o755)
    description = {
        "CFBundleName": "annotator",
        "CFBundleExecutable": "annotator",
        "CFBundleIdentifier": "local.annotator",
        "CFBundlePackageType": "APPL",
        "CFBundleShortVersionString": __version__,
        "NSHighResolutionCapable": True,
        # Without it, macOS starts a script under Rosetta, where arm64 libraries cannot load.
        "LSArchitecturePriority": ["arm64", "x86_64"],
    }
    (bundle / "Contents" / "Info.plist").write_bytes(plistlib.dumps(description))
    return bundle


def _windows_shortcut() -> Path:
    roaming = Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")
    link = roaming / "Microsoft" / "Windows" / "Start Menu" / "Programs" / "annotator.lnk"
    if _has_own_python() and link.exists():
        return link  # the installer's, which has the icon
    link.parent.mkdir(parents=True, exist_ok=True)
    values = {
        "ANNOTATOR_LINK": str(link),
        "ANNOTATOR_PROGRAM": str(Path(sys.executable).with_name("pythonw.exe")),
        "ANNOTATOR_ARGUMENTS": " ".join(_ARGUMENTS),
    }
    # By its full path, since Windows looks for a bare name in the current folder first.
    system = Path(os.environ.get("SYSTEMROOT", r"C:\Windows")) / "System32"
    powershell = system / "WindowsPowerShell" / "v1.0" / "powershell.exe"
    subprocess.run(
        [str(powershell), "-NoProfile", "-NonInteractive", "-Command", _MAKE_SHORTCUT],
        env=os.environ | values,
        check=True,
        capture_output=True,
        timeout=60,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    return link
