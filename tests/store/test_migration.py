"""A project that the first release makes, with thousands of edits, comes through whole."""

import json
import re
import shutil
import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from annotator._errors import Cancelled
from annotator.analysis._reasons import Reason
from annotator.review._session import Session
from annotator.review.workbench._cases import audit_dismissals, stored_audit
from annotator.review.workbench._colleague import kept_against_colleagues
from annotator.store import _schema
from annotator.store._project import Project
from annotator.store.sqlite._backups import list_backups
from benchmarks import first_release, history

EDITS = 2000


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    tree = tmp_path_factory.mktemp("first")
    if not first_release.unpack(tree):
        pytest.skip("this copy has no history to take the first release from")
    return tree, json.loads(first_release.make_project(tree, tree / "old.annotator", EDITS))


@pytest.fixture
def old(made, tmp_path):
    return shutil.copy(made[0] / "old.annotator", tmp_path / "old.annotator")


def contents(project):
    def work(each):
        own = [each.own_tags().get(token) for token in range(len(each.words))]
        decisions = [
            (token, (*decision[:6], [cited[:2] for cited in decision.evidence]))
            for token, decision in sorted(each.decisions.items())
        ]
        notes = [(token, each.note_on(token)) for token in sorted(each.notes)]
        return each.words, own, decisions, notes, each.kept

    found = [
        (
            *(document.name, document.role, document.tokens, document.verified),
            [work(each) for each in project.sentences.with_source.scan(document.id)],
        )
        for document in project.documents
    ]
    return json.loads(json.dumps(found))


def comparable(conllu):
    """Without what the first release wrote wrongly: it left notes out, did not sort features, and
    did not keep `# text` and `sent_id` in step with the edits."""
    lines = []
    for line in conllu.decode().split("\n"):
        cells = re.sub(r"^(# (?:text|sent_id) = ).*", r"\1", line).split("\t")
        if len(cells) == 10:
            cells[5] = "|".join(sorted(cells[5].split("|")))
            misc = [item for item in cells[9].split("|") if not item.startswith("Note=")]
            cells[9] = "|".join(misc) or "_"
        lines.append("\t".join(cells))
    return lines


def version_of(path):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute("SELECT version_num FROM alembic_version").fetchone()[0]


def test_it_is_whole_and_can_be_undone_to_its_first_edit_and_redone(made, old):
    expected = made[1]
    with Project(old) as project:
        history = project.history
        steps = history.recent(10 * EDITS)
        assert len(steps) >= EDITS
        assert len({step.kind for step in steps}) == 8
        assert {step.author for step in steps} == {"first", "second"}
        assert contents(project) == expected["saved"]
        while step := history.next_undo():
            history.undo(step, "third")
        assert contents(project) == expected["undone"]
        while step := history.next_redo():
            history.redo(step, "third")
        assert contents(project) == expected["redone"] != expected["saved"]


@pytest.mark.parametrize(
    ("command", "names"),
    [(["export"], ["out"]), (["evidence"], ["-o", "out/evidence.jsonl"])],
)
def test_it_exports_the_same_bytes_before_and_after(made, old, tmp_path, command, names):
    def exported(tree, folder):
        (tmp_path / folder / "out").mkdir(parents=True)
        paths = [name if name == "-o" else tmp_path / folder / name for name in names]
        history.run_in(tree, "-m", "annotator", *command, old, *paths)
        return {path.name: path.read_bytes() for path in (tmp_path / folder / "out").iterdir()}

    before, untouched = exported(made[0], "first"), old.read_bytes()
    old.chmod(0o444)
    read_only = exported(history.ROOT, "read-only")
    assert old.read_bytes() == untouched
    old.chmod(0o644)
    Project(old).close()
    assert read_only == exported(history.ROOT, "migrated")
    assert before and before.keys() == read_only.keys()
    for name, first in before.items():
        if name.endswith(".conllu"):
            assert comparable(read_only[name]) == comparable(first), name
        else:
            assert read_only[name] == first, name


def test_its_settings_model_verdicts_and_authors_of_notes_come_along(old):
    with Project(old) as project:
        session = Session(project)
        session.start()
        assert (session.trainer.model.tagger, session.trainer.choice) == (
            "baseline",
            ("baseline", {}),
        )
        assert [rule.text for rule in session.layers["tag"].rulebook.rules] == [
            "a/D-F before @verb -> CL"
        ]
        assert (
            session.layers["tag"].flags.least_risk,
            session.layers["tag"].flags.unknown_words,
        ) == (0.3, False)
        first, second = stored_audit(project.layer("tag"))
        assert first.reasons == [Reason("model", "P", 0.9)]
        assert [case in audit_dismissals(project.layer("tag")) for case in (first, second)] == [
            False,
            True,
        ]
        assert [
            case in kept_against_colleagues(project.layer("tag")) for case in (first, second)
        ] == [
            True,
            False,
        ]
        sentences = [each for d in project.documents for each in project.sentences.scan(d.id)]
        authors = {note.author for each in sentences for note in each.notes.values()}
        assert authors == {"first", "second"}


def test_it_gets_the_tables_of_a_new_project_and_a_backup(old):
    shares = []
    with Project(old, progress=lambda share, activity: shares.append(share)) as project:  # noqa: SIM117
        with project.database.reading() as connection:
            assert compare_metadata(MigrationContext.configure(connection), _schema.metadata) == []
    [backup] = list_backups(old)
    assert (backup.label, version_of(backup.path), version_of(old)) == ("format-1", "1", "3")
    assert len(set(shares)) > 10 and shares == sorted(shares)


def test_a_cancelled_migration_leaves_the_old_format(made, old):
    def cancel(share, activity):
        if share > 0.8:
            raise Cancelled

    with pytest.raises(Cancelled):
        Project(old, progress=cancel)
    assert version_of(old) == "1"
    with Project(old) as project:
        assert contents(project) == made[1]["saved"]
