"""The first day: set-up, a folder of strange files, no display, and other systems' habits."""

import configparser
import os
import plistlib
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtGui import QAction, QImage
from PySide6.QtWidgets import QLabel

import run
from annotator import _system_packages as system
from annotator._i18n import tr
from annotator._launcher import add_to_menu
from annotator._processes import run_in_process
from annotator._progress import silent
from annotator.gui.dialogs._shortcut_sheet import show_shortcut_sheet
from annotator.review.learning._warming import compile_once
from tests.gui.driver import Driver

ROOT = Path(__file__).parent.parent
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it is about Linux")


@pytest.fixture
def trapped(tmp_path, monkeypatch):
    """The current folder holds files named as modules, which leave a trace if they are run."""
    for name in ("json", "pickle", "typer", "pathlib", "venv", "ensurepip"):
        (tmp_path / f"{name}.py").write_text("open('trace', 'w').close()", encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    yield tmp_path
    assert not (tmp_path / "trace").exists()


@pytest.fixture
def driver(qtbot):
    driving = Driver(qtbot)
    yield driving
    driving.window.shut_down()


def test_the_training_process_imports_nothing_from_the_current_folder(trapped, monkeypatch):
    monkeypatch.setattr(sys, "path", ["", str(trapped), *sys.path])
    assert run_in_process(compile_once, "baseline", progress=silent) is None


def test_the_module_imports_nothing_from_the_current_folder(trapped):
    printed = subprocess.check_output([sys.executable, "-m", "annotator", "--version"])
    assert printed.startswith(b"annotator ")


def test_run_py_imports_nothing_from_the_current_folder(trapped, monkeypatch):
    (trapped / "annotator.py").write_text("open('trace', 'w').close()", encoding="utf-8")
    monkeypatch.setattr(run, "prepare", lambda extras: None)
    monkeypatch.setattr(run, "PYTHON", Path(sys.executable))
    assert run.main(["--version"]) == 0


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """A Linux that lacks one library, whose programs only note how they were called."""
    notes = tmp_path / "calls"
    notes.touch()

    def having(*programs, user=0, status=0):
        for name in ("env", *programs):
            script = f'#!/bin/sh\necho {name} "$@" >> {shlex.quote(str(notes))}\nexit {status}\n'
            (tmp_path / name).write_text(script, encoding="utf-8")
            (tmp_path / name).chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path))
        monkeypatch.setattr(os, "geteuid", lambda: user)
        monkeypatch.setattr(os, "isatty", lambda descriptor: False)
        monkeypatch.setattr(system, "_loads", lambda library: library != "libEGL.so.1")
        monkeypatch.setattr(run, "prepare", lambda extras: None)
        monkeypatch.setattr(run, "PYTHON", tmp_path / "env")
        for name in ("DISPLAY", "WAYLAND_DISPLAY"):
            monkeypatch.delenv(name, raising=False)
        return lambda: notes.read_text(encoding="utf-8").splitlines()

    return having


@on_linux
@pytest.mark.parametrize(
    ("programs", "user", "call"),
    [
        (["apt-get"], 0, "apt-get install -y -qq --no-install-recommends libegl1"),
        (["dnf", "sudo"], 1000, "sudo -n dnf install -y libEGL.so.1()(64bit)"),
        (["pacman"], 0, "pacman -S --needed --noconfirm libglvnd"),
    ],
)
def test_run_py_installs_what_is_missing_then_runs_the_demo(machine, capfd, programs, user, call):
    calls = machine(*programs, user=user)
    run.main([])
    *_, installing, running = calls()
    assert call in installing and running.endswith("annotator demo --terminal")
    assert "Installing system packages" in capfd.readouterr().err


@on_linux
@pytest.mark.parametrize(("programs", "status"), [(["apt-get"], 0), (["apt-get", "sudo"], 1)])
def test_run_py_explains_what_it_may_not_install(machine, capfd, programs, status):
    machine(*programs, user=1000, status=status)
    run.main([])
    assert "As an administrator, run:\n  apt-get install" in capfd.readouterr().err


@on_linux
def test_a_command_without_a_window_installs_nothing(machine):
    calls = machine("apt-get")
    run.main(["taggers"])
    assert calls() == ["env -P -m annotator taggers"]


def test_the_demo_runs_in_a_terminal_and_pictures_the_window(trapped):
    command = [sys.executable, "-m", "annotator", "demo", "--terminal"]
    printed = subprocess.check_output(command).decode()
    fixes, matrix = printed.split(" corrections in ")
    assert fixes.count("→") >= int(fixes.split()[-1]) > 0
    assert "WPRO" in matrix and "python3 run.py" in matrix
    assert QImage(str(trapped / "annotator-demo.png")).width() == 1366


def test_the_demo_shows_tags_without_the_compiler():
    script = """
import sys
from annotator.review._session import Session
from annotator.review.transfer._demo import open_demo
with open_demo() as project:
    session = Session(project)
    session.start()
    print(all(session.cursor.sentence.tags), "numba" in sys.modules, session.trainer.is_due())
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT)
    assert printed.split() == [b"True", b"False", b"True"]


@on_linux
def test_the_menu_item_makes_an_entry_that_starts_the_window(driver, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    told = []
    monkeypatch.setattr("annotator.gui.app._window_menus.inform", lambda _, text: told.append(text))
    actions = {action.text(): action for action in driver.window.findChildren(QAction)}
    actions["Add to the applications menu"].trigger()
    driver.wait(lambda: told)
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(tmp_path / "applications" / "annotator.desktop", "utf-8")
    assert Path(entry["Desktop Entry"]["Icon"]).is_file()
    *command, file = shlex.split(entry["Desktop Entry"]["Exec"])
    home = os.environ["ANNOTATOR_HOME"]
    ended = subprocess.run(command, env={"ANNOTATOR_HOME": home, "PYTHONPATH": str(ROOT)})
    assert (file, ended.returncode) == ("%f", 1)
    assert "no display" in (Path(home) / "log" / "launch.log").read_text(encoding="utf-8")


def test_on_a_mac_the_entry_is_a_bundle(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    contents = add_to_menu() / "Contents"
    name = plistlib.loads((contents / "Info.plist").read_bytes())["CFBundleExecutable"]
    assert sys.executable in (contents / "MacOS" / name).read_text(encoding="utf-8")


def test_on_a_mac_keys_are_named_as_its_keyboard_has_them(driver, monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    labels = show_shortcut_sheet(driver.window).findChildren(QLabel)
    sheet = "\n".join(label.text() for label in labels)
    assert "⌘Z · ⇧⌘Z" in sheet and "⌘-click" in sheet and "Ctrl" not in sheet
    assert tr("Ctrl+Z for {word}", word="Ctrl+V") == "⌘Z for Ctrl+V"


def test_only_about_and_quit_may_move_to_a_macs_application_menu(driver, tmp_path):
    driver.open(tmp_path / "empty.annotator")
    roles = {each.text(): each.menuRole() for each in driver.window.menuBar().findChildren(QAction)}
    role = QAction.MenuRole
    wanted = {"Options…": role.NoRole, "About": role.AboutRole, "Quit": role.QuitRole}
    assert {text: roles[text] for text in wanted} == wanted
