"""A team's project and a share that the second release makes come through whole."""

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import annotator
from annotator._errors import AnnotatorError
from annotator._progress import silent
from annotator.review.team._adjudication import read_docket
from annotator.store import _schema
from annotator.store._project import Project
from annotator.store._records import Citation
from benchmarks import history
from tests.projects import sentences_of


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    folder = tmp_path_factory.mktemp("second")
    if not history.unpack("e166fb6", folder):
        pytest.skip("this copy has no history to take the second release from")
    return folder


@pytest.fixture(params=["file", "server", "server with an open schema"])
def old(request, tree, tmp_path):
    """Gives the location, as somebody logs in to it."""
    postgres = request.getfixturevalue("postgres") if request.param != "file" else None
    database = postgres and postgres.new_database("clara", "ana", "bia")
    if "open" in request.param:
        with postgres.connect(database, "admin") as admin:
            admin.execute(
                "ALTER SCHEMA public OWNER TO admin; GRANT ALL ON SCHEMA public TO PUBLIC"
            )

    def location(name="clara"):
        return postgres.location(database, name) if postgres else tmp_path / "old.annotator"

    history.run_in(tree, history.ROOT / "benchmarks" / "format_2_team.py", location(), tmp_path)
    return location


def test_it_is_whole_and_its_share_merges_and_its_files_update(old, tmp_path):
    is_served = old("ana") != old()
    if is_served:
        with pytest.raises(AnnotatorError, match="Ask clara to open it once"):
            Project(old("ana"))
    with Project(old("bia"), read_only=True, person="bia") as reader:
        assert sentences_of(reader, "judged")[0].note_on(2) == "de bia"
    with annotator.open_project(old()) as opened:
        project = opened._store
        with project.database.reading() as connection:
            context = MigrationContext.configure(connection)
            differences = compare_metadata(context, _schema.metadata)
            assert [each for each in differences if "signatures" not in str(each)] == []
        assert project.team.assignments == {1: {"bia": True}, 2: {"ana": False}}
        verdict = sentences_of(project, "judged")[0].decisions[2]  # which the old release hid
        assert (verdict.tag, verdict.evidence) == ("WPRO", (Citation(1),))
        assert read_docket(project, silent).disputes == []

        merged = opened.team.merge(tmp_path / "share.annotator")
        assert (merged["taken"], merged["conflicts"], merged["warnings"]) == (2, 0, [])
        one, two = sentences_of(project, "shared")
        assert (one.pins(), two.note_on(0)) == ({1: "ADJ"}, "depois")
        assert project.team.assignees(2) == {"ana": True}
        opened.team.reopen("shared", "ana")
        opened.team.hand_out("ana", tmp_path / "share.annotator")
        assert opened.team.merge(tmp_path / "share.annotator")["taken"] == 0
        assert project.team.assignees(2) == {"ana": False}

        file = tmp_path / "free.txt"
        file.write_text(file.read_text("utf-8").replace("Ele/PRO", "Ela/N"), "utf-8")
        updated = opened.update(file)
        assert (updated["taken"], updated["conflicts"]) == (2, 0)
        assert [each.tags for each in sentences_of(project, "free")[1:]] == [
            ["N", "VB-D"],
            ["P", "D", "NPR", "."],
        ]
        while step := project.history.next_undo():
            if step.kind in ("verdict", "agreements"):
                break
            project.history.undo(step, project.person)
        assert [len(each.words) for each in sentences_of(project, "free")] == [6, 5]
    with Project(old("ana"), person="ana") as hers:
        assert [step.kind for step in hers.history.recent(9)] == ["note", "evidence", "fix"]
        if is_served:
            with (
                pytest.raises(AnnotatorError, match="does not allow"),
                hers.database.writing() as sql,
            ):
                sql.exec_driver_sql("UPDATE sentences SET position = 7")
