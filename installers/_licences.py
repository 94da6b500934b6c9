"""The licence of everything that the installer holds, with an index."""

import json
import re
import shutil
from collections.abc import Iterator, Mapping
from importlib.metadata import Distribution, distributions
from pathlib import Path
from typing import NamedTuple

from installers._fetching import QT
from installers._pruning import is_used, place_in_runtime
from installers._tools import HERE, ROOT, Failure, files_in, run

_COMMON = Path("/usr/share/common-licenses")
_GNU = {f"{name}.txt": _COMMON / name for name in ("LGPL-3", "GPL-3")}  # the first amends the other
_IS_A_LICENCE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_PUBLIC_DOMAIN = "blessing"  # SQLite's, which has no text to pass on


class Part(NamedTuple):
    name: str
    version: str
    licence: str
    texts: Mapping[str, Path]


def conda_parts(environment: Path) -> Iterator[Part]:
    for record in sorted((environment / "conda-meta").glob("*.json")):
        package = json.loads(record.read_bytes())
        if any(map(place_in_runtime, package["files"])):
            folder = Path(package["extracted_package_dir"]) / "info" / "licenses"
            texts = {str(path.relative_to(folder)): path for path in files_in(folder)}
            yield Part(package["name"], package["version"], package["license"], texts)


def _licence_of(wheel: Distribution) -> str:
    fields = wheel.metadata
    classes = [each for each in fields.get_all("Classifier", []) if each.startswith("License ::")]
    said = [*fields.get_all("License-Expression", []), *fields.get_all("License", [])]
    names = [*said, *(each.split(" :: ")[-1] for each in classes)]
    return next((name for name in names if name and "\n" not in name), "see its folder")


def wheel_parts(folder: Path) -> Iterator[Part]:
    for wheel in sorted(distributions(path=[str(folder)]), key=lambda each: each.name.lower()):
        names = [str(file) for file in wheel.files or ()]
        if not any(is_used(name) for name in names if not name.startswith("..")):
            continue
        licence = _licence_of(wheel)
        texts = {
            re.sub(r"^[^/]+\.dist-info/(licenses/)?", "", name): folder / name
            for name in names
            if _IS_A_LICENCE.search(name) and not name.endswith((".py", ".pyi", ".pyc"))
        }
        if wheel.name.startswith(("PySide6", "shiboken6")):  # they bring only the commercial one
            licence, texts = "LGPL-3.0-only", _GNU
        elif "LGPL" in licence:
            texts |= _GNU
        yield Part(wheel.name, wheel.version, licence, texts)


def write_licences(folder: Path, python: Path, wheels: Path, version: str) -> None:
    nsis = {"copyright.txt": Path("/usr/share/doc/nsis-common/copyright")}
    parts = [
        Part("annotator", version, "MIT", {"LICENSE.txt": ROOT / "LICENSE"}),
        Part("Qt", QT, "LGPL-3.0-only", _GNU),
        Part("NSIS", run("makensis", "-VERSION").strip().lstrip("v"), "Zlib and others", nsis),
        *conda_parts(python),
        *wheel_parts(wheels),
    ]
    for part in parts:
        if not part.texts and part.licence != _PUBLIC_DOMAIN:
            raise Failure(f"No text was found for the licence of {part.name} ({part.licence}).")
        for name, text in part.texts.items():
            (folder / part.name / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(text, folder / part.name / name)
    preface = (HERE / "licences.txt").read_text(encoding="utf-8")
    preface = preface.format(qt=QT, series=QT.rpartition(".")[0])
    index = "".join(f"{part.name:<22}{part.version:<18}{part.licence}\n" for part in parts)
    (folder / "README.txt").write_text(f"{preface}\n{index}", encoding="utf-8", newline="\r\n")
