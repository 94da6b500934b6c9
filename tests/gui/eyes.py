"""Watches what the text view shows, and objects to any value that is verified unseen."""

from annotator.review._events import Event
from annotator.store._records import SUGGESTED, VERIFIED


class Eyes:
    def __init__(self, ui):
        self._ui, self._navigator = ui, ui.window.workspace.navigator
        self._passed = {}  # by sentence, then by layer and token: the value as the cursor passed
        self._screen, self._place, self._has_moved = {}, None, False
        self.faults, self.checked = [], 0
        ui.window.workspace.changed.connect(self._watch)
        ui.project.database.watchers.insert(0, self._hear)  # before the window follows the edit
        self._watch()

    def screen(self):
        """The current sentence as it is set for painting, by layer."""
        current = self._ui.cursor.sentence
        blocks = [each for each in self._ui.page.text._blocks if each.sentence.id == current.id]
        return {each.layer: each for block in blocks for each in (block.sentence, *block.layers)}

    def _watch(self, notice=None):
        place, before, screen = self._ui.cursor.place, self._screen, self.screen()
        is_reading = self._navigator.queue is None
        if self._place and self._place.sentence_id == place.sentence_id:
            self._has_moved |= place != self._place
        elif self._place:
            if not (self._has_moved and is_reading) or all(e.is_verified for e in before.values()):
                self._passed.pop(self._place.sentence_id, None)
            self._has_moved, before = False, {}
        passed = self._passed.setdefault(place.sentence_id, {})
        edit = notice and notice.edit
        is_fix = edit and (edit.kind, edit.action) == ("fix", "edit")
        if is_fix or (notice and not notice.what & (Event.CURSOR | Event.EDITED)):
            self._nothing_moved_behind(passed, before, screen, place.token if is_fix else None)
        for layer, each in screen.items():
            for token in range(place.token) if is_reading else ():
                passed.setdefault((layer, token), each.tags[token])
            passed[layer, place.token] = each.tags[place.token]
        self._screen, self._place = screen, place

    def _nothing_moved_behind(self, passed, before, screen, fixed):
        for layer, token in passed if before and screen else ():
            old, new = before[layer], screen[layer]
            is_open = old.words == new.words and old.states[token] == new.states[token] == SUGGESTED
            if is_open and token != fixed and old.tags[token] != new.tags[token]:
                self.faults.append(f"{layer} of {new.words[token]} changed behind the cursor")

    def _hear(self, written):
        edit = written.edit
        for change in edit.changes if edit else ():
            if change.reshapes():
                self._passed.pop(change.sentence.id, None)
            elif (edit.kind, edit.action) == ("verify", "edit"):
                self._check(*change)

    def _check(self, before, after):
        passed, shown = self._passed.get(after.id, {}), self._screen[after.layer]
        for token, value in enumerate(after.tags):
            if after.states[token] == VERIFIED != before.states[token]:
                self.checked += 1
                seen = passed.get((after.layer, token), shown.tags[token])
                if not value == seen == shown.tags[token]:
                    word = after.words[token]
                    self.faults.append(f"{word} was passed as {seen} and verified as {value}")
