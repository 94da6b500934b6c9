import errno
import json
import shutil
import socket
from pathlib import Path
from types import SimpleNamespace

import pytest
from huggingface_hub import constants
from typer.testing import CliRunner

import annotator
from annotator._errors import AnnotatorError, Cancelled
from annotator._resources import SAMPLE_CORPORA
from annotator.cli._main import app
from annotator.taggers.encoder._download import download
from annotator.taggers.encoder._finding import download_folder, find
from annotator.taggers.encoder._fingerprint import encoder_hash
from tests.pretrained.hub import MEMBER, NARROW, STRANGER, hub, point_at, use_token
from tests.pretrained.tiny import write_encoder

NAME = "example/tiny"
TAGGED = SAMPLE_CORPORA / "tagged" / "carta-01.txt"


@pytest.fixture
def server(monkeypatch, tiny_encoder):
    with hub(monkeypatch, NAME, Path(tiny_encoder)) as serving:
        yield serving


def ranges(server):
    return [wanted for _, path, wanted in server.requests if path.startswith("/storage")]


def test_an_encoder_is_downloaded_once(server, tiny_encoder):
    shares = []
    folder = download(NAME, lambda share, _: shares.append(share))
    assert encoder_hash(folder) == encoder_hash(Path(tiny_encoder))
    assert shares == sorted(shares) and shares[-1] == pytest.approx(1)
    server.requests.clear()
    assert download(NAME) == folder
    assert not server.requests


@pytest.mark.parametrize("behaviour", ["sound", "no ranges"])
def test_a_cancelled_download_resumes(server, behaviour):
    def cancel(share, activity):
        if share > 0.03:
            raise Cancelled

    server.behaviour = "cut"
    with pytest.raises(Cancelled):
        download(NAME, cancel)
    assert find(NAME) is None
    server.behaviour = behaviour
    folder = download(NAME)
    assert ranges(server) == [None, "bytes=9000-"]
    assert (folder / "model.safetensors").read_bytes() == server.files["model.safetensors"]


def test_a_cut_connection_is_retried_and_what_arrived_is_kept(server):
    server.behaviour = "cut"
    with pytest.raises(AnnotatorError, match="You may be offline"):
        download(NAME)
    server.behaviour = "sound"
    download(NAME)
    assert ranges(server) == [None, "bytes=9000-", "bytes=18000-", "bytes=27000-"]


def test_a_file_that_changed_meanwhile_is_not_spliced(server, tmp_path):
    server.behaviour = "cut"
    with pytest.raises(AnnotatorError):
        download(NAME)
    newer = (write_encoder(tmp_path, seed=1) / "model.safetensors").read_bytes()
    server.behaviour = "sound"
    server.commit({"model.safetensors": newer})
    assert (download(NAME) / "model.safetensors").read_bytes() == newer
    assert not list(download_folder(NAME).glob("*.part"))


@pytest.mark.parametrize(
    ("behaviour", "message"), [("changed", "does not match the published"), ("busy", "503")]
)
def test_a_bad_answer_leaves_no_encoder(server, behaviour, message):
    server.behaviour = behaviour
    with pytest.raises(AnnotatorError, match=message):
        download(NAME)
    assert find(NAME) is None
    server.behaviour = "sound"
    assert download(NAME)


def test_a_wrong_name_is_named(server):
    with pytest.raises(AnnotatorError, match="no public model named example/tine"):
        download("example/tine")
    with pytest.raises(AnnotatorError, match="neither a folder nor"):
        download("../no/such/folder")


@pytest.mark.parametrize(
    ("behaviour", "token", "name", "message"),
    [
        (
            "gated",
            None,
            NAME,
            "has restricted access. Log in at https://huggingface.co/example/tiny ",
        ),
        ("gated", STRANGER, NAME, "your account has not been given it"),
        ("gated", NARROW, NAME, "token is not allowed to read example/tiny"),
        ("gated", "hf_wrong", NAME, "does not accept the access token in HF_TOKEN"),
        ("sound", "hf_expired", NAME, "does not accept the access token in HF_TOKEN"),
        ("sound", "hf_unheard_of", NAME, "does not accept the access token in HF_TOKEN"),
        ("sound", "“hf_pasted”", NAME, "does not accept the access token in HF_TOKEN"),
        ("sound", MEMBER, "example/tine", "no public model named example/tine"),
        ("sound", None, f"{NAME}@v9", "no revision v9 of example/tiny"),
    ],
)
def test_each_refusal_has_its_own_message(server, monkeypatch, behaviour, token, name, message):
    server.behaviour = behaviour
    if token:
        use_token(monkeypatch, token)
    error = CliRunner().invoke(app, ["encoder", name]).exception
    assert isinstance(error, AnnotatorError) and message in str(error)
    assert "hf_" not in str(error)
    use_token(monkeypatch, MEMBER)
    assert download(NAME)


def test_another_kind_of_model_is_refused_before_its_weights(server):
    server.files["config.json"] = b'{"model_type": "gpt2"}'
    with pytest.raises(AnnotatorError, match=r"'gpt2'.*BERT or XLM-R"):
        download(NAME)
    assert not ranges(server)


def test_being_offline_is_explained(monkeypatch):
    with pytest.raises(AnnotatorError, match="HF_HUB_OFFLINE=1"):
        download(NAME)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        point_at(monkeypatch, closed.getsockname()[1])
        with pytest.raises(AnnotatorError, match="You may be offline"):
            download(NAME)


def test_a_full_disk_is_explained_before_or_during_the_download(server, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=3_000_000))
        with pytest.raises(AnnotatorError, match="where 3 MB are free"):
            download(NAME)
    assert not ranges(server)

    def fill_up(share, activity):
        if share > 0.03:
            raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(AnnotatorError, match=r"No space left.*Free some space"):
        download(NAME, fill_up)


def test_a_copy_in_the_hubs_own_cache_is_used(server, monkeypatch, tmp_path):
    model = tmp_path / "models--example--tiny"
    snapshot = write_encoder(model / "snapshots" / "abc")
    (model / "refs").mkdir()
    (model / "refs" / "main").write_text("abc")
    monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path))
    assert download(NAME) == snapshot
    assert not server.requests


@pytest.mark.parametrize(
    "command", [["evaluate", "--train", TAGGED, "--test", TAGGED], ["simulate", "--review", TAGGED]]
)
def test_naming_the_tagger_in_a_command_allows_the_download(server, command):
    arguments = [*command, "--tagger", "pretrained", "--set", f"encoder={NAME}", "--json"]
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert json.loads(result.stdout)
    assert find(NAME)


def test_a_model_file_downloads_nothing_unasked(server, tmp_path):
    annotator.train(annotator.read(TAGGED), "pretrained", encoder=NAME).save(tmp_path / "m")
    shutil.rmtree(download_folder(NAME))
    server.requests.clear()
    model = annotator.load_model(tmp_path / "m")
    with pytest.raises(AnnotatorError, match=f"annotator encoder {NAME}"):
        annotator.tag(model, [["Olá"]])
    assert not server.requests
    result = CliRunner().invoke(app, ["encoder", NAME], catch_exceptions=False)
    assert result.stdout.strip() == str(download_folder(NAME) / server.refs["main"])
    assert len(annotator.tag(model, [["Olá"]])[0].tags) == 1
