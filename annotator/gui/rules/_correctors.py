"""The Tycho Brahe tagger's pre- and post-corrector."""

from typing import Literal

from PySide6.QtWidgets import QTabWidget

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator.gui._workspace import Workspace
from annotator.gui.rules._drafting import Drafting
from annotator.gui.rules._page import RulesPage
from annotator.gui.widgets._controls import button, row, stack
from annotator.gui.widgets._messages import plain_label
from annotator.review._events import Event
from annotator.taggers.tycho._starters import CORRECTORS, corrector_text, starter_rules

Stage = Literal["pre", "post"]


class Correctors(RulesPage):
    follows = Event.MODEL

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.note = plain_label(wrap=True, quiet=True)
        self.use_button = button(tr("Use the Tycho Brahe tagger"), self._use_tycho)
        self.pre, self.post = self._drafting("pre"), self._drafting("post")
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.setAccessibleName(tr("Correctors"))
        self.tabs.addTab(self.pre, tr(CORRECTORS["pre"]))
        self.tabs.addTab(self.post, tr(CORRECTORS["post"]))
        stack(row((self.note, 1), self.use_button), (self.tabs, 1), on=self)

    def _drafting(self, stage: Stage) -> Drafting:

        def store(text: str) -> None:
            if obstacle := self._obstacle():
                raise AnnotatorError(obstacle)
            self.set_tagger_options(**{f"{stage}_corrector": text})

        drafting = Drafting(
            self.workspace,
            f"{stage}-corrector",
            tr(CORRECTORS[stage]),
            lambda: corrector_text(self.trainer.options_of("tycho"), self.session.tagset, stage),
            store,
            on_basic_tags=stage == "pre",
        )
        drafting.more.addAction(
            tr("Back to the starter rules"),
            lambda: drafting.editor.replace_text(starter_rules(self.session.tagset, stage)),
        )
        return drafting

    def _obstacle(self) -> str:
        if self.trainer.choice[0] != "tycho":
            return tr(
                "Correctors are stages of the Tycho Brahe tagger, which is not the one in use. "
                "For rules that follow any tagger, see the Rules tab."
            )
        if self.trainer.base_model is not None:
            return tr("A saved model keeps its own correctors. Use the Rules tab instead.")
        return ""

    def refresh(self) -> None:
        self.use_button.setVisible(self.trainer.choice[0] != "tycho")
        self.note.setText(
            self._obstacle()
            or tr(
                "Learned rules give each word a basic tag. The pre-corrector mends it, the refiner "
                "completes it, and the post-corrector mends the whole tag."
            )
        )

    def _use_tycho(self) -> None:
        self.use_tagger("tycho")
        (self.pre if self.pre.isVisible() else self.post).refresh()
