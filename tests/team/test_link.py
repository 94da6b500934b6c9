"""A window's project on a server that is slow, stalls, is cut off or refuses."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import psycopg
import pytest

from annotator._progress import silent
from annotator.review.operations import _decisions, _tokens
from annotator.review.operations._operation import EditContext, carry_out
from annotator.store._database import Disconnected, NotAtHand
from annotator.store._project import Project
from annotator.store._records import Rival
from annotator.store.postgres import _database as postgres_database
from benchmarks.server import HOST, Relay, password_of
from tests.projects import fill, named, sentences_of
from tests.sites import COORDINATOR, Site
from tests.team.life import soon


@pytest.fixture
def site(postgres, tmp_path):
    with Site(tmp_path, postgres) as made:
        fill(made.project)
        made.as_person("ana")
        yield made


class Live(ExitStack):
    """Ana's project as a window has it, at the first sentence to review."""

    def __init__(self, site):
        super().__init__()
        self.relay, self.heard = Relay(site.postgres.port), []
        self.callback(self.relay.close)
        location = site.postgres.location(site.database, "ana", self.relay.port)
        self.project = project = self.enter_context(Project(location))
        seen = sentences_of(project)[0]
        self._id = seen.id
        project.database.watchers.append(self.heard.append)
        project.go_live()
        project.keep_near(seen)
        soon(lambda: project.sentences.covers(seen.document_id, 0, 99))

    @property
    def seen(self):
        with self.project.database.at_hand():
            return self.project.sentences.get(self._id)

    def do(self, operation):
        with self.project.database.at_hand():
            edit = operation.edit(EditContext(self.project, "ana", {}, silent))
            self.project.history.apply(edit)

    def fix(self, token, tag):
        self.do(_decisions.fix(self.seen, token, tag))

    def stored(self):
        soon(lambda: not self.project.history.unsent)

    def warnings(self):
        return [each.warning for each in self.heard if each.warning]


@pytest.fixture
def live(site):
    with Live(site) as made:
        yield made


def first(site):
    return sentences_of(site.project)[0]


@pytest.mark.parametrize("outage", ["is_cut", "is_stalled"])
def test_work_goes_on_in_an_outage_and_is_stored_after_it(site, live, outage):
    history = live.project.history
    live.relay.cut() if outage == "is_cut" else setattr(live.relay, outage, True)
    live.fix(1, "NPR")
    soon(lambda: live.project.database.trouble)
    live.do(_decisions.set_note(live.seen, 1, "nome"))
    live.fix(2, "C")
    with live.project.database.at_hand():
        history.undo(history.next_undo(), "ana")
    assert (live.seen.pins(), history.unsent, first(site).pins()) == ({1: "NPR"}, 4, {})
    setattr(live.relay, outage, False)
    live.stored()
    assert (first(site).pins(), first(site).note_on(1)) == ({1: "NPR"}, "nome")
    soon(lambda: not live.project.database.trouble)
    assert [step.kind for step in history.recent(9)] == ["note", "fix"]
    assert history.log.stack(9, undone=True)[0].token == 2


KILLED = """
import os, sys
from annotator._locations import Server
from annotator.review.operations._decisions import fix, set_note
from annotator.review.operations._operation import EditContext
from annotator.store._project import Project
from tests.projects import sentences_of
project = Project(Server(sys.argv[1], sys.argv[2]))
seen = sentences_of(project)[0]
project.go_live()
project.database.later = lambda work: None  # the server never hears of them
for operation in (fix(seen, 1, "NPR"), set_note(seen, 3, "verbo"), fix(seen, 2, "WPRO")):
    edit = operation.edit(EditContext(project, "ana", {"tag": seen}, None))
    seen = project.history.apply(edit).changes[0].after
os._exit(9)
"""


