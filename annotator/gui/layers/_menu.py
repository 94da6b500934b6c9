"""The Layers menu."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from annotator._i18n import tr
from annotator.corpus._layers import FEATS, LAYERS, TAG, XPOS
from annotator.gui._workspace import Workspace
from annotator.gui.layers._bar import MEND_KEYS
from annotator.gui.layers._dialog import LayersDialog
from annotator.review._events import Event, Notice
from annotator.review._session import Session
from annotator.review.layers._names import title_of


def fill_layers_menu(
    menu: QMenu,
    workspace: Workspace,
    session: Session,
    page: QWidget,
    edit_tagset: Callable[[str], None],
) -> None:
    """Until the project has a layer, it shows only the way to get one."""
    layers = session.layers
    needs: dict[QAction, str] = {}  # the layer without which an action is hidden

    def add(text: str, act: Callable[[], object], *keys: str, layer: str | None = TAG) -> QAction:
        def guarded() -> None:
            with workspace.guard():
                act()

        action = menu.addAction(text)
        action.setMenuRole(QAction.MenuRole.NoRole)
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.triggered.connect(guarded)
        if layer:
            needs[action] = layer
        return action

    def ask() -> None:
        session.cursor.require()
        dialog = LayersDialog(workspace, session, page)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.open()

    def mend_all() -> None:
        revision = session.project.revision

        def done() -> None:
            changed = session.project.revision != revision
            text = tr("Mended. One Undo takes it back.") if changed else tr("Nothing clashes.")
            workspace.hinted.emit(text)

        session.perform(session.mender().mend_all(), done)

    def follow(notice: Notice) -> None:
        if notice.what & Event.LAYERS:
            for action, layer in needs.items():
                action.setVisible(layer in layers.names and layers.are_several)
            show_all.setChecked(layers.all_visible)

    add(tr("Choose the layers…"), ask, layer=None)
    show_all = add(
        tr("Show all layers"), lambda: layers.set_all_visible(not layers.all_visible), "F7"
    )
    show_all.setCheckable(True)
    menu.addSeparator()
    for layer in LAYERS:
        add(
            f"{title_of(layer)}\t{LAYERS[layer].key}",
            partial(layers.take_in_hand, layer),
            layer=layer,
        )
    menu.addSeparator()
    add(tr("Mend this word"), session.mend, *MEND_KEYS)
    add(tr("Mend every clash"), mend_all)
    menu.addSeparator()
    add(tr("Allowed features…"), partial(edit_tagset, FEATS), layer=FEATS)
    add(tr("XPOS tagset…"), partial(edit_tagset, XPOS), layer=XPOS)
    workspace.changed.connect(follow)
    follow(Notice(Event.LAYERS))
