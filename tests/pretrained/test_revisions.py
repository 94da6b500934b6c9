"""A model keeps its encoder, whatever happens upstream."""

import hashlib
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from huggingface_hub import constants
from typer.testing import CliRunner

from annotator._errors import AnnotatorError, Cancelled
from annotator.cli._main import app
from annotator.taggers._model_file import load_model, save_model
from annotator.taggers._protocol import Example
from annotator.taggers._registry import create_tagger
from annotator.taggers.encoder._download import download
from annotator.taggers.encoder._finding import download_folder, find
from annotator.taggers.encoder._fingerprint import Fingerprint, encoder_hash
from annotator.taggers.encoder._pieces import Splitter, _described
from annotator.taggers.encoder._vectors import WordVectors
from tests.pretrained.hub import files_of, hub
from tests.pretrained.tiny import PIECES, write_encoder

NAME, WEIGHTS, SETTINGS = "example/tiny", "model.safetensors", "tokenizer_config.json"


@pytest.fixture
def server(monkeypatch, tiny_encoder):
    with hub(monkeypatch, NAME, Path(tiny_encoder)) as serving:
        yield serving


@pytest.fixture(scope="module")
def newer(tmp_path_factory):
    return files_of(write_encoder(tmp_path_factory.mktemp("newer"), seed=1))


def weights_fetched(server):
    return [path for verb, path, _ in server.requests if verb == "GET" and "/storage/" in path]


def as_in_version_0_3(files):
    hashes = (hashlib.sha256(files[name]).hexdigest() for name in ("vocab.txt", WEIGHTS))
    return Fingerprint(hashlib.sha256(" ".join(hashes).encode()).hexdigest(), 1)


def test_a_commit_during_the_download_is_not_mixed_in(server, newer):
    first, files = server.refs["main"], server.files

    def commit_meanwhile(share, activity):
        if len(server.requests) == 1:
            server.commit(newer | {SETTINGS: b"{}"})

    folder = download(NAME, commit_meanwhile)
    assert server.refs["main"] != first
    assert (folder.name, files_of(folder)) == (first, files)


def test_a_model_records_its_revision_and_gets_it_beside_a_newer_one(server, newer, tmp_path):
    first, tagger = server.refs["main"], create_tagger("pretrained", {"encoder": NAME})
    tagger.obtain()
    tagger.fit([Example(["O", "mar"], ["D", "N"])])
    data, arrays = tagger.state()
    assert data["encoder"]["revision"] == first
    shutil.rmtree(download_folder(NAME))
    second = server.commit(newer)
    assert download(NAME).name == second
    save_model(tagger, tmp_path / "m")
    loaded = load_model(tmp_path / "m")
    with pytest.raises(AnnotatorError, match=f"annotator encoder {NAME}@{first}"):
        loaded.tag([["O", "rio"]])
    result = CliRunner().invoke(app, ["encoder", str(tmp_path / "m")], catch_exceptions=False)
    assert result.stdout.strip() == str(find(f"{NAME}@{first}"))
    assert loaded.predict(["O", "rio"]).tags == tagger.predict(["O", "rio"]).tags
    assert find(NAME).name == second

    data["encoder"] = {"hash": as_in_version_0_3(newer).hash, "recipe": 1}
    loaded.restore(data, arrays)
    assert loaded.vectors.check().name == second
    assert loaded.state()[0]["encoder"]["recipe"] == 1


def test_main_is_followed_only_when_named_and_unchanged_weights_are_not_fetched_again(server):
    first = download(NAME)
    recorded = Fingerprint(encoder_hash(first), revision=first.name)
    second = server.commit({"README.md": b"Hello"})
    assert download(NAME) == first
    assert download(f"{NAME}@main").name == find(NAME).name == second
    assert len(weights_fetched(server)) == 1
    shutil.rmtree(first)
    assert WordVectors(NAME, recorded).check().name == second


def test_a_download_resumes_after_a_commit_that_left_the_weights_alone(server):
    def cancel(share, activity):
        if share > 0.03:
            raise Cancelled

    server.behaviour = "cut"
    with pytest.raises(Cancelled):
        download(NAME, cancel)
    server.behaviour = "sound"
    assert server.commit({"README.md": b"Hello"}) == download(NAME).name
    assert server.requests[-1][2] == "bytes=9000-"


def test_an_old_download_still_serves(server, tiny_encoder):
    folder = shutil.copytree(tiny_encoder, download_folder(NAME))
    assert WordVectors(NAME, as_in_version_0_3(server.files)).download() == folder
    assert download(NAME) == folder and not server.requests


def test_the_revision_of_an_old_model_is_found_by_its_hash(server, newer):
    first, vectors = server.refs["main"], WordVectors(NAME, as_in_version_0_3(server.files))
    server.commit({"config.json": None})
    server.commit(newer)
    with pytest.raises(AnnotatorError, match="annotator encoder MODEL_FILE"):
        vectors.check()
    assert vectors.download().name == first
    assert weights_fetched(server) == [f"/storage/{first}/{WEIGHTS}"]
    with pytest.raises(AnnotatorError, match="No version of example/tiny"):
        WordVectors(NAME, Fingerprint("0" * 64, 1)).download()
    assert [path.name for path in download_folder(NAME).iterdir() if path.is_dir()] == [first]