def test_the_outbox_outlives_a_crash_and_is_merged_with_what_colleagues_did(site):
    location = site.postgres.location(site.database, "ana")
    command = [sys.executable, "-c", KILLED, location.url, location.password]
    assert subprocess.run(command, cwd=Path(__file__).parents[2]).returncode == 9
    carry_out(site.project, _decisions.fix(first(site), 2, "C"))
    carry_out(site.project, _tokens.split_sentence(first(site), 3))
    for expected in (["3 edits that had waited", "“que”"], []):
        with Project(location) as project:
            warnings = " ".join(project.database.warnings)
            assert [each for each in expected if each in warnings] == expected
            assert bool(warnings) == bool(expected)
    one, two = sentences_of(site.project)[:2]
    assert (one.pins(), two.note_on(0)) == ({1: "NPR", 2: "C"}, "verbo")
    assert one.rivals == {2: (Rival("merge", "ana", "que", "WPRO", "v"),)}


def test_an_edit_whose_answer_was_lost_is_stored_once(site, live, monkeypatch):
    delivery = type(live.project.history.sender._delivery)
    store, calls = delivery.store, []

    def store_unheard(self, letters):
        calls.append(store(self, letters))
        if len(calls) == 1:
            carry_out(site.project, _decisions.fix(first(site), 1, "ADV"))
            raise Disconnected("lost")
        return calls[-1]

    monkeypatch.setattr(delivery, "store", store_unheard)
    live.fix(1, "NPR")
    live.stored()
    assert (len(calls), first(site).pins(), first(site).rivals) == (2, {1: "ADV"}, {})


def test_a_colleagues_edit_is_heard_while_edits_wait_and_a_clash_keeps_both(site, live):
    with site.postgres.connect(site.database, COORDINATOR) as blocker, blocker.transaction():
        carry_out(site.project, _decisions.fix(sentences_of(site.project)[1], 0, "PRO"))
        blocker.execute("SELECT FROM counters WHERE name = 'revision' FOR UPDATE")
        live.fix(1, "NPR")
        other = sentences_of(site.project)[1].id
        soon(lambda: any(other in each.edited_elsewhere for each in live.heard))
        assert live.project.history.unsent == 1
    live.stored()
    live.relay.cut()
    live.fix(2, "WPRO")
    carry_out(site.project, _decisions.fix(first(site), 2, "C"))
    live.relay.is_cut = False
    soon(lambda: 2 in live.seen.rivals)
    assert (live.seen.pins(), live.seen.rivals[2][0].tag) == ({1: "NPR", 2: "C"}, "WPRO")
    assert ["“que”" in each for each in live.warnings()] == [True]


def test_a_server_that_turns_read_only_keeps_edits_waiting(site, live):
    def set_read_only(value):
        with site.postgres.connect("postgres", "admin") as admin:
            admin.execute(
                f"ALTER DATABASE {site.database} SET default_transaction_read_only = {value}"
            )
        live.relay.cut()
        live.relay.is_cut = False

    set_read_only("on")
    live.fix(1, "NPR")
    soon(lambda: "read-only" in live.project.database.trouble)
    assert (live.project.history.unsent, live.project.history.sender.refused) == (1, [])
    set_read_only("off")
    live.stored()
    assert first(site).pins() == {1: "NPR"}


def test_an_edit_that_can_never_be_stored_is_kept_and_holds_up_no_other(site, live):
    live.relay.cut()
    live.fix(1, os.urandom(4000).hex())
    live.fix(2, "C")
    live.relay.is_cut = False
    live.stored()
    assert first(site).pins() == {2: "C"}
    assert ["index row" in each for each in live.warnings()] == [True]
    soon(lambda: live.seen.pins() == {2: "C"})
    live.close()
    with Live(site) as again:
        sender = again.project.history.sender
        [letter] = sender.refused
        sender.discard(letter)
    with Live(site) as again:
        assert again.project.history.sender.refused == []


def test_a_word_too_long_for_an_index_can_be_tagged(site):
    fill(site.project, gold="", raw=f"{os.urandom(4000).hex()} .")
    seen = next(site.project.sentences.scan(3))
    carry_out(site.project, _decisions.fix(seen, 0, "N"))
    assert site.project.sentences.get(seen.id).pins() == {0: "N"}


