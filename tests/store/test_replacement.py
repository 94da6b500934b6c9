"""A project file that is replaced, after a crash or while it is open, and the log beside it."""

import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest

from annotator._progress import silent
from annotator.review.transfer._importing import import_documents
from annotator.store._database import ProjectReplaced
from annotator.store._project import Project
from tests.projects import document, fill, work_of_the_linguist

moves_an_open_file = pytest.mark.skipif(
    sys.platform == "win32", reason="Windows lets nobody rename over or delete an open project"
)


def grow(project, name, sentences=400):
    import_documents(project, [document(name, f"{name}/N caiu/VB-D ./.\n" * sentences)])
    return work_of_the_linguist(project)


def crash(project, folder):
    """The files as a kill would leave them, under the same name in another folder."""
    folder.mkdir()
    for suffix in ("", "-wal", "-shm"):
        shutil.copy(f"{project.path}{suffix}", folder)
    return folder / project.path.name


def contents_of(path, **options):
    with Project(path, **options) as project:
        found = work_of_the_linguist(project)
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    return found


@pytest.fixture
def other(tmp_path):
    with Project(tmp_path / "other.annotator", create=True) as project:
        theirs = grow(fill(project), "deles", 900)
    return project.path, theirs


def test_after_a_crash_the_files_own_log_is_taken(project, tmp_path):
    ours = grow(fill(project), "nosso")
    with Project(crash(project, tmp_path / "crashed")) as opened:
        assert (work_of_the_linguist(opened), opened.database.warnings) == (ours, [])


@pytest.mark.parametrize("was_open", [False, True])
def test_a_version_copied_over_a_crashed_project_is_not_given_its_log(
    project, other, tmp_path, was_open
):
    grow(fill(project), "nosso")
    path = crash(project, tmp_path / "crashed")
    log = Path(f"{path}-wal").read_bytes()
    if was_open:
        with closing(sqlite3.connect(other[0])) as connection:
            connection.execute("PRAGMA journal_mode = WAL")
    shutil.copy(other[0], path)
    assert contents_of(path, read_only=True) == other[1]
    with Project(path) as opened:
        assert "set aside" in opened.database.warnings[0]
    assert contents_of(path) == other[1]
    assert [each.read_bytes() for each in path.parent.glob("*.unmerged-log")] == [log]


def test_the_crashed_version_is_rebuilt_from_an_earlier_copy(project, tmp_path):
    earlier = work_of_the_linguist(fill(project))
    project.close()
    sound = shutil.copy(project.path, tmp_path / "sound")
    with Project(project.path) as again:
        ours = grow(again, "nosso")
        path = crash(again, tmp_path / "crashed")
    shutil.copy(sound, path)
    assert contents_of(path) == earlier
    assert [contents_of(each) for each in path.parent.glob("*-recovered-*")] == [ours]


@pytest.mark.parametrize("in_place", [pytest.param(False, marks=moves_an_open_file), True])
@pytest.mark.parametrize("next_step", [lambda project: grow(project, "tarde"), Project.close])
def test_replacing_an_open_project_keeps_both_versions(project, other, in_place, next_step):
    fill(project).database.back_up(silent)
    ours = grow(project, "nosso")
    shutil.copyfile(other[0], project.path) if in_place else other[0].replace(project.path)
    with pytest.raises(ProjectReplaced, match="Nothing is lost") as raised:
        next_step(project)
    project.close()
    assert (contents_of(project.path), contents_of(raised.value.rescued)) == (other[1], ours)


@moves_an_open_file
def test_a_project_that_is_deleted_while_open_is_rescued(project):
    ours = grow(fill(project), "nosso")
    project.path.unlink()
    with pytest.raises(ProjectReplaced) as raised:
        project.database.check()
    assert contents_of(raised.value.rescued) == ours


@pytest.mark.parametrize(
    ("folder", "is_synced"),
    [
        ("Dropbox", True),
        ("OneDrive - Unicamp/tese", True),
        ("dropbox_notes", False),
        ("Box", False),
    ],
)
def test_a_synced_folder_is_warned_of(tmp_path, folder, is_synced):
    (tmp_path / folder).mkdir(parents=True)
    with Project(tmp_path / folder / "a.annotator", create=True) as project:
        assert ["synced folder" in each for each in project.database.warnings] == [True] * is_synced
