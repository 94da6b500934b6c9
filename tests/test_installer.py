"""The parts of the builder for Windows that need neither the network nor Wine."""

import json
import re
import struct

import pytest

from installers import _letter, _tools
from installers._licences import conda_parts, wheel_parts
from installers._pruning import check_imports, is_used, place_in_runtime
from installers._setup import manifest
from installers._staging import ico
from installers._tools import HERE, Failure
from installers._wine import debian_mirror


def tree(folder, *names, text=""):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def test_the_list_for_removal_has_files_then_caches_then_folders_from_the_inside(tmp_path):
    tree(tmp_path, "a.cmd", "lib/m.py", "lib/__pycache__/m.pyc")
    assert manifest(tmp_path) == [
        "a.cmd",
        "lib\\m.py",
        "lib\\__pycache__\\*.pyc",
        "lib\\__pycache__\\*.nb?",
        "lib\\__pycache__\\",
        "lib\\",
    ]


def test_what_is_never_loaded_is_left_out():
    used = ["PySide6/Qt6SvgWidgets.dll", "PySide6/plugins/platforms/qwindows.dll", "numba/a.py"]
    unused = ["PySide6/Qt6Quick.dll", "PySide6/msvcp140.dll", "numba/tests/a.py"]
    assert list(filter(is_used, used + unused)) == used
    assert place_in_runtime("Library/bin/sqlite3.dll") == "sqlite3.dll"
    assert place_in_runtime("Lib/tkinter/ttk.py") is None


def test_an_import_of_what_was_left_out_stops_the_build(tmp_path):
    whole = tree(tmp_path / "whole", "scipy/special/a.py", "scipy/stats/a.py")
    pruned = tree(tmp_path / "pruned", "scipy/special/a.py")
    package = tree(tmp_path / "package", "a.py", text="import os\nfrom scipy.special import beta")
    check_imports(package, whole, pruned)
    tree(package, "b.py", text="def late():\n    from scipy import stats")
    with pytest.raises(Failure, match=r"imports scipy\.stats\."):
        check_imports(package, whole, pruned)


def test_licences_are_found_for_what_is_bundled(tmp_path):
    tree(tmp_path, "a-1.dist-info/METADATA", text="Name: a\nVersion: 1\nLicense-Expression: MIT")
    tree(tmp_path, "a-1.dist-info/RECORD", text="a.py,,\na-1.dist-info/licenses/COPYING,,")
    tree(tmp_path, "a.py", "a-1.dist-info/licenses/COPYING", "info/licenses/LICENSE")
    for name, file in (("zlib", "Library/bin/zlib.dll"), ("tk", "Library/bin/tk86t.dll")):
        record = {"name": name, "version": "2", "license": "Zlib", "files": [file]}
        record["extracted_package_dir"] = str(tmp_path)
        tree(tmp_path, f"conda-meta/{name}.json", text=json.dumps(record))
    parts = [*wheel_parts(tmp_path), *conda_parts(tmp_path)]
    assert [(part.name, part.licence, *part.texts) for part in parts] == [
        ("a", "MIT", "COPYING"),
        ("zlib", "Zlib", "LICENSE"),
    ]


def test_an_icon_points_at_each_of_its_pictures():
    icon = ico({16: b"small", 256: b"large!"})
    entries = struct.iter_unpack("<B7xII", icon[6:38])
    found = [(side, icon[start : start + size]) for side, size, start in entries]
    assert found == [(16, b"small"), (0, b"large!")]


def test_a_step_runs_again_only_if_its_inputs_change_or_it_was_cut_short(tmp_path, monkeypatch):
    monkeypatch.setattr(_tools, "BUILD", tmp_path)
    runs = []

    def make(target):
        runs.append(target.write_text(f"run {len(runs)}"))
        if len(runs) == 1:
            raise Failure

    with pytest.raises(Failure):
        _tools.cached(tmp_path / "made", make, 1)
    for version in (1, 1, 2):
        _tools.cached(tmp_path / "made", make, version)
    assert len(runs) == 3


def test_the_mirror_is_the_machines_own():
    targets = "Debian-Security|http://a.example/security/\nDebian|http://b.example/debian/"
    assert debian_mirror(targets) == "http://b.example/debian/"
    with pytest.raises(Failure, match="apt-get update"):
        debian_mirror("")


def test_each_text_of_the_installer_is_defined():
    scripts = "".join(path.read_text(encoding="utf-8") for path in HERE.glob("*.ns[ih]"))
    assert set(re.findall(r"\$\((\w+)\)", scripts)) == set(
        re.findall(r"tmacro Text (\w+)", scripts)
    )


@pytest.mark.parametrize("spoil", [("WPRO", "C"), ("Evidence", "Note"), ("ſ", "?")])
def test_the_trial_takes_only_the_right_export(spoil):
    lines = []
    for row in _letter.right_rows():
        number, word, tag, *misc = row.split()
        lines.append("\t".join([number, word, "_", "_", tag, *"____", *(misc or "_")]))
    _letter.check_export("\n".join(lines))
    with pytest.raises(Failure, match="The export is wrong"):
        _letter.check_export("\n".join(lines).replace(*spoil))
