"""Tag and revise corpora for parts of speech.

The names in `__all__` are the whole public API. Every other module and name is private.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from annotator._api import (
        AnnotatorError,
        Model,
        Project,
        Sentence,
        contrast,
        evaluate,
        load_model,
        open_project,
        read,
        search,
        simulate,
        tag,
        train,
        write,
    )

__version__ = "0.3.0"
__all__ = [
    "AnnotatorError",
    "Model",
    "Project",
    "Sentence",
    "contrast",
    "evaluate",
    "load_model",
    "open_project",
    "read",
    "search",
    "simulate",
    "tag",
    "train",
    "write",
]


def __getattr__(name: str) -> Any:
    # On demand, so that a command loads only what it uses.
    if name in __all__:
        from annotator import _api

        return getattr(_api, name)
    raise AttributeError(f"module 'annotator' has no attribute '{name}'")
