import pytest

from annotator.review._session import Session
from tests.workbench.helper import make_project


@pytest.fixture
def session(tmp_path):
    """A small project, trained and pre-tagged, whose jobs run at once."""
    with make_project(tmp_path / "small.annotator") as project:
        session = Session(project, author="first")
        session.start()
        session.trainer.refit()
        session.pretag(wait=True)
        yield session
        session.close()
