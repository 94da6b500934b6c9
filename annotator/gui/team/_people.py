"""The coordinator's page: who is on the team, and who annotates what."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QInputDialog, QSpinBox

from annotator._i18n import tr, translatable
from annotator._progress import Progress
from annotator.gui._workspace import Workspace
from annotator.gui.merging._preview import propose
from annotator.gui.widgets._controls import button, line_edit, row, stack
from annotator.gui.widgets._forms import Choice
from annotator.gui.widgets._messages import confirm, plain_label, section_title
from annotator.gui.widgets._record_table import Column, RecordTable
from annotator.gui.widgets._saving import ask_where
from annotator.gui.workbench._page import WorkbenchPage
from annotator.review._events import Event
from annotator.review.team._planning import divide
from annotator.review.team._refreshing import hand_out_or_refresh
from annotator.review.team._shares import plan_merge
from annotator.store._project import SUFFIX
from annotator.store._records import Role, StoredDocument
from annotator.store._team import Duty

DUTIES = {
    Duty.ANNOTATOR: translatable("annotator"),
    Duty.ADJUDICATOR: translatable("adjudicator"),
    Duty.COORDINATOR: translatable("coordinator"),
}


class PeoplePage(WorkbenchPage):
    follows = Event.TEAM | Event.STRUCTURE
    delay_ms = 0

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._team = team = self.project.team
        self._columns: list[str] | None = None
        self.people: RecordTable[str] = RecordTable(
            tr("People"),
            [
                Column(tr("Name"), str, stretch=True),
                Column(tr("Role"), lambda name: tr(DUTIES[team.people.get(name, Duty.ANNOTATOR)])),
            ],
        )
        self.name = line_edit(tr("Their login") if self.project.is_on_server else tr("Name"))
        self.name.returnPressed.connect(self._enrol)
        self.duty = Choice(tr("Role"), {duty: tr(title) for duty, title in DUTIES.items()})
        self.overlap = QSpinBox(maximum=100, suffix="%", singleStep=5)
        self.overlap.setValue(20)
        self.overlap.setAccessibleName(tr("Annotated twice"))
        self.documents: RecordTable[StoredDocument] | None = None
        self._for_person = [
            button(tr("Remove"), lambda: self._change(partial(team.dismiss, self._person()))),
            button(tr("Hand out their share…"), self._hand_out),
            button(tr("Rename…"), self._rename),
        ]
        self.people.chosen.connect(self._enable)
        left = stack(
            section_title(tr("People")),
            (self.people, 1),
            self.name,
            row(self.duty, button(tr("Add or change"), self._enrol), None),
            row(self._for_person[2], self._for_person[0], None),
            row(self._for_person[1], button(tr("Merge a share…"), self._merge), None),
        )
        self.divide_button = button(tr("Divide the unassigned"), self._divide)
        dividing = row(self.divide_button, plain_label(tr("Annotated twice")), self.overlap, None)
        self._right = stack(section_title(tr("Who annotates what")), dividing)
        self.body.addLayout(row((left, 2), (self._right, 3)), 1)
        self.setFocusProxy(self.name)

    def refresh(self) -> None:
        names = list(self._team.people)
        self.people.show_records(names, tr("Type a name below to add the first person."))
        if self.documents is None or names != self._columns:
            self._columns, old = names, self.documents
            self.documents = self._documents_table(names)
            self._right.insertWidget(1, self.documents, 1)
            if old is not None:
                self._right.removeWidget(old)
                old.deleteLater()
        self.documents.show_records(list(self.project.documents), tr("Import some text first."))
        self._enable()

    def _documents_table(self, names: list[str]) -> RecordTable[StoredDocument]:
        def has(name: str, document: StoredDocument) -> bool:
            return name in self._team.assignees(document.id)

        def give(name: str, document: StoredDocument, wanted: bool) -> None:
            others = self._team.assignees(document.id).keys() - {name}
            plan = {document.id: others | {name} if wanted else others}
            team, left = self._team, self._team.assignees(document.id)
            lifts = (
                not wanted and team.is_blind(document.id) and others and all(map(left.get, others))
            )
            question = tr(
                "Without {name}, {document} counts as finished, and its annotators' work is"
                " no longer hidden.",
                name=name,
                document=document.name,
            )
            if not lifts or confirm(self, question, tr("Take them off"), by_default=False):
                self._assign(plan)

        def finished(document: StoredDocument) -> str:
            return ", ".join(who for who, has in self._team.assignees(document.id).items() if has)

        columns = [
            Column(tr("Document"), lambda each: each.name, stretch=True),
            Column(tr("Tokens"), lambda each: each.tokens),
            *(Column(name, partial(has, name), check=partial(give, name)) for name in names),
            Column(tr("Finished"), finished),
        ]
        return RecordTable(tr("Who annotates what"), columns, lambda each: each.id)

    def _person(self) -> str:
        return self.people.current() or ""

    def _enable(self) -> None:
        for each in self._for_person:
            each.setEnabled(bool(self._person()))

    def _change(self, act: Callable[[], object]) -> None:
        """In a job, and one after another, as each builds on what the last one left."""
        if self.busy:
            self.say(tr("A large change is still being stored. Try again in a moment."))
        else:
            self.say("")

            def work(progress: Progress) -> list[str]:
                act()
                return self._team.login_warnings()

            self.run("change", work, lambda warnings: self.say(" ".join(warnings)))

    def _enrol(self) -> None:
        name = self.name.text().strip() or self._person()
        self.name.clear()
        if (known := self._team.find(name)) and name != self._person():
            self.say(
                tr("{name} is on the team already. Select them to change their role.", name=known)
            )
        else:
            self._change(partial(self._team.enrol, name, self.duty.value))

    def _rename(self) -> None:
        old = self._person()
        name, accepted = QInputDialog.getText(self, tr("Rename"), tr("Name:"), text=old)
        other = self._team.find(name)
        question = tr("{old} and {new} would become one person.", old=old, new=other)
        if accepted and (
            other in (None, old) or confirm(self, question, tr("Join them"), by_default=False)
        ):
            self._change(partial(self._team.rename, old, name))

    def _assign(self, plan: Mapping[int, Collection[str]]) -> None:
        self._change(partial(self._team.assign, plan, self.session.editor.author))

    def _divide(self) -> None:
        team, documents = self._team, self.project.documents.with_role(Role.REVIEW)
        annotators = [name for name, duty in team.people.items() if duty is Duty.ANNOTATOR]
        unassigned = [each for each in documents if not team.assignees(each.id)]
        if annotators and unassigned:
            plan = divide(unassigned, annotators, self.overlap.value() / 100)
            self._assign(plan)
        else:
            self.say(
                tr(
                    "That needs at least one annotator, and a document to review that is not"
                    " assigned yet."
                )
            )

    def _hand_out(self) -> None:
        person, kinds = self._person(), {SUFFIX: tr("annotator projects")}
        name = f"{self.project.name}-{person}{SUFFIX}"
        if chosen := ask_where(self, tr("Hand out their share"), name, kinds):

            def write(progress: Progress) -> list[str]:
                plan = hand_out_or_refresh(self.project, person, chosen.path, progress)
                return [tr("It was brought up to date."), plan.summary()] if plan else []

            self.save(chosen.path, write)

    def _merge(self) -> None:
        kinds = f"{tr('annotator projects')} (*{SUFFIX})"
        name, _ = QFileDialog.getOpenFileName(
            self, tr("Merge a share"), str(self.project.folder), kinds
        )
        if name:
            self.say("")
            propose(self.workspace, self, partial(plan_merge, self.project, Path(name)))
