"""In the inspector: how tokens like the current one were tagged, and what follows from a fix."""

from functools import cache
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from annotator._i18n import number, tr
from annotator._progress import Progress
from annotator.analysis._cues import propose_evidence
from annotator.analysis._look_alikes import TokenContext
from annotator.analysis._precedents import Precedents
from annotator.corpus._layers import TAG
from annotator.gui._workspace import Workspace
from annotator.gui.review._precedent_lines import ROWS, PrecedentLines
from annotator.gui.widgets._controls import FLUSH, stack, timer
from annotator.gui.widgets._messages import plain_label, set_ink
from annotator.gui.widgets._theme import colours
from annotator.review._events import Event, Notice
from annotator.review.layers._names import brief
from annotator.review.learning._training_text import teaches
from annotator.review.search._cited import Explained, changes_explanations, read_explained
from annotator.review.search._corpus_index import Snapshot, snapshot_of
from annotator.review.search._precedents import (
    Consultation,
    Precedent,
    offer_after,
    worth_checking,
)
from annotator.review.search._searching import Found, context_of
from annotator.store._edits import Edit
from annotator.store._records import Citation, Place

_LOOKING, _OFFERING = "precedents", "look-alikes"
_SETTLE_MS = 250  # nobody reads them in the middle of a run of keys
_MOST_UNCHECKED = 10
_FOLLOWED = Event.CURSOR | Event.EDITED | Event.STRUCTURE


class _Outcome(NamedTuple):
    snapshot: Snapshot
    precedents: list[Precedent]
    are_by_ending: bool
    warning: str  # of the current token
    earlier_warning: str  # of one that was decided on the way here
    proposal: Citation | None


