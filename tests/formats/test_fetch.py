import json
import shutil
import ssl
import subprocess

import pytest
from typer.testing import CliRunner

from annotator._errors import AnnotatorError, Cancelled
from annotator.cli._main import app
from annotator.formats import _public_corpora
from annotator.formats._public_corpora import MIRROR_VARIABLE, blob_id, fetch, public_corpus
from tests.formats.mirror import CONTENT, mirror, offline


@pytest.fixture(autouse=True)
def server(monkeypatch):
    with mirror(monkeypatch) as running:
        yield running


def test_the_hash_is_gits():
    assert blob_id(b"hello\n") == "ce013625030ba8dba906f756967f9e9ca394464a"


def test_a_corpus_is_downloaded_once_and_a_damaged_copy_again(server):
    corpus = public_corpus("Mac-Morpho")
    paths = fetch(corpus)
    assert server.requests[0] == f"/{corpus.repository}/{corpus.commit}/data/macmorpho-train.txt"
    paths["dev"].write_bytes(b"damaged")
    assert fetch(corpus) == paths and len(server.requests) == 4
    assert [path.read_bytes() for path in paths.values()] == [CONTENT] * 3


@pytest.mark.parametrize(
    ("behaviour", "cause"),
    [
        ("changed", "does not match the published"),
        ("missing", "404"),
        ("cut", "was cut"),
        ("silent", "no answer"),
    ],
)
def test_a_bad_download_is_explained_and_not_kept(behaviour, cause, server, monkeypatch):
    if behaviour == "silent":
        monkeypatch.setattr(_public_corpora, "TIMEOUT_SECONDS", 0.1)
    server.behaviour = behaviour
    with pytest.raises(AnnotatorError, match=cause):
        fetch(public_corpus("bosque"))
    assert not public_corpus("bosque").cached_path("train").exists()


def test_offline_is_said_plainly_and_the_cache_still_serves(monkeypatch):
    cached = fetch(public_corpus("bosque"))
    with offline(monkeypatch):
        assert fetch(public_corpus("bosque")) == cached
        with pytest.raises(AnnotatorError, match="You may be offline"):
            fetch(public_corpus("porttinari"))


@pytest.mark.skipif(not shutil.which("openssl"), reason="making a certificate takes openssl")
def test_an_untrusted_certificate_is_not_called_being_offline(server, monkeypatch, tmp_path):
    pem = tmp_path / "server.pem"
    request = "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=test"
    subprocess.run([*request.split(), "-keyout", pem, "-out", pem], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(pem)
    server.socket = context.wrap_socket(server.socket, server_side=True)
    monkeypatch.setenv(MIRROR_VARIABLE, f"https://127.0.0.1:{server.server_port}")
    with pytest.raises(AnnotatorError, match="does not trust the server's certificate") as refusal:
        fetch(public_corpus("bosque"))
    assert "offline" not in str(refusal.value)


def test_cancelling_keeps_nothing():
    def cancel(share, activity):
        if share:
            raise Cancelled

    with pytest.raises(Cancelled):
        fetch(public_corpus("bosque"), cancel)
    assert not public_corpus("bosque").cached_path("train").exists()


def test_the_command_gives_credit_licence_and_files():
    assert "CC BY-SA 4.0" in CliRunner().invoke(app, ["fetch", "bosque"]).stdout
    answer = json.loads(CliRunner().invoke(app, ["fetch", "bosque", "--json"]).stdout)
    assert "Rademaker" in answer["credit"] and list(answer["files"]) == ["train", "dev", "test"]
    assert "Choose one of: bosque" in str(CliRunner().invoke(app, ["fetch", "x"]).exception)


def test_the_spellings_and_the_word_list_come_with_their_terms(server):
    lines = CliRunner().invoke(app, ["fetch", "post-scriptum"]).stdout.splitlines()
    assert "CLUL" in lines[0] and "free for research" in lines[1] and "--layers norm" in lines[-1]
    assert server.requests[0].endswith("/datasets/historical/portuguese/portuguese-ps16.train.txt")
    printed = CliRunner().invoke(app, ["fetch", "modern-words"]).stdout
    assert "CC0" in printed and "--word-list" in printed and len(server.requests) == 9