def test_text_that_is_not_at_hand_is_fetched_and_not_waited_for(site, live):
    project, gold = live.project, sentences_of(site.project, "gold")[2]
    with pytest.raises(NotAtHand), project.database.at_hand():
        project.sentences.get(gold.id)
    soon(lambda: not project.is_fetching)
    live.relay.cut()
    with project.database.at_hand():
        assert project.sentences.before(gold.document_id, gold.position, 9)[0].words[0] == "Ela"


def test_a_window_gives_up_on_a_silent_server(live):
    live.relay.is_stalled = True
    with pytest.raises(Disconnected, match=r"silent|timeout"):
        live.project.history.recent(1)


@pytest.mark.parametrize("in_a_batch", [False, True])
def test_a_client_that_vanishes_in_a_write_loses_its_locks(site, monkeypatch, in_a_batch):
    monkeypatch.setitem(postgres_database._SETTINGS, "lock_timeout", "10s")
    monkeypatch.setattr(postgres_database, "_SILENCE_IN_AN_EDIT", 1)
    ana = site.as_person("ana")
    with pytest.raises(Disconnected), ana.database.writing() as connection:
        ana.counters.next_revision()
        if in_a_batch:
            connection.exec_driver_sql("SELECT pg_sleep(%s)", [(0.05,), (0.05,)])
        carry_out(site.project, _decisions.fix(first(site), 1, "ADV"))
    assert first(site).pins() == {1: "ADV"}


def test_tables_keep_out_of_a_schema_in_which_anyone_may_create(postgres):
    """As `public` is up to PostgreSQL 14. A function planted there would be a better match."""
    name = postgres.new_database(COORDINATOR, "ana")
    with postgres.connect(name, "admin") as admin:
        admin.execute("ALTER SCHEMA public OWNER TO admin; GRANT ALL ON SCHEMA public TO PUBLIC")
    with Project(postgres.location(name, COORDINATOR), create=True) as project:
        fill(project).team.enrol("ana")
        with postgres.connect(name, "ana") as ana:
            ana.execute(
                "CREATE FUNCTION public.convert_to(text, text) RETURNS bytea LANGUAGE plpgsql AS"
                " $$ BEGIN RAISE 'planted'; END $$; CREATE TABLE public.sentences (id integer)"
            )
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                ana.execute("CREATE TABLE annotator.other (id integer)")
            assert ana.execute("SELECT count(*) FROM sentences").fetchone() == (9,)
    with Project(postgres.location(name, "ana")) as project:
        carry_out(project, _decisions.fix(sentences_of(project)[0], 1, "NPR"))
        assert named(project, "raw").verified == 1


@pytest.fixture
def pooler(site):
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if program is None:
        pytest.skip("PgBouncer is not installed")
    with socket.create_server((HOST, 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        (folder / "users").write_text(f'"ana" "{password_of("ana")}"\n')
        (folder / "ini").write_text(
            f"[databases]\n* = host={HOST} port={site.postgres.port}\n[pgbouncer]\n"
            f"listen_addr = {HOST}\nlisten_port = {port}\nunix_socket_dir =\n"
            f"pool_mode = transaction\nauth_type = plain\nauth_file = {folder / 'users'}\n"
        )
        user = "nobody" if os.geteuid() == 0 else None
        with subprocess.Popen([program, "-q", folder / "ini"], user=user) as process:
            soon(lambda: process.poll() is None and is_listening(port))
            yield site.postgres.location(site.database, "ana", port)
            process.kill()


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


def test_a_pooler_serves_a_project(site, pooler):
    with Project(pooler) as project:
        for tag in ("N", "NPR") * 6:  # often enough for a driver to prepare its statements
            carry_out(project, _decisions.fix(sentences_of(project)[0], 1, tag))
        carry_out(project, _tokens.split_sentence(sentences_of(project)[0], 3))
    assert (first(site).pins(), len(first(site).words)) == ({1: "NPR"}, 3)
