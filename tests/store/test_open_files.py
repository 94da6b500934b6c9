"""Files that are held open, which Windows will neither move, replace nor delete."""

import shutil
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from annotator import _files
from annotator._errors import AnnotatorError
from annotator._progress import silent
from annotator.store._database import ProjectReplaced
from annotator.store._project import Project
from annotator.store.sqlite._backups import KEPT_RECENT, list_backups, restore
from tests.projects import fill, work_of_the_linguist
from tests.store.test_replacement import contents_of, grow, other  # noqa: F401


@contextmanager
def held(*paths):
    """Really so on Windows; elsewhere its refusals are imitated."""

    def refusing(act):
        def attempt(*named, **options):
            if any(each in paths for each in named):
                raise PermissionError(13, "The file is in use")
            return act(*named, **options)

        return attempt

    with ExitStack() as stack, pytest.MonkeyPatch.context() as patch:
        if sys.platform == "win32":
            for path in paths:
                stack.enter_context(path.open("rb"))
        else:
            for name in ("rename", "replace", "unlink"):
                patch.setattr(Path, name, refusing(getattr(Path, name)))
        yield


@pytest.mark.parametrize("has_reader", [False, True])
@pytest.mark.parametrize("is_folded_in", [False, True])
def test_a_version_copied_over_an_open_project_is_kept_whole(
    project,
    other,  # noqa: F811
    has_reader,
    is_folded_in,
):
    fill(project).database.back_up(silent)
    ours, path = grow(project, "nosso"), project.path
    if is_folded_in:
        project.database.tidy()
    with ExitStack() as readers:
        if has_reader:  # as the window's workers are
            work_of_the_linguist(readers.enter_context(Project(path, read_only=True)))
        shutil.copyfile(other[0], path)
        files = [Path(f"{path}{suffix}") for suffix in ("", "-wal", "-shm")]
        with held(*files), pytest.raises(ProjectReplaced, match="Nothing is lost") as raised:
            project.database.check()
        project.close()
    assert path.read_bytes() == other[0].read_bytes()
    assert (contents_of(path), contents_of(raised.value.rescued)) == (other[1], ours)
    assert not list(path.parent.glob("*.part*"))


def test_an_old_backup_in_use_stops_neither_a_new_one_nor_its_own_restoring(project):
    work = work_of_the_linguist(fill(project))
    for _ in range(KEPT_RECENT):
        project.database.back_up(silent)
    oldest = list_backups(project.path)[-1]
    with held(oldest.path):
        project.database.back_up(silent)
        assert contents_of(restore(oldest, project.path)) == work
    assert len(list_backups(project.path)) == KEPT_RECENT + 1


@pytest.mark.parametrize("in_excel", [0, 1])
def test_an_export_over_a_file_in_use_changes_nothing_and_says_what_to_do(tmp_path, in_excel):
    paths = [tmp_path / "a.csv", tmp_path / "b.csv"]
    for path in paths:
        path.write_bytes(b"old")
    refused = pytest.raises(AnnotatorError, match="Close it in other programs")
    with held(paths[in_excel]), refused, _files.all_or_nothing() as drafts:
        for path in paths:
            with drafts.write(path) as stream:
                stream.write(b"new")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == dict.fromkeys(paths, b"old")


def test_a_file_that_a_scanner_holds_for_a_moment_is_waited_for(tmp_path, monkeypatch):
    path = tmp_path / "a.csv"
    path.write_bytes(b"old")
    with ExitStack() as scanner:
        scanner.enter_context(held(path))
        monkeypatch.setattr(_files, "_PAUSES", (0,))
        monkeypatch.setattr(_files.time, "sleep", lambda seconds: scanner.close())
        with _files.atomic_write(path) as stream:
            stream.write(b"new")
    assert path.read_bytes() == b"new"
