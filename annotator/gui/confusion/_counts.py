"""The counts behind the panel: of the decisions in some scope, or of the held-out documents."""

from collections.abc import Callable
from itertools import chain, islice

from PySide6.QtCore import QObject, Signal

from annotator._i18n import tr
from annotator._progress import Progress
from annotator.analysis._confusion import Cell, Confusion
from annotator.analysis._letter_changes import SpellingConfusion
from annotator.corpus._layers import TAG
from annotator.gui._workspace import Workspace
from annotator.gui.widgets._controls import timer
from annotator.review._events import Event, Notice
from annotator.review.attention._scope import WHOLE, Scope
from annotator.review.attention._tallies import (
    PLACES_A_CELL,
    HeldOutResult,
    Tallies,
    score_held_out,
)
from annotator.review.jobs._workers import TAGGER, read_through
from annotator.review.learning._loading import ModelSource
from annotator.review.workbench._matrix import MatrixChoice
from annotator.store._records import Place, Role

_RESCORE_MS = 2000


class Counts(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace, self._session = workspace, workspace.session
        self.layer, self._scope, self._is_held_out = workspace.session.layers[TAG], WHOLE, False
        self._narrowed: Tallies | None = None
        self._held_out: HeldOutResult | None = None
        self._rescoring = timer(self, _RESCORE_MS, self._rescore)
        workspace.changed.connect(self._follow)

    def count(self, layer: str, scope: Scope, *, held_out: bool) -> None:
        self.layer, self._scope, self._is_held_out = self._session.layers[layer], scope, held_out
        self._held_out = self._narrowed = None
        if scope and not held_out:
            jobs = self._workspace.jobs
            self._narrowed = Tallies(self.layer.stored, jobs, self.changed.emit, scope)
            self._narrowed.recount()
        self._rescore()
        self.changed.emit()

    @property
    def confusion(self) -> Confusion:
        if not self._is_held_out:
            return (self._narrowed or self.layer.tallies).confusion
        return self._held_out.confusion if self._held_out else Confusion()

    def _follow(self, notice: Notice) -> None:
        if self._narrowed and notice.edit:
            self._narrowed.follow(notice.edit)
        elif self._narrowed and notice.what & (Event.CONFUSION | Event.STRUCTURE | Event.TEAM):
            self._narrowed.recount()
        if notice.what & (Event.EDITED | Event.MODEL | Event.STRUCTURE) and self._is_held_out:
            self._rescoring.start()

    def _may_know_held_out(self) -> bool:
        live = self._session.trainer.live
        return live is not None and live.outdated

    def _rescore(self) -> None:
        jobs, live, project = (
            self._workspace.jobs,
            self._session.trainer.live,
            self._session.project,
        )

        def show(result: HeldOutResult | None) -> None:
            self._held_out = result
            self.changed.emit()

        if self._is_held_out and self._may_know_held_out():
            show(None)
        elif live is not None and self._is_held_out:
            given = project, ModelSource.of(live, jobs), self.layer.name, self._scope.where

            def work(progress: Progress) -> HeldOutResult:
                return read_through(jobs, score_held_out, *given, progress=progress, worker=TAGGER)

            jobs.start("held out", work, show, title=tr("Scoring the held-out documents"))

    def why_empty(self) -> str:
        if self._is_held_out and not (self._scope.where and self._held_out):
            return self._why_no_score()
        if self._scope.hidden(self._session.project):
            return tr("Their work is hidden until all of a document's annotators have finished.")
        if self._scope:
            return tr("Nothing has been counted in the texts that pass the filter.")
        return tr("Fix or verify a suggested tag, and it is counted here.")

    def _why_no_score(self) -> str:
        if not self._session.project.documents.totals([self.layer.name], Role.HELD_OUT).verified:
            return tr("Give a verified document the role Held out to test the tagger on it.")
        if self._session.trainer.live is None or self._may_know_held_out() or self._held_out:
            return tr(
                "The tagger was trained before your latest changes. Train it (F5) for a fair score."
            )
        return tr("Scoring the held-out documents")

    def members(self, choice: MatrixChoice, cell: Cell) -> tuple[list[str], list[str]]:
        group = choice.grouping(self.layer.name, self.layer.tagset)
        return self.confusion.members(cell[0], group), self.confusion.members(cell[1], group)

    def finder(self, choice: MatrixChoice, cell: Cell) -> Callable[[], list[Place]]:
        """It lists the cell's first tokens, and is fit to run in a job."""
        held_out, scope, layer = self._held_out, self._scope, self.layer.stored
        wanted: list[tuple[list[str], list[str], str | None]]
        wanted = [(*self.members(choice, cell), choice.word)]
        if choice.letters and isinstance(self.confusion, SpellingConfusion):
            verdicts = (
                each for each in self.confusion.behind(cell) if choice.word in (None, each[0])
            )
            wanted = [
                ([right], [shown], word) for word, right, shown in islice(verdicts, PLACES_A_CELL)
            ]

        def places(tags: list[str], shown: list[str], word: str | None) -> list[Place]:
            if held_out is None:
                return scope.in_cell(layer, tags, shown, word, PLACES_A_CELL)
            return [
                place
                for (its_word, right, given), found in held_out.places.items()
                if word in (None, its_word) and right in tags and given in shown
                for place in found
            ]

        return lambda: sorted(
            islice(chain.from_iterable(places(*each) for each in wanted), PLACES_A_CELL)
        )
