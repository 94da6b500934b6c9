"""The builder's folders, the programs that it calls, and its cache."""

import hashlib
import os
import platform
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Mapping
from pathlib import Path

from annotator import _system_packages

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
BUILD = ROOT / "build" / "windows"
DIST = ROOT / "dist"

# Programs, with their Debian packages.
BUILDING = {"makensis": "nsis", "rsvg-convert": "librsvg2-bin"}
TRYING = {"debootstrap": "debootstrap", "Xvfb": "xvfb", "unshare": "util-linux"}
SYSTEM_PATH = f"{os.environ.get('PATH', os.defpath)}:/usr/sbin:/sbin"


class Failure(Exception):
    """Its message is all that the user needs."""


def say(step: str) -> None:
    print(step, file=sys.stderr, flush=True)


def run(*command: object) -> str:
    """Quietly, unless it fails."""
    words = list(map(str, command))
    done = subprocess.run(words, capture_output=True, text=True, errors="replace")
    if done.returncode:
        said = "\n".join((done.stdout + done.stderr).splitlines()[-30:])
        raise Failure(f"{said}\nThis failed: {shlex.join(words)}")
    return done.stdout


def require(programs: Mapping[str, str]) -> None:
    if platform.machine() != "x86_64" or not shutil.which("apt-get"):
        raise Failure("The installer is built on Debian, on x86-64.")
    if not shutil.which("micromamba"):
        raise Failure(
            "Python for Windows is fetched with micromamba, which is not on the PATH. Install it "
            "as https://mamba.readthedocs.io describes, and run this again."
        )
    lacking = [programs[name] for name in programs if not shutil.which(name, path=SYSTEM_PATH)]
    if lacking and not _system_packages.install(lacking):
        raise Failure("Run this again once they are installed.")


def files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def digest(*inputs: object) -> str:
    """A file counts by its content, and anything else by its `repr`."""
    summed = hashlib.sha256()
    for each in inputs:
        summed.update(repr(each).encode())
        if isinstance(each, Path) and each.is_file():
            summed.update(each.read_bytes())
    return summed.hexdigest()


def remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def stamp_of(target: Path) -> Path:
    return BUILD / f"{target.name}.made-from"


def cached(target: Path, make: Callable[[Path], object], *inputs: object) -> Path:
    """`make(target)`, unless it has run to its end on these inputs."""
    stamp, wanted = stamp_of(target), digest(str(target), *inputs)
    if not (target.exists() and stamp.exists() and stamp.read_text() == wanted):
        BUILD.mkdir(parents=True, exist_ok=True)
        remove(stamp)
        remove(target)
        make(target)
        stamp.write_text(wanted)
    return target
