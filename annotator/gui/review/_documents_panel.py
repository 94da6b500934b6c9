"""The project's documents: how far each is verified, and what it is for."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QItemSelectionModel, QPoint, Qt
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import (
    QAbstractItemView,
    QFileDialog,
    QHeaderView,
    QInputDialog,
    QMenu,
    QTreeWidget,
    QTreeWidgetItem,
)

from annotator._i18n import first_of, number, tr, tr_count, translatable
from annotator.gui._workspace import Workspace
from annotator.gui.metadata._filter_box import FilterBox
from annotator.gui.widgets._controls import RIGHT, as_table, shape_as_list
from annotator.gui.widgets._menus import add_action
from annotator.gui.widgets._messages import plain_tooltip
from annotator.review._events import Event, Notice
from annotator.review.metadata._draft import METADATA
from annotator.review.operations._documents import change_documents
from annotator.store._edits import Edit
from annotator.store._records import Role, StoredDocument

_ROLES = {
    Role.REVIEW: translatable("To review"),
    Role.TRAINING: translatable("Training only"),
    Role.HELD_OUT: translatable("Held out"),
}
_SHORT_ROLES = {Role.TRAINING: translatable("training"), Role.HELD_OUT: translatable("held out")}
_ID = Qt.ItemDataRole.UserRole


class DocumentsPanel(QTreeWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        session, self._navigator = workspace.session, workspace.navigator
        self._workspace, self._documents = workspace, workspace.project.documents
        self._cursor, self._editor, self._layers = session.cursor, session.editor, session.layers
        self._metadata = workspace.project.metadata
        self._items: dict[int, QTreeWidgetItem] = {}
        self._described: dict[int, tuple[StoredDocument, int]] = {}
        self._open: int | None = None
        shape_as_list(self, tr("Documents"), (True, False))
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        # A fixed width, since fitting thousands of rows at each edit would be slow.
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.Fixed)
        widest = max(
            self.fontMetrics().horizontalAdvance(tr(t))
            for t in (*_SHORT_ROLES.values(), "finished")
        )
        self.header().resizeSection(1, widest + 12)
        self.export = as_table(self, [tr("Document"), tr("State")])
        self.customContextMenuRequested.disconnect(self.export.show_menu)
        self.customContextMenuRequested.connect(self._show_menu)
        self.itemClicked.connect(self._open_alone)
        self.itemActivated.connect(self._open_alone)
        self.filter = FilterBox(workspace)
        self.filter.changed.connect(self._filter)
        self.filter.line.returnPressed.connect(self._leave_filter)
        workspace.changed.connect(self._follow)
        self._rebuild()

    def fill_menu(self, menu: QMenu) -> None:
        """Actions on the selected documents."""
        menu.clear()
        chosen = [self._documents[item.data(0, _ID)] for item in self.selectedItems()]
        roles = QActionGroup(menu)
        for role, title in _ROLES.items():
            has_it = {each.role for each in chosen} == {role}
            give = partial(self._change, chosen, role=role)
            roles.addAction(add_action(menu, tr(title), give, checked=has_it))
        menu.addSeparator()
        menu.addAction(tr("Rename…"), partial(self._rename, chosen))
        menu.addAction(tr("Update from a file…"), partial(self._update, chosen))
        menu.addAction(tr("Remove from the project"), partial(self._change, chosen, removed=True))
        for action in menu.actions():
            action.setEnabled(bool(chosen))
        if self._metadata.fields:
            menu.addSeparator()
            menu.addAction(tr("Filter by metadata"), self.filter.setFocus)
        if self.filter.value and (shown := [self._documents[id_] for id_ in self._items]):
            every = menu.addMenu(
                tr("All that the filter shows ({count})", count=number(len(shown)))
            )
            for role, title in _ROLES.items():
                every.addAction(tr(title), partial(self._change, shown, role=role))

    def _filter(self) -> None:
        if [each.id for each in self._listed()] != list(self._items):
            self._rebuild()
            self._show_current()

    def _leave_filter(self) -> None:
        if self.filter.apply():
            self.setFocus()

    def _listed(self) -> list[StoredDocument]:
        """A document of many texts is there if any of them passes."""
        wanted, texts = self.filter.value, self._metadata.texts
        return [
            document
            for document in self._documents
            if document.listed
            and (not wanted or any(wanted.passes(text.fields) for text in texts(document.id)))
        ]

    def _follow(self, notice: Notice) -> None:
        if notice.edit and notice.edit.kind == METADATA:
            return
        if notice.what & Event.STRUCTURE:
            self._rebuild()
        elif notice.edit and notice.edit.changes:
            self._take_edit(notice.edit)
        elif notice.what & (Event.TEAM | Event.LAYERS | Event.EDITED):
            for document_id, item in self._items.items():
                self._describe(item, self._documents[document_id])
        self._show_current()

    def _show_current(self) -> None:
        current = self._cursor.sentence
        if current is not None and current.document_id != self._open:
            self._open = current.document_id
            if self._open in self._items:
                # Otherwise the Ctrl of Ctrl+Z would add to the selection.
                alone = QItemSelectionModel.SelectionFlag.ClearAndSelect
                self.setCurrentItem(self._items[self._open], 0, alone)

    def _take_edit(self, edit: Edit) -> None:
        for document_id in {change.sentence.document_id for change in edit.changes}:
            if document_id in self._items:
                self._describe(self._items[document_id], self._documents[document_id])

    def _rebuild(self) -> None:
        self.clear()
        self._items = {document.id: QTreeWidgetItem(self) for document in self._listed()}
        self._open, self._described = None, {}
        for document_id, item in self._items.items():
            item.setData(0, _ID, document_id)
            item.setTextAlignment(1, RIGHT)
            self._describe(item, self._documents[document_id])

    def _describe(self, item: QTreeWidgetItem, document: StoredDocument) -> None:
        verified = self._layers.verified(document)
        if self._described.get(document.id) == (document, verified):
            return
        self._described[document.id] = document, verified
        if document.finished:
            state = tr("finished")
        elif document.role in _SHORT_ROLES:
            state = tr(_SHORT_ROLES[document.role])
        elif verified == document.tokens:
            state = "✓"
        else:
            state = f"{100 * verified // document.tokens}%"
        counts = tr_count(
            document.tokens,
            "{verified} of {count} token verified",
            "{verified} of {count} tokens verified",
            verified=number(verified),
        )
        item.setText(0, document.name)
        item.setText(1, state)
        item.setToolTip(0, plain_tooltip(f"{document.name}\n{tr(_ROLES[document.role])}\n{counts}"))

    def _open_alone(self, item: QTreeWidgetItem) -> None:
        if len(self.selectedItems()) <= 1:
            with self._workspace.guard():
                self._navigator.work_on(None)
                if item.data(0, _ID) != self._open:
                    self._cursor.open_document(item.data(0, _ID), self._layers.reviewed)
                self._workspace.jumped.emit()

    def _show_menu(self, point: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.fill_menu(menu)
        menu.addSeparator()
        self.export.add_to(menu)
        menu.popup(self.viewport().mapToGlobal(point))

    def _change(self, chosen: list[StoredDocument], **values: object) -> None:
        with self._workspace.guard():
            self._editor.perform(change_documents([each.id for each in chosen], **values))
            if "role" in values and (mixed := self._mixed(chosen)):
                said = tr(
                    "A role applies to a whole document. These also hold texts that the filter"
                    " hides: {names}"
                )
                self._workspace.warned.emit(said.format(names=first_of(mixed, 5)))
            if values.get("removed"):
                self._workspace.hinted.emit(tr("Removed. Ctrl+Z brings it back."))

    def _mixed(self, chosen: list[StoredDocument]) -> list[str]:
        wanted, texts = self.filter.value, self._metadata.texts
        return [d.name for d in chosen if not all(wanted.passes(t.fields) for t in texts(d.id))]

    def _rename(self, chosen: list[StoredDocument]) -> None:
        name, accepted = QInputDialog.getText(self, tr("Rename"), tr("Name:"), text=chosen[0].name)
        if accepted and name.strip():
            self._change(chosen[:1], name=name.strip())

    def _update(self, chosen: list[StoredDocument]) -> None:
        from annotator.gui.merging._preview import propose_update

        title = tr("Choose the new version of {name}", name=chosen[0].name)
        name, _ = QFileDialog.getOpenFileName(self, title, str(self._workspace.project.folder))
        propose_update(self._workspace, self, [Path(name)] if name else [], chosen[0].id)
