"""An installer's life on a new Windows, under Wine: installed, used, upgraded and removed."""

import json
import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path, PureWindowsPath

from annotator import __version__
from installers import _letter
from installers._setup import MANIFEST
from installers._staging import RUNTIME
from installers._tools import BUILD, HERE, ROOT, Failure, files_in, remove, say
from installers._wine import Wine, on_a_screen, on_disk

PICTURES = BUILD / "screenshots"

_HOME = PureWindowsPath(r"C:\users\linguista")
_FOLDER = _HOME / "Meus programas" / "anotação"
_WORK = _HOME / "Cartas de Belém"
_SCRIPTS = PureWindowsPath(r"C:\trial")
_MENU = _HOME / r"AppData\Roaming\Microsoft\Windows\Start Menu\Programs"
_PYTHON = _FOLDER / RUNTIME / "python.exe"
_TAGGED = _WORK / "lições.txt"
# The user's own files lie in the program's folder, which is the worst place for them.
_PROJECT = _FOLDER / "revisão.annotator"
_MODEL = _FOLDER / RUNTIME / "meu.model"
_NOTES = _FOLDER / "notas.txt"
_APP_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\annotator"
_FILE_TYPE = (r"HKCU\Software\Classes\.annotator", r"HKCU\Software\Classes\annotator.project")
_IS_OPEN = 3  # the installer's exit code


def _expect(holds: object, what: str) -> None:
    if not holds:
        raise Failure(f"This does not hold: {what}.")


