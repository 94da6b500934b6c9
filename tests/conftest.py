import os
from pathlib import Path

import pytest
from hypothesis import settings

from annotator._i18n import set_language
from annotator.store._project import Project
from benchmarks.server import Postgres
from tests.sites import Site

os.environ["PYTHON_KEYRING_BACKEND"] = "keyring.backends.fail.Keyring"
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# No test finds the encoders of whoever runs it, or downloads one.
os.environ |= {"HF_HUB_CACHE": os.devnull, "HF_HUB_OFFLINE": "1"}

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def corpora():
    """The folder of real corpora, which the project does not ship."""
    folder = os.environ.get("ANNOTATOR_CORPORA")
    if not folder:
        pytest.skip("ANNOTATOR_CORPORA does not name a folder of real corpora")
    return Path(folder)


@pytest.fixture(scope="session")
def fixtures():
    return Path(__file__).parent / "fixtures"


@pytest.fixture(scope="session")
def tiny_encoder(tmp_path_factory):
    """The folder of an encoder with random weights, as the option `encoder` takes it."""
    from tests.pretrained.tiny import write_encoder

    return str(write_encoder(tmp_path_factory.mktemp("encoder")))


@pytest.fixture(autouse=True, scope="session")
def private_user_folders_for_shared_fixtures(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ANNOTATOR_HOME", str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture(autouse=True)
def private_user_folders(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("ANNOTATOR_HOME", str(tmp_path_factory.mktemp("home")))
    yield
    set_language("en")


@pytest.fixture
def project(tmp_path):
    with Project(tmp_path / "test.annotator", create=True) as empty:
        yield empty


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(params=["file", "server"])
def site(request, tmp_path):
    """A project on each back end, which `site.project` has open as its coordinator."""
    on_server = request.param == "server"
    with Site(tmp_path, request.getfixturevalue("postgres") if on_server else None) as made:
        yield made


@pytest.fixture
def saving_as(monkeypatch, tmp_path):
    def saving_as(name):
        monkeypatch.setattr(
            "PySide6.QtWidgets.QFileDialog.getSaveFileName", lambda *_: (str(tmp_path / name), "")
        )
        return tmp_path / name

    return saving_as
