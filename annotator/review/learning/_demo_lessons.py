"""A model of the demo's tagged texts, for a project that has nothing to learn from yet."""

import io
from collections import Counter
from collections.abc import Generator
from typing import Any

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator._processes import stream_from_process
from annotator._progress import Progress
from annotator._resources import SAMPLE_CORPORA
from annotator.corpus._known_tagsets import recognise_tagset
from annotator.formats._reading import read_documents
from annotator.store._project import Project
from annotator.taggers._protocol import Example
from annotator.taggers._registry import create_tagger
from annotator.taggers.layers._file import read_predictor, write_predictor
from annotator.taggers.layers._predictor import LayerPredictor

_TAGSET = "tycho-brahe"


def takes_demo_tags(project: Project) -> bool:
    tagset = project.tagset()
    return not tagset.tags or tagset.name == _TAGSET


def require_demo_tagset(project: Project) -> None:
    if not takes_demo_tags(project):
        raise AnnotatorError(
            tr("The demo teaches Tycho Brahe tags, and this project has other tags.")
        )


def learn_from_demo(
    project: Project, name: str, options: dict[str, Any], apart: bool, progress: Progress
) -> LayerPredictor:
    if apart:
        (content,) = stream_from_process(demo_model, name, options, progress=progress)
    else:
        (content,) = demo_model(name, options, progress)
    require_demo_tagset(project)  # other tags may have been added meanwhile
    return read_predictor(io.BytesIO(content), project.name)


def demo_model(
    name: str, options: dict[str, Any], progress: Progress
) -> Generator[bytes, None, None]:
    """Yields its file. In the window it runs in its own process."""
    examples = [
        Example(sentence.words, sentence.tags)
        for document in read_documents(SAMPLE_CORPORA / "tagged")
        for sentence in document.sentences
    ]
    tagset = recognise_tagset(Counter(tag for each in examples for tag in each.tags if tag))
    tagger = create_tagger(name, options, tagset)
    if tagger.vectors:
        tagger.waits = tagger.vectors.is_available()
    predictor, stream = LayerPredictor(tagger), io.BytesIO()
    predictor.fit(examples, progress)
    write_predictor(predictor, stream)
    yield stream.getvalue()