class LookAlikes(QWidget):
    """A keystroke only restarts a timer; the searches run in jobs."""

    proposed = Signal(object)  # a `Citation`, as evidence for the token that was just fixed

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._project, session = workspace, workspace.project, workspace.session
        self._cursor, self._trainer, self._layers = session.cursor, session.trainer, session.layers
        self._fix: TokenContext | None = None
        self._fix_layer = self._layer = TAG  # of the last fix, and of the precedents
        self._fix_is_taught = False
        self._offer_is_due = self._accept_when_ready = False
        self._to_explain: Place | None = None
        self._unchecked: list[tuple[str, TokenContext]] = []  # with its layer
        self._snapshot: Snapshot | None = None
        self._explained: dict[str, Explained] = {}  # by layer
        self._explanations_changed = 0
        self.offer: Found | None = None
        self._settle = timer(self, _SETTLE_MS, self._look)
        self.lines = PrecedentLines(session.editor.author)
        self.lines.chosen.connect(self.open_group)
        self.warning = plain_label(wrap=True)
        self.offer_button = QPushButton()
        self.offer_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.offer_button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.offer_button.clicked.connect(self.accept_offer)
        self.title = plain_label(tr("Precedents: similar verified cases"), quiet=True)
        policy = self.offer_button.sizePolicy()
        policy.setRetainSizeWhenHidden(True)  # so that nothing jumps at each fix
        self.offer_button.setSizePolicy(policy)
        for heading in (self.title, self.offer_button):
            heading.setFixedHeight(self.fontMetrics().height() + 6)
        stack(
            self.warning,
            self.offer_button,
            self.title,
            self.lines,
            on=self,
            margins=FLUSH,
            spacing=2,
        )
        self.offer_button.hide()
        self.warning.hide()
        workspace.changed.connect(self._notice)
        workspace.closing.connect(self._settle.stop)

    def showEvent(self, event: QShowEvent) -> None:
        self._settle.start()

    def _notice(self, notice: Notice) -> None:
        if notice.edit:
            self._follow_fix(notice.edit)
            self._follow_decisions(notice.edit)
        if notice.what & Event.STRUCTURE:
            self._fix, self._unchecked = None, []
            self._forget_offer()
            self.lines.show_precedents([], self._layer)
        if notice.what & Event.STRUCTURE or (notice.edit and changes_explanations(notice.edit)):
            self._explained = {}
            self._explanations_changed += 1
        if notice.what & _FOLLOWED:
            self.lines.fade()
            self.warning.hide()
            self._settle.start()

    def _follow_fix(self, edit: Edit) -> None:
        """The offer lasts until the next fix, or until its own is undone."""
        place = edit.place if edit.kind == "fix" and edit.changes else None
        if place:
            self._fix_layer = edit.changes[0].sentence.layer  # the others follow from it
        elif self._fix:
            place = Place(self._fix.sentence_id, self._fix.token)
        after = place and edit.in_layer(self._fix_layer).outcomes().get(place.sentence_id)
        if place and after:
            decision = after.decisions.get(place.token)
            changed = decision is not None and decision.tag != decision.shown
            self._fix = context_of(after, place.token) if changed else None
            self._fix_is_taught = teaches(self._project, after)
            is_fresh = changed and (edit.kind, edit.action) == ("fix", "edit")
            self._to_explain = place if is_fresh else None
        if after or edit.kind == "retag" or self.offer:
            self._forget_offer(keep_showing=not after)

    def _follow_decisions(self, edit: Edit) -> None:
        """Of those not yet checked against their precedents, some may have been changed since."""
        standing = []
        for layer, each in self._unchecked:
            after = edit.in_layer(layer).outcomes().get(each.sentence_id)
            if after is None or after.pins().get(each.token) == each.tag:
                standing.append((layer, each))
        for layer in reversed(self._layers.names):
            standing += [(layer, each) for each in worth_checking(edit.in_layer(layer))]
        self._unchecked = standing[-_MOST_UNCHECKED:]

    def _look(self) -> None:
        jobs, project, live = self._workspace.jobs, self._project, self._trainer.live
        if jobs.is_running(_LOOKING):  # Superseding it would restart the first long read.
            self._settle.start()
            return
        if self._cursor.sentence is None or not self.isVisible():
            return
        sentence, token = self._layers.here()
        context, is_decided = context_of(sentence, token), token in sentence.decisions
        here = sentence.layer, context[:2]
        earlier = [(name, each) for name, each in self._unchecked if (name, each[:2]) != here]
        known, changes = dict(self._explained), self._explanations_changed
        wants_evidence = (self._to_explain, self._fix_layer) == (self._cursor.place, sentence.layer)

        def work(progress: Progress) -> _Outcome:
            @cache
            def consulting(name: str) -> Consultation:
                layer = project.layer(name)
                known[name] = known.get(name) or read_explained(layer, progress)
                snapshot = snapshot_of(layer, progress, suggestions=False)
                return Consultation(layer, snapshot, known[name], live, progress)

            asked = consulting(sentence.layer)
            groups = asked.groups(context)
            cue = propose_evidence(context, known[sentence.layer].cited) if wants_evidence else None
            warnings = (consulting(name).warning(each) for name, each in reversed(earlier))
            return _Outcome(
                asked.snapshot,
                asked.best_of(groups, ROWS),
                asked.are_by_ending(context, groups),
                asked.warning(context, groups) if is_decided else "",
                next(filter(None, warnings), ""),
                cue and Citation(cue.token, "tag" if cue.is_tag else "word", proposed=True),
            )

        def show(outcome: _Outcome) -> None:
            if changes == self._explanations_changed:
                self._explained = known
            if not self._settle.isActive():  # Otherwise the linguist has moved on.
                self._layer = sentence.layer
                self._show(outcome)

        jobs.start(_LOOKING, work, show)

    def _show(self, outcome: _Outcome) -> None:
        self._snapshot, self._unchecked, self._to_explain = outcome.snapshot, [], None
        self.lines.show_precedents(outcome.precedents, self._layer)
        self.title.setText(
            tr("Precedents: other words, same ending")
            if outcome.are_by_ending
            else tr("Precedents: similar verified cases")
        )
        set_ink(self.warning, colours().error)
        self.warning.setText(outcome.warning)
        self.warning.setVisible(bool(outcome.warning))
        if outcome.earlier_warning:
            self._workspace.hinted.emit(outcome.earlier_warning)
        if outcome.proposal:
            self.proposed.emit(outcome.proposal)
        if self._offer_is_due:
            self._find_offer()

    def _forget_offer(self, *, keep_showing: bool = False) -> None:
        self._workspace.jobs.cancel(_OFFERING)
        self._offer_is_due, self._accept_when_ready = self._fix is not None, False
        if not keep_showing:
            self._show_offer(None)

    def _find_offer(self) -> None:
        layer, fix = self._project.layer(self._fix_layer), self._fix
        live = self._trainer.live if self._fix_is_taught else None
        self._offer_is_due = False

        def work(progress: Progress) -> Found | None:
            return fix and offer_after(fix, layer, live, self._workspace.jobs, progress)

        def show(offer: Found | None) -> None:
            if fix is self._fix:
                self._show_offer(offer)
                if self._accept_when_ready:
                    self._accept_when_ready = False
                    self._open_offer()

        self._workspace.jobs.start(_OFFERING, work, show)

    def _show_offer(self, offer: Found | None) -> None:
        self.offer = offer if offer and len(offer.hits) and self._fix else None
        self.offer_button.setVisible(self.offer is not None)
        if self.offer and self._fix:
            text = tr(
                "{count} more “{word}” → {tag}? (Ctrl+L)",
                count=number(len(self.offer.hits)),
                word=self._fix.key(),
                tag=brief(self._fix_layer, self._fix.tag),
            )
            self.offer_button.setText(text.replace("&", "&&"))

    def accept_offer(self) -> None:
        """List the tokens that look like the last fix, ready to retag; none changes unseen."""
        if self._offer_is_due or self._workspace.jobs.is_running(_OFFERING):
            self._accept_when_ready = True
            self._find_offer()
        else:
            self._open_offer()

    def _open_offer(self) -> None:
        if self.offer is None or self._fix is None:
            self._workspace.hinted.emit(
                tr("No unverified token looks like the one that you last fixed.")
            )
            return
        message = tr(
            "These look like the case that you fixed. Ctrl+click any to leave out, then"
            " retag the rest."
        )
        self._open(self._fix_layer, self.offer, message, self._fix.tag or "")

    def open_group(self, group: Precedents) -> None:
        if self._snapshot:
            message = tr("Verified as {tag}, the most similar first.", tag=group.tag)
            self._open(self._layer, Found(self._snapshot, group.hits), message)

    def _open(self, layer: str, found: Found, message: str, tag: str = "") -> None:
        # Imported here, so that starting the program does not load the whole workbench.
        from annotator.gui.workbench._window import open_concordance

        open_concordance(self._workspace, self, layer).show_found(found, message, tag)
