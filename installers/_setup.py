"""Packing the staged files into one program, with NSIS."""

from pathlib import Path, PureWindowsPath

from annotator import __version__
from annotator._launcher import WINDOWS_ID
from installers import _fetching
from installers._staging import RUNTIME, stage
from installers._tools import (
    BUILD,
    DIST,
    HERE,
    Failure,
    cached,
    files_in,
    remove,
    run,
    say,
)

MANIFEST = "annotator-files.txt"
_MOST_BYTES = 200_000_000


def manifest(folder: Path) -> list[str]:
    """What to remove, in order: the files, then each folder, ending in \\, before its parent."""
    files = [PureWindowsPath(path.relative_to(folder)) for path in files_in(folder)]
    folders = {parent for file in files for parent in file.parents if parent.name}
    # Python and numba write their caches here as they run.
    cached_in = [each for each in sorted(folders) if each.name == "__pycache__"]
    caches = [f"{each}\\*.{ending}" for each in cached_in for ending in ("pyc", "nb?")]
    listed = [str(file) for file in files if file.parent.name != "__pycache__"]
    return [*listed, *caches, *(f"{each}\\" for each in sorted(folders, reverse=True))]


def _pack(files: Path, installer: Path) -> None:
    say("Packing the installer, which takes some minutes")
    paths = files_in(files)
    values = {
        "VERSION": __version__,
        "FILES": files,
        "OUTPUT": installer,
        "RUNTIME": RUNTIME,
        "MANIFEST": MANIFEST,
        "WINDOWS_ID": WINDOWS_ID,
        "KILOBYTES": sum(path.stat().st_size for path in paths) // 1024,
        "LONGEST_NAME": max(len(str(path.relative_to(files))) for path in paths),
    }
    DIST.mkdir(exist_ok=True)
    defined = [f"-D{name}={value}" for name, value in values.items()]
    run("makensis", "-V2", "-WX", "-INPUTCHARSET", "UTF8", *defined, HERE / "windows.nsi")
    if installer.stat().st_size > _MOST_BYTES:
        raise Failure(f"{installer} is larger than {_MOST_BYTES // 10**6} MB.")


def build() -> Path:
    files = BUILD / "files"
    remove(files)
    stage(files)
    lines = "".join(f"{line}\n" for line in manifest(files))
    (files / MANIFEST).write_text(lines, encoding="utf-16-le", newline="\r\n")
    # Bytecode follows from its source, and pip's record of the wheel from the other files.
    sources = [path for path in files_in(files) if path.suffix != ".pyc" and path.name != "RECORD"]
    scripts = sorted(HERE.glob("*.ns[ih]"))
    installer = DIST / f"annotator-{__version__}-setup.exe"
    inputs = (*sources, *scripts, Path(__file__), _fetching.PYTHON)
    return cached(installer, lambda target: _pack(files, target), *inputs)
