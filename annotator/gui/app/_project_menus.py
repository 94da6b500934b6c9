"""The menus that act on an open project."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFileDialog, QMenu, QMenuBar

from annotator._i18n import tr
from annotator._progress import Progress
from annotator.corpus._layers import TAG
from annotator.corpus._model import word_key
from annotator.gui.attention._spot_check_dialog import open_spot_check
from annotator.gui.dialogs._history_dialog import HistoryDialog, describe_edit
from annotator.gui.layers._menu import fill_layers_menu
from annotator.gui.review._keys import REDO_KEYS, UNDO_KEYS
from annotator.gui.review._review_page import ReviewPage
from annotator.gui.review._token_actions import fill_tokens_menu
from annotator.gui.tagset._dialog import TagsetDialog
from annotator.gui.widgets._menus import add_action, add_more, promote
from annotator.review.attention._queue import Kind, QueueFilter
from annotator.review.layers._features import in_tagset
from annotator.review.operations._decisions import toggle_unsure
from annotator.store._edits import Edit
from annotator.store._records import Role
from annotator.store._sentences import PARTLY_VERIFIED
from annotator.taggers._registry import RECOMMENDED, TAGGERS, title_of


class ProjectMenus:
    """The analysis, rule and tree windows are imported when first opened, for a quick start."""

    def __init__(self, bar: QMenuBar, page: ReviewPage) -> None:
        session, navigator = page.workspace.session, page.workspace.navigator
        self._page, self._workspace, self._session = page, page.workspace, session
        self._project, self._navigator, self._cursor = session.project, navigator, session.cursor
        self._editor, self._trainer = session.editor, session.trainer
        self._fill_edit(bar.addMenu(tr("&Edit")))
        self._fill_review(bar.addMenu(tr("&Review")))
        self._fill_tagger(bar.addMenu(tr("&Tagger")))
        self._fill_analysis(bar.addMenu(tr("&Analysis")))

    def _add(self, menu: QMenu, text: str, act: Callable[[], object], *keys: str) -> QAction:
        return add_action(menu, text, self._workspace.guarded(act), *keys)

    def _fill_edit(self, menu: QMenu) -> None:
        inspector = self._page.inspector
        self._add(menu, tr("Undo"), partial(self._editor.undo, self._say_undone), *UNDO_KEYS)
        self._add(menu, tr("Redo"), partial(self._editor.redo, self._say_redone), *REDO_KEYS)
        self._add(menu, tr("History…"), partial(HistoryDialog, self._workspace, self._page))
        menu.addSeparator()
        self._add(menu, tr("Type a tag") + "\tF2", partial(inspector.chooser.start_typing, ""))
        self._add(menu, tr("Write a note"), inspector.write_note, "Ctrl+M")
        copy = self._page.menu.copy_example
        self._add(menu, tr("Copy as a glossed example"), copy, "Ctrl+C")
        menu.addSeparator()
        fill_tokens_menu(menu.addMenu(tr("T&okens")), self._workspace, self._page)
        documents = menu.addMenu(tr("Selected documents"))
        documents.aboutToShow.connect(partial(self._page.documents.fill_menu, documents))
        self._add(menu, tr("Tagset…"), self._edit_tagset)
        more = add_more(menu)
        self._add(more, tr("Retag the look-alikes"), inspector.look_alikes.accept_offer, "Ctrl+L")
        self._add(more, tr("Copy for LaTeX"), partial(copy, for_latex=True))

    def _fill_review(self, menu: QMenu) -> None:
        navigator, context = self._navigator, self._page.context
        self._add(menu, tr("Next flag") + "\tTab", partial(navigator.next_flag, 1))
        self._add(
            menu, tr("Cite evidence") + "\t" + tr("Shift+← →, then Space"), self._page.cite_evidence
        )
        self._add(menu, tr("Verify and go on") + "\tEnter", navigator.accept)
        self._add(menu, tr("Mark the word as unsure") + "\t?", self._toggle_unsure)
        menu.addSeparator()
        to_target = partial(navigator.work_on, QueueFilter(kind=Kind.TARGET))
        self._add(menu, tr("Review to a target"), to_target)
        self._add(menu, tr("Spot check…"), partial(open_spot_check, self._workspace, self._page))
        menu.addSeparator()
        fill_layers_menu(menu.addMenu(tr("Layers")), self._workspace, self._page, self._edit_tagset)
        more = add_more(menu)
        self._add(more, tr("Previous flag") + "\tShift+Tab", partial(navigator.next_flag, -1))
        self._add(more, tr("Unverify the word") + "\tBackspace", self._session.unverify)
        whole = partial(self._session.unverify, whole=True)
        self._add(more, tr("Unverify the sentence") + "\tShift+Backspace", whole)
        self._add(more, tr("Cite the head as evidence"), context.cite_head, "Ctrl+D")
        self._add(more, tr("Go to sentence…"), context.ask_for_sentence, "Ctrl+G")
        more.addSeparator()
        self._add(more, tr("Switch between the text and the queue"), self._switch_way, "Ctrl+R")
        self._add(more, tr("Queue every occurrence of this word"), self._queue_word, "Ctrl+T")
        more.addSeparator()
        conflicts = self._add(more, tr("Conflicts…"), self._open_conflicts)
        promote(
            more, conflicts, lambda: navigator.survey and navigator.survey.by_kind[Kind.CONFLICTS]
        )
        checks = self._add(more, tr("Checks…"), self._open_checks)
        promote(more, checks, lambda: navigator.checks.applies)
        self._add(more, tr("Let the failed check stand"), navigator.checks.let_stand)

    def _fill_tagger(self, menu: QMenu) -> None:
        bar, trainer = self._page.tagger_bar, self._trainer
        self._add(menu, tr("Train and retag"), bar.train, "F5")
        self._fill_taggers(menu.addMenu(tr("Choose the tagger")))
        more = add_more(menu)
        automatic = self._add(
            more, tr("Train automatically"), lambda: trainer.set_automatic(not trainer.automatic)
        )
        automatic.setCheckable(True)
        self._add(more, tr("Options…"), bar.edit_options)
        texts = self._add(more, tr("Texts to train on…"), bar.choose_text)
        offer = partial(self._workspace.encoder_wanted.emit, None)
        self._add(more, tr("Pretrained encoder…"), offer)
        more.addSeparator()
        self._add(more, tr("Start from a saved model…"), self._import_model)
        drop = self._add(
            more, tr("Stop using the saved model"), lambda: trainer.select(*trainer.choice)
        )
        self._add(more, tr("Export the model…"), self._export_model)
        more.addSeparator()
        rules = self._add(more, tr("Rules…"), partial(self._open_rules, "rules"))
        promote(more, rules, lambda: any(each.rulebook.text for each in self._session.layers))
        for text, page in (
            (tr("Learned rules…"), "learned"),
            (tr("Correctors…"), "correctors"),
            (tr("Verbs to confirm…"), "verbs"),
        ):
            self._add(more, text, partial(self._open_rules, page))
        self._add(more, tr("Context tree…"), self._open_context_tree)
        more.aboutToShow.connect(lambda: texts.setVisible(bar.can_choose_text))
        more.aboutToShow.connect(lambda: automatic.setChecked(trainer.automatic))
        more.aboutToShow.connect(lambda: drop.setEnabled(trainer.base_model is not None))

    def _fill_taggers(self, menu: QMenu) -> None:
        def add(to: QMenu, name: str) -> QAction:
            action = self._add(to, title_of(name), partial(self._page.tagger_bar.select, name))
            action.setCheckable(True)
            action.setToolTip(tr(TAGGERS[name].summary))
            return action

        actions = {name: add(menu, name) for name in RECOMMENDED}
        papers = menu.addMenu(tr("Methods from the papers"))
        actions |= {name: add(papers, name) for name in TAGGERS if name not in RECOMMENDED}

        def tick() -> None:
            for name, action in actions.items():
                action.setChecked(name == self._trainer.choice[0])

        menu.aboutToShow.connect(tick)
        for each in (menu, papers):
            each.setToolTipsVisible(True)

    def _fill_analysis(self, menu: QMenu) -> None:
        def add(to: QMenu, text: str, page: str, *keys: str) -> QAction:
            return self._add(to, text, partial(self._open_workbench, page), *keys)

        add(menu, tr("Concordance…"), "concordance", "Ctrl+F")
        add(menu, tr("Contrast…"), "contrast")
        add(menu, tr("Evidence…"), "evidence")
        add(menu, tr("Audit…"), "audit")
        add(menu, tr("Report…"), "report")
        more, documents = add_more(menu), self._project.documents
        for action in (
            add(more, tr("Cycles…"), "cycles"),
            add(more, tr("Experiments…"), "experiments"),
        ):
            promote(more, action, lambda: documents.with_role(Role.HELD_OUT))
        promote(more, add(more, tr("Agreement…"), "agreement"), lambda: self._project.team.people)
        more.addSeparator()
        self._add(more, tr("Contexts of the mistake…"), self._page.confusion.contrast)
        self._add(more, tr("Save the confusion matrix…"), self._page.confusion.save)

    def _say_undone(self, edit: Edit | None) -> None:
        undone = edit and tr("Undone. {edit}", edit=describe_edit(edit))
        self._workspace.hinted.emit(undone or tr("There is nothing to undo."))

    def _say_redone(self, edit: Edit | None) -> None:
        redone = edit and tr("Redone. {edit}", edit=describe_edit(edit))
        self._workspace.hinted.emit(redone or tr("There is nothing to redo."))

    def _open_conflicts(self) -> None:
        from annotator.gui.merging._leftovers import open_leftovers

        open_leftovers(self._workspace, self._page)

    def _toggle_unsure(self) -> None:
        self._session.perform(toggle_unsure(*self._session.layers.here()))

    def _open_checks(self) -> None:
        from annotator.gui.checks._window import open_checks

        open_checks(self._workspace, self._page)

    def _switch_way(self) -> None:
        navigator = self._navigator
        navigator.work_on(QueueFilter() if navigator.queue is None else None)

    def _queue_word(self) -> None:
        sentence, token = self._cursor.here()
        self._navigator.work_on(QueueFilter(word_key(sentence.words[token])))

    def _edit_tagset(self, layer: str = TAG) -> None:
        project = self._project

        def count(progress: Progress) -> dict[str, int]:
            used: Counter[str] = Counter()
            for done, document in enumerate(documents := list(project.documents)):
                for sentence in project.sentences_of(layer).bare.scan(document.id, PARTLY_VERIFIED):
                    progress(done / len(documents), "")
                    values = filter(None, sentence.verified_tags())
                    used.update(in_tagset(layer, values))
            return used

        def ask(used: dict[str, int]) -> None:
            dialog = TagsetDialog(self._session.layers[layer].tagset, used, self._page)
            save = self._workspace.guarded(lambda: self._session.set_tagset(dialog.tagset(), layer))
            dialog.accepted.connect(save)
            dialog.open()

        self._workspace.jobs.start("tag counts", count, ask, title=tr("Counting"))

    def _import_model(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self._page, tr("Start from a saved model"))
        if name:
            self._trainer.import_base(Path(name))

    def _export_model(self) -> None:
        proposal = self._project.folder / f"{self._project.name}.model"
        name, _ = QFileDialog.getSaveFileName(self._page, tr("Export the model"), str(proposal))

        def done(up_to_date: bool) -> None:
            self._workspace.hinted.emit(tr("Saved {path}.", path=name))
            if not up_to_date:
                self._workspace.warned.emit(
                    tr(
                        "The exported model was trained before your latest changes, so it may have"
                        " learned from edits since undone or text now held out. Train (F5) and"
                        " export it again."
                    )
                )

        if name:
            self._workspace.jobs.start(
                "export model",
                lambda progress: self._trainer.export(Path(name)),
                done,
                title=tr("Exporting"),
                irrevocable=True,
            )

    def _open_workbench(self, page: str) -> None:
        from annotator.gui.workbench._window import open_workbench

        open_workbench(self._workspace, self._page, page)

    def _open_rules(self, page: str) -> None:
        from annotator.gui.rules._window import open_rules

        open_rules(self._workspace, self._page, page)

    def _open_context_tree(self) -> None:
        from annotator.gui.dialogs._context_tree import open_context_tree

        open_context_tree(self._workspace, self._page)
