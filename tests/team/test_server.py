"""What only a server has: rights that hold in plain SQL, logins, copying, and a live link."""

import subprocess
import sys
import time

import psycopg
import pytest
from sqlalchemy import select

from annotator._errors import AnnotatorError
from annotator._locations import Server, locate
from annotator._progress import silent
from annotator.review.transfer._exporting import export_project
from annotator.review.workbench._reporting import cited_decisions
from annotator.store import _schema
from annotator.store._copying import copy_project
from annotator.store._database import LoginRefused
from annotator.store._project import Project
from annotator.store.postgres import _passwords
from benchmarks.server import password_of
from tests.projects import fill, named, sentences_of, work_of_the_linguist
from tests.sites import COORDINATOR, Site
from tests.team.test_workflow import at_work, finish, fix


@pytest.fixture
def site(postgres, tmp_path):
    with Site(tmp_path, postgres) as made:
        fill(made.project)
        yield made


@pytest.fixture
def pair(site):
    people = site.as_person("ana"), site.as_person("bia")
    site.project.team.assign({named(site.project, "raw").id: ["ana", "bia"]})
    ana, bia = map(at_work, people)
    fix(ana, 1, "NPR")
    fix(bia, 1, "INTJ")
    bia.set_note("segredo")
    bia.pretag(wait=True)
    return ana, bia


def everything(connection):
    tables = _schema.metadata.tables.keys() - {"layers"}
    return {name: sorted(map(str, connection.execute(f"SELECT * FROM {name}"))) for name in tables}


