"""Python for Windows and the wheels, as their makers publish them."""

import tomllib
from pathlib import Path

from installers._tools import BUILD, HERE, ROOT, cached, run, say

PYTHON = "3.11"
# Later releases need Windows' own ICU library, which Wine lacks, so they could not be tried.
QT = "6.8.3"


def _environment(name: str, platform: str, *packages: str) -> Path:
    def create(folder: Path) -> None:
        say(f"Fetching Python {PYTHON} for {platform}")
        channel = ["--channel", "conda-forge", "--override-channels"]
        where = ["--prefix", str(folder), "--platform", platform]
        run("micromamba", "create", "--yes", *where, *channel, f"python={PYTHON}", *packages)

    return cached(BUILD / name, create, PYTHON, packages)


def windows_python() -> Path:
    return _environment("python-windows", "win-64")


def twin_python() -> Path:
    """The same version for this machine: its bytecode is the bundled Python's."""
    return _environment("python-linux", "linux-64", "pip") / "bin" / "python"


def install_wheels(folder: Path, *requirements: str) -> None:
    pip = [twin_python(), "-P", HERE / "_pip_for_windows.py"]
    only_wheels = ["--platform", "win_amd64", "--only-binary", ":all:"]
    run(*pip, "install", "--no-compile", "--target", folder, *only_wheels, *requirements)


def dependencies() -> Path:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    requirements = [*project["dependencies"], f"PySide6-Essentials=={QT}"]

    def fetch(folder: Path) -> None:
        say("Fetching the dependencies' wheels for Windows")
        install_wheels(folder, *requirements)

    return cached(BUILD / "wheels", fetch, PYTHON, requirements)


def install_annotator(folder: Path) -> None:
    """By way of its wheel, so that the installer holds whatever the wheel does."""
    pip = [twin_python(), "-P", "-m", "pip"]
    run(*pip, "install", "--no-compile", "--no-deps", "--target", folder, ROOT)
