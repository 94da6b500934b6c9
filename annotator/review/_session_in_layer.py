"""The session as seen in one layer, so that what works on tags works on that layer's values."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from annotator.review._session import Session
from annotator.review.operations._operation import Context, Operation
from annotator.store._edits import Part

_OF_THE_LAYER = ("project", "tagset", "tallies", "rulebook")


class SessionInLayer(Session):
    def __init__(self, whole: Session, layer: str) -> None:
        self._whole, self._layer = whole, layer

    def __getattr__(self, name: str) -> Any:
        owner = self._whole.in_layer(self._layer) if name in _OF_THE_LAYER else self._whole
        return getattr(owner, name)

    def perform(self, operation: Operation, done: Callable[[], object] | None = None) -> None:
        def changes(context: Context) -> Sequence[Part]:
            shown = context.layers_on_screen[self._layer] if context.on_screen else None
            return operation.changes(replace(context, project=self.project, on_screen=shown))

        self._whole.perform(operation._replace(changes=changes, layer=self._layer), done)