def test_the_hubs_cache_serves_by_revision_but_not_without_its_settings(
    server, monkeypatch, tmp_path
):
    commit, model = server.refs["main"], tmp_path / "models--example--tiny"
    snapshot = write_encoder(model / "snapshots" / commit)
    monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path))
    assert find(f"{NAME}@{commit}") == snapshot
    (snapshot / SETTINGS).unlink()
    assert (download(f"{NAME}@{commit}") / SETTINGS).is_file()
    assert not weights_fetched(server)


@pytest.fixture
def converted(server):
    """The weights, which the repository now has only as a pickle."""
    weights = {WEIGHTS: server.files[WEIGHTS]}
    server.commit({WEIGHTS: None, "pytorch_model.bin": b"a pickle"})
    return weights


@pytest.mark.parametrize("later", [None, {"README.md": b"Hello"}])
def test_the_bots_conversion_is_used_and_recorded(server, converted, newer, later):
    server.pull_request(newer, author="someone")
    commit, vectors = server.pull_request(converted), WordVectors(NAME)
    if later:
        server.commit(later)
    assert vectors.download() == vectors.check() == find(NAME)
    assert vectors.fingerprint.revision == commit
    shutil.rmtree(download_folder(NAME))
    server.discussions.clear()
    assert vectors.download().name == commit
    assert set(weights_fetched(server)) == {f"/storage/{commit}/{WEIGHTS}"}


@pytest.mark.parametrize(
    "fault", ["none", "stranger", "closed", "added to", "new weights", "new settings", "mirror"]
)
def test_any_other_conversion_is_refused_with_the_ways_forward(server, converted, fault):
    if fault != "none":
        author = "SFconvertbot2" if fault == "stranger" else "SFconvertbot"
        server.pull_request(converted, author, "closed" if fault == "closed" else "open")
    if fault == "added to":
        server.commit({"README.md": b"Hello"}, "refs/pr/1", "someone")
    if fault.startswith("new"):
        server.commit({"pytorch_model.bin" if fault == "new weights" else SETTINGS: b"{}"})
    server.behaviour = "files only" if fault == "mirror" else "sound"
    with pytest.raises(AnnotatorError, match=r"spaces/safetensors/convert.*save_pretrained"):
        download(NAME)
    assert not weights_fetched(server)
    if fault != "none":
        assert download(f"{NAME}@refs/pr/1").name == server.refs["refs/pr/1"]


def test_a_folder_of_pickled_weights_is_told_how_to_convert_them(tmp_path):
    (write_encoder(tmp_path) / WEIGHTS).rename(tmp_path / "pytorch_model.bin")
    with pytest.raises(AnnotatorError, match=r"only pytorch_model\.bin.*save_pretrained"):
        download(str(tmp_path))


def pieces_of(folder, word, known=PIECES, **recipe):
    return "".join(known[at] for at in Splitter(folder, **recipe).split([word])[0]).replace("#", "")


@pytest.mark.parametrize("settings", [None, "{}"])
@pytest.mark.parametrize(
    ("keep", "read"),
    [
        (lambda piece: True, "São"),
        (lambda piece: piece == piece.lower(), "são"),
        (lambda piece: piece == piece.lower() and piece.isascii(), "sao"),
    ],
)
def test_where_nothing_is_said_the_vocabulary_shows_the_case(tmp_path, settings, keep, read):
    known = PIECES[:4] + list(filter(keep, PIECES[4:]))
    (tmp_path / "vocab.txt").write_text("\n".join(known), encoding="utf-8")
    if settings:
        (tmp_path / SETTINGS).write_text(settings)
    assert pieces_of(tmp_path, "São", known) == read
    assert pieces_of(tmp_path, "São", known, recipe=1) == "sao"


def test_the_settings_overrule_tokenizer_json_but_not_for_an_old_model(tmp_path):
    described = _described(write_encoder(tmp_path) / "vocab.txt")
    described["normalizer"] |= {"lowercase": True, "handle_chinese_chars": True}
    described["normalizer"]["strip_accents"] = None
    (tmp_path / "tokenizer.json").write_text(json.dumps(described))
    assert (pieces_of(tmp_path, "São"), pieces_of(tmp_path, "São", recipe=1)) == ("São", "sao")


@pytest.mark.parametrize(
    ("file", "change", "matters"),
    [
        (SETTINGS, {"do_lower_case": True}, True),
        (SETTINGS, {"strip_accents": True}, True),
        (SETTINGS, {"model_max_length": 512}, False),
        ("config.json", {"num_attention_heads": 4}, True),
        ("config.json", {"transformers_version": "9"}, False),
    ],
)
def test_the_settings_that_change_the_vectors_are_in_the_hash(tmp_path, file, change, matters):
    vectors, path = WordVectors(str(write_encoder(tmp_path))), tmp_path / file
    vectors.check()
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    assert vectors.is_available() != matters


def test_an_old_model_keeps_its_lower_case_and_says_so(tmp_path, caplog):
    (write_encoder(tmp_path) / SETTINGS).unlink()
    old = WordVectors(str(tmp_path), as_in_version_0_3(files_of(tmp_path)))
    assert np.array_equal(*old.of([["São"], ["sao"]]))
    assert "reads it in lower case" in caplog.text
    assert not np.array_equal(*WordVectors(str(tmp_path)).of([["São"], ["sao"]]))
