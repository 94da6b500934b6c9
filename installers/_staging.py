"""The files as they will lie on the user's disk.

Every name at the top has "annotator" in it, so that none meets a file of the user's there.
"""

import shutil
import struct
import tempfile
from collections.abc import Mapping
from pathlib import Path

from annotator import __version__
from installers import _fetching
from installers._licences import write_licences
from installers._pruning import check_imports, is_used, place_in_runtime
from installers._tools import ROOT, files_in, run, say

RUNTIME = "annotator-runtime"
_ICON_SIZES = (16, 20, 24, 32, 40, 48, 64, 256)
# With this file Python ignores the registry, PYTHONPATH and the packages of any other Python.
_SEARCH_PATH = "DLLs\nLib\nLib\\site-packages\n"
_COMMAND = f'@"%~dp0{RUNTIME}\\python.exe" -m annotator %*\n'
_PROMPT = """@for %%F in ("%~dp0..") do @set "PATH=%%~fF;%PATH%"
@cd /d "%USERPROFILE%"
@title annotator
@annotator --help
"""


def ico(pictures: Mapping[int, bytes]) -> bytes:
    """A Windows icon, from square PNGs by their sides."""
    head, start = struct.pack("<HHH", 0, 1, len(pictures)), 6 + 16 * len(pictures)
    for side, png in pictures.items():
        head += struct.pack("<BBxxHHII", side % 256, side % 256, 1, 32, len(png), start)
        start += len(png)
    return head + b"".join(pictures.values())


def _icon() -> bytes:
    pictures = {}
    with tempfile.NamedTemporaryFile(suffix=".png") as png:
        for side in _ICON_SIZES:
            svg = ROOT / "resources" / "icons" / "annotator.svg"
            run("rsvg-convert", "-w", str(side), "-h", str(side), "-o", png.name, svg)
            pictures[side] = Path(png.name).read_bytes()
    return ico(pictures)


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)


def stage(folder: Path) -> None:
    python, wheels = _fetching.windows_python(), _fetching.dependencies()
    say("Laying out the files")
    runtime = folder / RUNTIME
    packages = runtime / "Lib" / "site-packages"
    _fetching.install_annotator(packages)
    shutil.rmtree(packages / "bin")
    for record in packages.glob("*.dist-info/direct_url.json"):
        record.unlink()  # it names the builder's folder
    for path in files_in(python):
        if place := place_in_runtime(str(path.relative_to(python))):
            _copy(path, runtime / place)
    for path in files_in(wheels):
        if is_used(name := str(path.relative_to(wheels))):
            _copy(path, packages / name)
    check_imports(packages / "annotator", wheels, packages)
    for path, text in {
        runtime / f"python{_fetching.PYTHON.replace('.', '')}._pth": _SEARCH_PATH,
        runtime / "prompt.cmd": _PROMPT,
        folder / "annotator.cmd": _COMMAND,
    }.items():
        path.write_text(text, encoding="ascii", newline="\r\n")
    (runtime / "annotator.ico").write_bytes(_icon())
    write_licences(folder / "annotator-licences", python, wheels, __version__)
    # By hash and unchecked: installing may change the files' times, and an upgrade replaces all.
    options = ["-q", "--invalidation-mode", "unchecked-hash", "-s", str(folder)]
    run(_fetching.twin_python(), "-I", "-m", "compileall", *options, runtime / "Lib")
