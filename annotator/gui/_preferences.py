"""What is remembered for the user, whichever project is open."""

from PySide6.QtCore import QByteArray, QLocale, QSettings

from annotator._folders import user_folder
from annotator._locations import Location, Server, locate, resolved

_RECENT_PROJECTS = 8


class UserPreferences:
    def __init__(self) -> None:
        path = user_folder("config") / "preferences.ini"
        self._settings = QSettings(str(path), QSettings.Format.IniFormat)

    def text(self, name: str, default: str = "") -> str:
        return str(self._settings.value(name, default, str))

    def number(self, name: str, default: int = 0) -> int:
        text = self.text(name)
        return int(text) if text.lstrip("-").isdecimal() else default

    def layout(self, name: str) -> QByteArray:
        value = self._settings.value(f"layout/{name}")
        return value if isinstance(value, QByteArray) else QByteArray()

    def set(self, name: str, value: str | int | list[str] | QByteArray) -> None:
        self._settings.setValue(f"layout/{name}" if isinstance(value, QByteArray) else name, value)
        self._settings.sync()

    def language(self) -> str:
        """The chosen one, or else the system's."""
        return self.text("language") or next(iter(QLocale.system().uiLanguages()), "en")

    def recent_projects(self) -> list[Location]:
        stored = self._settings.value("recent", [], list)
        locations = map(locate, stored if isinstance(stored, list) else [])
        return [each for each in locations if isinstance(each, Server) or each.exists()]

    def remember_project(self, location: Location) -> None:
        recent = dict.fromkeys([resolved(location), *self.recent_projects()])
        self.set("recent", [str(each) for each in recent][:_RECENT_PROJECTS])
