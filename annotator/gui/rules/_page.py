"""A page of the rules window. Its work scans the whole project, so it waits for a lull."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, TypeVarTuple

from PySide6.QtGui import QShowEvent

from annotator._i18n import tr
from annotator._progress import Progress
from annotator.corpus._layers import TAG
from annotator.gui._page import Page
from annotator.gui._workspace import Workspace
from annotator.gui.dialogs._tagger_choice import choose_tagger
from annotator.gui.widgets._messages import describe_failure
from annotator.gui.widgets._record_table import RecordTable
from annotator.review._events import Event
from annotator.review.jobs._workers import quickest, read_through
from annotator.store._project import StoredLayer

Result = TypeVar("Result")
Arguments = TypeVarTuple("Arguments")


class RulesPage(Page):
    follows = Event.EDITED | Event.STRUCTURE | Event.TAGSET
    delay_ms = 1200
    waits_for_a_lull = True
    table: RecordTable[Any]

    def __init__(self, workspace: Workspace, layer: str = TAG) -> None:
        super().__init__(workspace, workspace.session.layers[layer])
        self.trainer, self.rulebook = self.session.trainer, self.layer.rulebook

    def show_nothing(self, reason: str) -> None:
        """Empty the page's table, and say why."""
        self.table.show_records([], reason)

    def show_failure(self, error: Exception) -> None:
        self.show_nothing(describe_failure(error))

    def showEvent(self, event: QShowEvent) -> None:
        self.stale |= not event.spontaneous()  # another page may have changed a setting
        super().showEvent(event)

    def compute(
        self,
        title: str,
        function: Callable[[StoredLayer, *Arguments, Progress], Result],
        *arguments: *Arguments,
        done: Callable[[Result], object],
    ) -> None:
        """Run `function(its layer, *arguments, progress)`, in place of this page's last."""
        jobs, layer, worker = self.workspace.jobs, self.layer.stored, quickest(self.session.project)

        def work(progress: Progress) -> Result:
            return read_through(jobs, function, layer, *arguments, progress=progress, worker=worker)

        def ended() -> None:
            if job.cancelled:
                self.show_nothing(tr("Stopped."))

        job = self.run("rules", work, done, "" if worker else title, ended)

    def set_tagger_options(self, **options: str) -> None:
        name, chosen = self.trainer.choice
        choose_tagger(self, self.trainer, name, chosen | options)

    def use_tagger(self, name: str) -> None:
        self.amend(partial(choose_tagger, self, self.trainer), name)