def soon(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_plain_sql_reads_no_blind_work(site, pair):
    seen = everything(site.sql("ana"))
    assert "NPR" in str(seen["decisions"])
    assert [
        name for name, rows in seen.items() if "INTJ" in str(rows) or "segredo" in str(rows)
    ] == []
    assert {name for name, rows in seen.items() if "'bia'" in str(rows)} == {
        *("people", "assignments", "progress")
    }
    assert not any(everything(site.sql("eva")).values())  # she is not on the team
    finish(*pair)
    assert "segredo" in str(everything(site.sql("ana"))["notes"])


FORBIDDEN = [
    "UPDATE annotations SET tags = 'X' WHERE owner = 'bia'",
    "UPDATE annotations SET owner = 'bia', layer = 'lemma' WHERE owner = 'ana'",
    "DELETE FROM decisions WHERE owner = 'bia'",
    "INSERT INTO notes VALUES (7, 'tag', 'bia', 0, 'x', 'ana', 'now')",
    "INSERT INTO notes VALUES (7, 'tag', 'ana', 0, 'x', 'bia', 'now')",
    "INSERT INTO notes VALUES (1, 'tag', '', 0, 'x', 'bia', 'now')",
    "INSERT INTO notes VALUES (7, 'tag', '', 0, 'x', 'ana', 'now')",
    "UPDATE decisions SET author = 'bia'",
    "INSERT INTO log VALUES (99, 'edit', 'fix', 'bia', 'bia', '', 0, 0, 0, 0, 2, '')",
    "INSERT INTO log VALUES (99, 'edit', 'fix', 'ana', 'bia', '', 0, 0, 0, 0, 2, '')",
    "DELETE FROM log",
    "UPDATE people SET role = 'coordinator'",
    "INSERT INTO people VALUES ('eva', 'coordinator')",
    "UPDATE assignments SET finished = true WHERE person = 'bia'",
    "UPDATE assignments SET document_id = 1",
    "DELETE FROM assignments",
    "UPDATE documents SET holder = 'bia', removed = true",
    "UPDATE sentences SET words = 'x'",
    "UPDATE sentences SET position = -5",
    "INSERT INTO notes VALUES (1, 'tag', '', 0, 'x', 'ana', 'now')",  # in the training text
    "DELETE FROM file_pages",
    "INSERT INTO receipts VALUES ('x', 1, 1, 'edit', 'fix', 'ana', '', '')",
    "UPDATE progress SET verified = 0 WHERE owner = 'bia'",
    "UPDATE counters SET value = 0",
    "DELETE FROM preferences WHERE person = 'bia'",
    "TRUNCATE notes",
    "ALTER TABLE notes DISABLE ROW LEVEL SECURITY",
    "SET ROLE bia",
    "INSERT INTO signatures VALUES ('x')",
    "SELECT change_text('ana', 99, '{6}', '[]', '[]')",
]


def test_plain_sql_writes_under_no_other_name_and_gains_no_rights(site, pair):
    overseer, ana = site.sql(COORDINATOR), site.sql("ana")
    before = everything(overseer)
    for statement in FORBIDDEN:
        try:
            assert ana.execute(statement).rowcount == 0, statement
        except psycopg.errors.InsufficientPrivilege:
            continue
    assert everything(overseer) == before
    assert (
        ana.execute("INSERT INTO notes VALUES (7, 'tag', 'ana', 0, 'x', 'ana', '')").rowcount == 1
    )


def test_every_table_has_its_rights(site):
    policed = site.sql(COORDINATOR).execute("SELECT DISTINCT tablename FROM pg_policies")
    assert {name for (name,) in policed} == _schema.metadata.tables.keys()


def test_file_to_server_to_file_changes_nothing(postgres, project, tmp_path):
    session = at_work(fill(project))
    fix(session, 2, "WPRO")
    session.toggle_evidence(1)
    session.set_note("relativa")
    fix(session, 1, "NPR")
    session.editor.undo()
    server = postgres.location(postgres.new_database("clara"), "clara")
    copy_project(project, server, silent)
    with Project(server) as served:
        copy_project(served, tmp_path / "back.annotator", silent)
        with pytest.raises(AnnotatorError, match="not empty"):
            copy_project(project, server, silent)

        def outcome(each):
            export_project(each, tmp_path / "out.conllu", evidence=True)
            steps = [*each.history.recent(99), each.history.next_redo()]
            history = [(step, each.history.read(step).changes[0].after.tags) for step in steps]
            exported = (tmp_path / "out.conllu").read_bytes()
            return (
                exported,
                cited_decisions(each.layer("tag")),
                history,
                each.models.all(),
                work_of_the_linguist(each),
            )

        with Project(tmp_path / "back.annotator") as back:
            assert outcome(project) == outcome(served) == outcome(back)
            with back.database.reading() as connection:
                assert len(connection.execute(select(_schema.log)).all()) == 5
        there = at_work(fill(served))  # new ids follow the copied ones
        there.editor.redo()
        assert sentences_of(served)[0].pins() == {1: "NPR", 2: "WPRO"}


@pytest.mark.parametrize(
    ("typed", "url", "password"),
    [
        ("postgresql://ana:p@ss/w:rd@host:5/db", "postgresql://ana@host:5/db", "p@ss/w:rd"),
        ("postgres://ana@host:5/db", "postgresql://ana@host:5/db", None),
        (
            "postgresql://h/db?password=a%40&sslmode=require",
            "postgresql://h/db?sslmode=require",
            "a@",
        ),
        ("postgresql+psycopg:///db?host=/run", "postgresql:///db?host=/run", None),
    ],
)
def test_a_password_is_taken_out_of_an_address(typed, url, password):
    server = locate(typed)
    assert (str(server), server.password) == (url, password)
    assert not password or password not in repr(server)


def test_commands_take_an_address_and_never_show_its_password(site, tmp_path):
    def run(password, *arguments):
        address = site.location.url.replace("@", f":{password}@")
        command = [sys.executable, "-m", "annotator", *(each or address for each in arguments)]
        done = subprocess.run(command, capture_output=True, text=True)
        assert password not in done.stdout + done.stderr
        return done.stdout + done.stderr

    right = password_of(COORDINATOR)
    assert "Copied" in run(right, "copy", None, tmp_path / "copy.annotator")
    assert "bateu" in run(right, "search", "porta", None)
    assert "Cannot log in" in run("wrong-guess", "export", None, tmp_path / "out.txt")
    assert "postgresql" in run(right, "convert", None, tmp_path / "out.txt")


def test_the_keyring_gives_the_password_and_strangers_are_refused(site, monkeypatch):
    kept = {}
    monkeypatch.setattr("keyring.set_password", lambda *key: kept.update({key[:2]: key[2]}))
    monkeypatch.setattr("keyring.get_password", lambda *key: kept.get(key))
    with pytest.raises(LoginRefused, match="password"):
        Project(Server(site.location.url))
    assert _passwords.remember_password(site.location)
    with Project(Server(site.location.url)) as opened:
        assert opened.person == COORDINATOR
    with pytest.raises(LoginRefused, match="not on this team"):
        Project(site.postgres.location(site.database, "eva"))


@pytest.mark.parametrize(("version", "message"), [(99, "newer version"), (1, "same version")])
def test_a_client_of_another_format_is_refused(site, version, message):
    site.sql(COORDINATOR).execute(f"UPDATE alembic_version SET version_num = '{version}'")
    with pytest.raises(AnnotatorError, match=message):
        Project(site.location)