def _eventually(holds: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + 300
    while not holds():
        _expect(time.monotonic() < deadline, what)
        time.sleep(1)


def _annotator(wine: Wine, *arguments: object) -> str:
    return wine.run("cmd", "/c", "call", _FOLDER / "annotator.cmd", *arguments)


def _desktop(wine: Wine, *arguments: object) -> None:
    wine.run(_PYTHON, _SCRIPTS / "desktop.py", *arguments)


def _close(wine: Wine, title: str) -> None:
    _desktop(wine, "close", title)
    _eventually(lambda: "pythonw" not in wine.run("tasklist"), "its processes end with the window")


def _own_files() -> dict[Path, bytes]:
    return {path: path.read_bytes() for path in map(on_disk, (_PROJECT, _MODEL, _NOTES))}


def install(wine: Wine) -> None:
    """Installing silently, into a folder that has a file of the user's"""
    on_disk(_FOLDER).mkdir(parents=True)
    on_disk(_NOTES).write_text("minhas notas")
    # NSIS wants the folder without quotes, which Wine would put around a single argument.
    wine.run(_SCRIPTS / "setup.exe", "/S", *f"/D={_FOLDER}".split(" "))
    _expect(__version__ in wine.run("reg", "query", _APP_KEY), "Apps lists this version")
    _expect(__version__ in _annotator(wine, "--version"), "the command gives this version")
    prompt = wine.run("cmd", "/c", "call", _FOLDER / RUNTIME / "prompt.cmd")
    _expect("Usage: annotator" in prompt, "the command line's prompt finds annotator")
    _expect(on_disk(_FOLDER / "annotator-licences/Qt/LGPL-3.txt").exists(), "licences are there")
    _desktop(wine, "imports")


def do_main_job(wine: Wine) -> None:
    """Importing, tagging, fixing, citing and exporting in the window"""
    on_disk(_WORK).mkdir()
    samples = sorted((ROOT / "sample_corpora" / "tagged").glob("*.txt"))
    on_disk(_TAGGED).write_bytes(b"".join(sample.read_bytes() for sample in samples))
    export = _WORK / "carta revisada.conllu"
    job = {
        "project": _PROJECT,
        "tagged": _TAGGED,
        "letter": _WORK / "carta à irmã.docx",
        "paragraphs": _letter.PARAGRAPHS,
        "tags": _letter.TYPED,
        "export": export,
        "pictures": _SCRIPTS,
    }
    on_disk(_SCRIPTS / "job.json").write_text(json.dumps(job, default=str))
    wine.run(_PYTHON.with_stem("pythonw"), _SCRIPTS / "main_job.py", _SCRIPTS / "job.json")
    _letter.check_export(on_disk(export).read_text(encoding="utf-8"))


def use_commands(wine: Wine) -> None:
    """Drawing the matrix and training a model on the command line"""
    _annotator(wine, "matrix", _PROJECT, "-o", _SCRIPTS / "matrix.png")
    _expect(on_disk(_SCRIPTS / "matrix.png").read_bytes()[:4] == b"\x89PNG", "the matrix is a PNG")
    kernels = {path: path.stat().st_mtime_ns for path in on_disk(_FOLDER).rglob("*.nbc")}
    _annotator(wine, "train", _TAGGED, "-o", _MODEL)
    unchanged = all(path.stat().st_mtime_ns == then for path, then in kernels.items())
    _expect(kernels and unchanged, "the kernels that the window compiled are used again")


def open_by_double_click(wine: Wine) -> None:
    """Opening the project by its file type, and refusing to upgrade meanwhile"""
    title = f"{_PROJECT.stem} — annotator"
    for key in _FILE_TYPE:  # Windows reads the user's file types with the machine's; Wine does not
        wine.run("reg", "copy", key, key.replace("HKCU", "HKLM"), "/s", "/f")
    _desktop(wine, "open", _PROJECT, title)
    wine.run(_SCRIPTS / "setup.exe", "/S", status=_IS_OPEN)
    _close(wine, title)


def upgrade(wine: Wine) -> None:
    """Upgrading, and starting from the Start menu"""
    # The version that is there gets a module that the new one lacks, to stand for an older one.
    old = PureWindowsPath(RUNTIME, "Lib", "dropped", "module.py")
    on_disk(_FOLDER / old.parent).mkdir()
    on_disk(_FOLDER / old).touch()
    listed = on_disk(_FOLDER / MANIFEST)
    listed.write_bytes(f"{old}\r\n{old.parent}\\\r\n".encode("utf-16-le") + listed.read_bytes())
    own = _own_files()
    wine.run(_SCRIPTS / "setup.exe", "/S")
    folder, staged = on_disk(_FOLDER), BUILD / "files"
    found = {path.relative_to(folder) for path in folder.rglob("*") if path not in own}
    wanted = {path.relative_to(staged) for path in staged.rglob("*")}
    odd = sorted(map(str, found ^ {*wanted, Path("uninstall-annotator.exe")}))
    _expect(not odd, f"the folder has the new version's files and no others, but see {odd[:5]}")
    _expect(_own_files() == own, "the user's files are as they were")
    _desktop(wine, "open", _MENU / "annotator.lnk", "annotator")
    _close(wine, "annotator")


def uninstall(wine: Wine) -> None:
    """Uninstalling"""
    data = on_disk(_HOME / "AppData/Local/annotator")
    own, settings = _own_files(), files_in(data)
    wine.run(_FOLDER / "uninstall-annotator.exe", "/S")  # it goes on in a copy of itself

    def is_unlisted() -> bool:
        answers = (wine.run("reg", "query", key, status=None) for key in (_APP_KEY, *_FILE_TYPE))
        return not any("HKEY_" in answer for answer in answers)

    _eventually(is_unlisted, "Apps and the file types have forgotten annotator")
    left = set(on_disk(_FOLDER).rglob("*")) - {*own, on_disk(_MODEL.parent)}
    _expect(not left, f"only the user's files are left, but see {sorted(left)[:5]}")
    _expect(_own_files() == own, "the project and the model are as they were")
    _expect(settings and files_in(data) == settings, "the settings and backups stay")
    _expect(not list(on_disk(_MENU).glob("annotator*")), "the Start menu has no entry")


STEPS = (install, do_main_job, use_commands, open_by_double_click, upgrade, uninstall)


def main(installer: Path) -> None:
    remove(PICTURES)
    PICTURES.mkdir()
    with on_a_screen() as wine:
        say("Starting a new Windows")
        wine.boot(BUILD / "python-windows" / "ucrtbase.dll")
        shutil.copytree(HERE / "inside", on_disk(_SCRIPTS))
        shutil.copyfile(installer, on_disk(_SCRIPTS / "setup.exe"))
        try:
            for step in STEPS:
                say(str(step.__doc__))
                step(wine)
        finally:
            for picture in on_disk(_SCRIPTS).glob("*.png"):
                shutil.copyfile(picture, PICTURES / picture.name)
            say(f"The screenshots are in {PICTURES}")
    say("All is right.")


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1]))
    except Failure as failure:
        sys.exit(str(failure))
