"""Edit ▸ Tokens: edit, split and join tokens and sentences, and contractions."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QFormLayout, QMenu, QWidget

from annotator._errors import AnnotatorError
from annotator._i18n import tr, tr_count
from annotator.corpus._layers import NORM
from annotator.corpus._model import Sentence
from annotator.corpus._written import NOT_TEXT
from annotator.formats.editing._rejoining import rejoin_at, rejoins
from annotator.formats.text._user_contractions import user_contractions
from annotator.gui._workspace import Workspace
from annotator.gui.dialogs._contraction_rules import ContractionRulesDialog
from annotator.gui.review._token_dialog import AddWordDialog, TokenDialog
from annotator.gui.widgets._controls import check_box
from annotator.gui.widgets._forms import Dialog, action_buttons, choice_box, name_fields
from annotator.gui.widgets._menus import add_action
from annotator.gui.widgets._messages import confirm, plain_label, refusals_to
from annotator.review._session import Session
from annotator.review.metadata._editing import joining_question
from annotator.review.operations._tokens import (
    Outcome,
    Replacement,
    for_modern_words,
    join_with_next_sentence,
    replace_everywhere,
    replace_tokens,
    split_sentence,
)
from annotator.store._project import Project
from annotator.store._records import SourcedSentence


def fill_tokens_menu(menu: QMenu, workspace: Workspace, page: QWidget) -> None:
    session, here = workspace.session, workspace.session.cursor.here

    def add(label: str, act: Callable[[], object], *keys: str) -> None:
        add_action(menu, label, workspace.guarded(act), *keys)

    def retype(count: int) -> None:
        TokenDialog(workspace, count, page).open()

    def join_sentences() -> None:
        sentence, token = here()
        question = joining_question(session.project, sentence)
        if not question or confirm(page, question, tr("&Join"), by_default=False):
            session.perform(join_with_next_sentence(sentence, token))

    add(tr("&Edit or split the token…"), partial(retype, 1), "Ctrl+Shift+E")
    add(tr("&Join with the next token…"), partial(retype, 2), "Ctrl+Shift+J")
    add(tr("Add an e&ditor's word…"), lambda: AddWordDialog(workspace, page).open(), "Ctrl+Shift+A")
    marks = menu.addMenu(tr("Mark as not te&xt"))
    for mark, meaning in NOT_TEXT.items():
        add_action(marks, f"{tr(meaning)}\t{mark}", workspace.guarded(session.fix, mark))
    menu.addSeparator()
    add(
        tr("&Begin a sentence here"),
        lambda: session.perform(split_sentence(*here())),
        "Ctrl+Shift+B",
    )
    add(tr("Join with the &next sentence"), join_sentences, "Ctrl+Shift+N")
    menu.addSeparator()
    add(tr("Split the &contraction"), lambda: _split_contraction(session), "Ctrl+Shift+C")
    add(tr("&Rejoin the contraction"), lambda: _rejoin_contraction(session), "Ctrl+Shift+R")
    add(
        tr("Split or rejoin &all contractions…"),
        lambda: AllContractionsDialog(workspace, page).open(),
    )
    add(tr("Contraction r&ules…"), lambda: ContractionRulesDialog(page, workspace.closing).open())


def _split_contraction(session: Session) -> None:
    sentence, token = session.cursor.here()
    word = session.cursor.modern_words()[token]
    found = user_contractions().split(token, word, sentence.tags[token])
    if found is None:
        raise AnnotatorError(tr("No rule splits “{word}” with this tag.", word=word))
    _change_contraction(session, Replacement(*found, contraction=True))


def _change_contraction(session: Session, replacement: Replacement) -> None:
    project, current = session.project, session.cursor.require()
    if NORM in session.layers.names:
        stored = project.sentences.with_source.get_many([current.id])[current.id]
        replacement = for_modern_words(_as_source(project, stored)[0], stored, replacement)
    session.perform(replace_tokens(current, replacement))


def _as_source(project: Project, stored: SourcedSentence) -> tuple[str, Sentence]:
    return project.documents[stored.document_id].format, stored.source()


def _rejoin_contraction(session: Session) -> None:
    project, (current, token) = session.project, session.cursor.here()
    stored = project.sentences.with_source.get_many([current.id])[current.id]
    shown = _as_source(
        project, replace(stored, words=session.cursor.modern_words(), tags=current.tags)
    )
    found = rejoin_at(*shown, token, user_contractions())
    if found is None:
        word = current.words[token]
        raise AnnotatorError(tr("No rule joins “{word}” to a word beside it.", word=word))
    _change_contraction(session, Replacement(*found, contraction=True))


class AllContractionsDialog(Dialog):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        current = workspace.project.documents[workspace.session.cursor.require().document_id]
        self._rules = user_contractions()
        super().__init__(parent, tr("All contractions"), workspace.closing)
        self._workspace, self._session, self._current = workspace, workspace.session, current
        self.direction = choice_box(
            [
                (tr("Split: da/P+D-F becomes de/P a/D-F"), "split"),
                (tr("Rejoin: de/P a/D-F becomes da/P+D-F"), "keep"),
            ]
        )
        self.scope = choice_box(
            [(tr("The whole project"), True), (tr("Only {name}", name=current.name), False)]
        )
        self.adopt = check_box(
            tr("Add any new &tags to the tagset, and treat future raw text alike"), True
        )
        self.scope.currentIndexChanged.connect(lambda index: self.adopt.setChecked(not index))
        self.remark = plain_label(tr("A single Undo reverses all these changes."), wrap=True)
        form = QFormLayout(self)
        form.addRow(tr("&Change"), self.direction)
        form.addRow(tr("&Where"), self.scope)
        form.addRow("", self.adopt)
        form.addRow(self.remark)
        form.addRow(action_buttons(self, tr("Apply"))[0])
        name_fields(form)

    def accept(self) -> None:
        workspace, session, project = self._workspace, self._session, self._session.project
        rules, convention = self._rules, self.direction.currentData()
        documents = list(project.documents) if self.scope.currentData() else [self._current]
        adopt = self.adopt.isChecked()
        outcome = Outcome([], [])

        def plan(stored: SourcedSentence) -> list[Replacement]:
            if convention == "split":
                found = rules.splits(stored.words, stored.tags)
            else:
                found = rejoins(*_as_source(project, stored), rules)
            return [Replacement(*each, contraction=True) for each in found]

        def done() -> None:
            count, refusals = len(outcome.made), outcome.refusals
            if adopt and count:
                tags = {tag for each in outcome.made for tag in each.tags if tag}
                tagset = project.tagset()
                tagset.tags |= {tag: {} for tag in tagset.adopt(tags)}
                tagset.contractions = convention
                session.set_tagset(tagset)
            changed = tr_count(
                count, "{count} contraction changed.", "{count} contractions changed."
            )
            if not refusals:
                workspace.hinted.emit(changed)
                return
            left = tr_count(
                len(refusals),
                "{count} sentence was left as it was: {first}",
                "{count} sentences were left as they were. The first is {first}",
                first=refusals[0],
            )
            workspace.warned.emit(f"{changed} {left}")

        with refusals_to(self.remark.setText):
            session.perform(replace_everywhere(documents, plan, outcome), done)
            super().accept()
