"""Logging in to a project on a server."""

from collections.abc import Callable
from dataclasses import replace
from urllib.parse import parse_qsl, quote, unquote, urlsplit

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from annotator._i18n import tr
from annotator._locations import Server, locate
from annotator.gui.widgets._controls import check_box
from annotator.gui.widgets._forms import Dialog, action_buttons, fit, name_fields
from annotator.gui.widgets._messages import plain_label

_MODE = "sslmode="
_ENCRYPTING = ("require", "verify-ca", "verify-full")


def _mode_in(query: str) -> str:
    return dict(parse_qsl(query)).get("sslmode", "")


class ConnectDialog(Dialog):
    """`connect` gets the server, and whether to remember the password once it has worked."""

    def __init__(
        self,
        parent: QWidget,
        known: Server | None,
        connect: Callable[[Server, bool], object],
        problem: str = "",
    ) -> None:
        super().__init__(parent, tr("Connect to a team's project"))
        self._connect = connect
        self.host = QLineEdit(placeholderText=tr("a name, name:port, or a postgresql:// address"))
        self.database, self.user = QLineEdit(), QLineEdit()
        self.password = QLineEdit(echoMode=QLineEdit.EchoMode.Password)
        self.remember = check_box(tr("&Keep the password in the system's keyring"), True)
        self.encrypted = check_box(tr("Connect only if &encrypted (TLS)"), True)
        self._options = ""
        buttons, self.connect_button = action_buttons(self, tr("Connect"))
        form = QFormLayout(self)
        form.addRow(plain_label(problem or tr("Your coordinator has these details."), wrap=True))
        form.addRow(tr("&Server"), self.host)
        form.addRow(tr("&Database"), self.database)
        form.addRow(tr("&Login"), self.user)
        form.addRow(tr("&Password"), self.password)
        form.addRow("", self.remember)
        form.addRow("", self.encrypted)
        form.addRow(buttons)
        name_fields(form)
        self.host.textChanged.connect(self._take_address)
        self.host.setText(str(known or ""))
        (self.password if known else self.host).setFocus()
        fit(self, 520)

    def _take_address(self, text: str) -> None:
        """A pasted address fills the form, so that its password does not stay in view."""
        server = locate(text.strip())
        if isinstance(server, Server) and "/" in text.partition("//")[2].rstrip("/"):
            parts = urlsplit(server.url.replace("[", "%5B").replace("]", "%5D"))
            user, _, host = parts.netloc.rpartition("@")
            self._options = parts.query
            self.user.setText(unquote(user))
            self.database.setText(unquote(parts.path[1:]))
            self.password.setText(server.password or "")
            self.encrypted.setChecked(_mode_in(parts.query) in _ENCRYPTING)
            self.host.setText(unquote(host))

    def server(self) -> Server:
        options = [
            each
            for each in self._options.split("&")
            if each and not unquote(each).startswith(_MODE)
        ]
        mode = _mode_in(self._options)
        if self.encrypted.isChecked() != (mode in _ENCRYPTING):  # the box has the last word
            mode = "require" if self.encrypted.isChecked() else ""
        options += [_MODE + mode] if mode else []
        user, database = (quote(each.text().strip(), "") for each in (self.user, self.database))
        host = self.host.text().strip().rpartition("@")[2].removeprefix("postgresql://")
        url = f"postgresql://{user}@{host}/{database}?{'&'.join(options)}".rstrip("?")
        return replace(Server(url), password=self.password.text() or None)

    def accept(self) -> None:
        server = self.server()
        super().accept()
        self._connect(server, self.remember.isChecked() and server.password is not None)
