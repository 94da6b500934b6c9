"""What the installer leaves out, because annotator never loads it."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path

from installers._tools import Failure


def _any_of(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns))


_QT_MODULES = "Core|Gui|Widgets|Svg|SvgWidgets"
_QT_PLUGINS = "windows|offscreen|svg|svgicon|ico|jpeg|gif"
# Not Qt's copies of the C++ runtime: ONNX Runtime needs the newer ones beside python.exe.
_KEPT_OF_QT = _any_of(
    r"(PySide6|shiboken6)/([^/]+\.py|(pyside6|shiboken6)\.abi3\.dll|Shiboken\.pyd)",
    r"PySide6/support/[^/]+\.py",
    rf"PySide6/Qt6?({_QT_MODULES})\.(dll|pyd)",
    rf"PySide6/plugins/\w+/q({_QT_PLUGINS})\.dll",
    r"PySide6/translations/qtbase_(en|pt_BR)\.qm",
)
_UNUSED_IN_WHEELS = _any_of(
    r"(bin|hf_xet[^/]*)/.*",
    r"(.*/)?(tests|__pycache__)/.*",
    r".*\.(a|lib|c|cc|cpp|h|hpp|pxd|pxi|pyx|pyi|whl)",
    r"babel/locale-data/(?!(root|en|en_US|pt|pt_BR)\.dat|LICENSE).*",
    r"numpy/(distutils|_pyinstaller)/.*",
    r"onnx/(backend|test|reference)/.*",
    r"onnxruntime/((transformers|tools|quantization|datasets)/.*|capi/onnxruntime\.dll)",
    r"scipy/(cluster|datasets|differentiate|fft|fftpack|integrate|interpolate|io|misc)/.*",
    r"scipy/(ndimage|odr|optimize|signal|spatial|stats)/.*",
)
_KEPT_OF_PYTHON = _any_of(
    r"(pythonw?\.exe|python3\d*\.dll|(msvcp|vcruntime|vcomp|concrt)140\w*\.dll)",
    r"DLLs/(?!_test|_ctypes_test|_tkinter|_msi|xx)\w+\.pyd",
    r"Library/bin/(ffi-\d+|lib\w[\w-]*|sqlite3|zlib)\.dll",
    r"Lib/(?!(test|idlelib|tkinter|turtledemo|ensurepip|venv|lib2to3|msilib|pydoc_data)/).*\.py",
)


def place_in_runtime(name: str) -> str | None:
    """For a file of conda's Python. Its libraries go beside python.exe, to need no PATH."""
    return name.removeprefix("Library/bin/") if _KEPT_OF_PYTHON.fullmatch(name) else None


def is_used(name: str) -> bool:
    """For a file of a wheel."""
    if name.startswith(("PySide6/", "shiboken6/")):
        return bool(_KEPT_OF_QT.fullmatch(name))
    return not _UNUSED_IN_WHEELS.fullmatch(name)


def _imported_by(source: Path) -> Iterator[str]:
    for node in ast.walk(ast.parse(source.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def _has(folder: Path, module: str) -> bool:
    path = folder.joinpath(*module.split("."))
    return path.is_dir() or any(path.parent.glob(f"{path.name}.*py*"))


def check_imports(package: Path, whole: Path, pruned: Path) -> None:
    """So that a new import, even one inside a function, stops the build and not the user."""
    modules = {name for source in package.rglob("*.py") for name in _imported_by(source)}
    if lost := sorted(name for name in modules if _has(whole, name) and not _has(pruned, name)):
        raise Failure(f"annotator imports {', '.join(lost)}. Keep that in {Path(__file__).name}.")
