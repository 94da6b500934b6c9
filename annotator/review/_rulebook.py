"""The project's own rules and verbs, with what the linguist has drafted or turned down."""

from collections.abc import Callable, Iterable

from annotator.rules._language import RuleSet, parse_rules
from annotator.store._project import StoredLayer


class Rulebook:
    """Of one layer. `rules` is `None` while they are at fault."""

    def __init__(self, layer: StoredLayer, changed: Callable[[], None]) -> None:
        self.settings = layer.project.settings  # to read
        self.rules: RuleSet | None = None
        self._layer, self._project = layer, layer.project
        self._changed = changed

    @property
    def text(self) -> str:
        return self._layer.rules

    def load(self) -> None:
        self.rules = None
        self.rules = parse_rules(self.text, self._layer.tagset())

    def set_rules(self, text: str) -> None:
        rules = parse_rules(text, self._layer.tagset())
        self._layer.set_rules(text)
        self.rules = rules
        self._changed()

    def set_rejected_rules(self, rules: Iterable[str]) -> None:
        self.settings.rejected_rules = list(rules)

    def set_verbs(self, verbs: Iterable[str]) -> None:
        self.settings.verbs = sorted(verbs)

    def set_dismissed_verbs(self, verbs: Iterable[str]) -> None:
        self.settings.dismissed_verbs = list(verbs)

    def draft(self, name: str) -> str | None:
        """The unsaved text of a set of rules."""
        return self._project.preferences.rule_drafts.get(name)

    def keep_draft(self, name: str, text: str | None) -> None:
        if text != self.draft(name):
            drafts = {**self._project.preferences.rule_drafts, name: text}
            kept = {key: each for key, each in drafts.items() if each is not None}
            self._project.preferences.rule_drafts = kept
