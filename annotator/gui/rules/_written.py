"""The project's own rules, which follow any tagger, and the rules proposed for it."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from annotator._i18n import tr
from annotator.corpus._layers import TAG
from annotator.gui._workspace import Workspace
from annotator.gui.rules._drafting import Drafting
from annotator.gui.rules._effects import Examples, count_column
from annotator.gui.rules._page import RulesPage
from annotator.gui.widgets._controls import FLUSH, button, row, stack
from annotator.gui.widgets._messages import section_title
from annotator.gui.widgets._record_table import Column, RecordTable
from annotator.review.workbench._rules import propose_rules
from annotator.rules._proposals import Proposal


class Proposals(RulesPage):
    def __init__(
        self, workspace: Workspace, layer: str, examples: Examples, add_rule: Callable[[str], bool]
    ) -> None:
        super().__init__(workspace, layer)
        self._examples, self._add_rule = examples, add_rule
        self.table: RecordTable[Proposal] = RecordTable(
            tr("Proposed from your corrections"),
            [
                Column(tr("Rule"), lambda each: each.effect.rule, stretch=True),
                Column(
                    tr("Based on"),
                    lambda each: tr("your evidence") if each.cited else tr("context"),
                ),
                count_column("fixed", lambda each: each.effect),
                count_column("broke", lambda each: each.effect),
            ],
            identity=lambda each: each.effect.rule,
        )
        self.table.empty_text = tr("Looking for rules…")
        self.accept_button = button(tr("Accept"), self._accept)
        self.reject_button = button(tr("Reject"), self._reject)
        self.restore_button = button(tr("Bring back rejected"), lambda: self._set_rejected([]))
        self.table.chosen.connect(self._show_examples)
        self.table.clicked.connect(self._show_examples)
        stack(
            row(
                section_title(tr("Proposed from your corrections")),
                None,
                self.restore_button,
                self.reject_button,
                self.accept_button,
            ),
            self.table,
            on=self,
            margins=FLUSH,
        )
        self._show_examples()

    def refresh(self) -> None:
        self.restore_button.setVisible(bool(self.rulebook.settings.rejected_rules))
        self.compute(tr("Looking for rules"), propose_rules, done=self._show)

    def _show(self, proposals: list[Proposal]) -> None:
        self.table.show_records(
            proposals,
            tr(
                "When you make the same correction three times, or twice with the same evidence, "
                "a rule for it appears here."
            ),
        )

    def _show_examples(self) -> None:
        proposal = self.table.current()
        self.accept_button.setEnabled(proposal is not None)
        self.reject_button.setEnabled(proposal is not None)
        self._examples.show_effect(proposal.effect if proposal else None)

    def _drop(self, proposal: Proposal) -> None:
        self._show([each for each in self.table.rows if each is not proposal])

    def _accept(self) -> None:
        proposal = self.table.current()
        if proposal and self._add_rule(proposal.effect.rule):
            self._drop(proposal)

    def _reject(self) -> None:
        if proposal := self.table.current():
            self._drop(proposal)
            self._set_rejected([*self.rulebook.settings.rejected_rules, proposal.effect.rule])

    def _set_rejected(self, rules: list[str]) -> None:
        self.amend(self.rulebook.set_rejected_rules, rules)


class WrittenRules(QWidget):
    def __init__(self, workspace: Workspace, layer: str) -> None:
        super().__init__()
        self.rulebook = rulebook = workspace.session.layers[layer].rulebook
        self.drafting = Drafting(
            workspace,
            "project" if layer == TAG else layer,
            tr("Rules"),
            lambda: rulebook.text,
            self._store,
            layer=layer,
        )
        self.proposals = Proposals(workspace, layer, self.drafting.examples, self.drafting.add_rule)
        self.drafting.beside.insertWidget(0, self.proposals, 3)
        stack(self.drafting, on=self, margins=FLUSH)

    def _store(self, text: str) -> None:
        self.rulebook.set_rules(text)
        self.proposals.refresh()
