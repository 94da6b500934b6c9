"""What the import dialog shows: a summary, the first sentences, and tags outside the tagset."""

import html
from collections.abc import Sequence

from PySide6.QtCore import QStringListModel, Qt
from PySide6.QtWidgets import QComboBox, QHeaderView, QTableWidgetItem, QTextBrowser

from annotator._i18n import number, tr, tr_count
from annotator.corpus._model import Sentence
from annotator.corpus._tagset import Tagset
from annotator.formats.preview._survey import FileSurvey
from annotator.gui.widgets._controls import Grid

KEEP, ADD, SKIP, UNTAG = range(4)  # then the tagset's own tags
_MOST_ROWS = 100
_MOST_WORDS = 80


class SentencePreview(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setTabChangesFocus(True)
        self.setAccessibleName(tr("The first sentences, as they will be imported"))
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def show_sentences(self, sentences: Sequence[Sentence], with_tags: bool) -> None:
        colour = self.palette().link().color().name()

        def token(word: str, tag: str | None) -> str:
            text = html.escape(word[:200]).replace(" ", "␣")
            if not (tag and with_tags):
                return text
            label = html.escape(tag[:200])
            return f'{text}&nbsp;<span style="color:{colour}; font-size:small">{label}</span>'

        lines = (
            "&nbsp; ".join(map(token, sentence.words[:_MOST_WORDS], sentence.tags))
            + " …" * (len(sentence.words) > _MOST_WORDS)
            for sentence in sentences
        )
        self.setHtml("".join(f'<p style="margin:0 0 8px 0">{line}</p>' for line in lines))


class OutsideTags(Grid):
    """A row for each of the commonest tags outside the tagset, with what to do about it."""

    def __init__(self) -> None:
        headings = [tr("Tag"), tr("Tokens"), tr("Sentences"), tr("What to do")]
        super().__init__(tr("Tags outside the tagset"), headings, editable=False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setStretchLastSection(True)
        self.setMaximumHeight(160)
        self.boxes: dict[str, QComboBox] = {}
        self.outside: list[str] = []
        self._targets: list[str] = []
        self._actions = QStringListModel(self)

    def show_tags(self, found: FileSurvey, tagset: Tagset | None) -> None:
        earlier = {tag: box.currentText() for tag, box in self.boxes.items()}
        counts = found.tag_tokens
        self.outside = tagset.copy().adopt(counts) if tagset and tagset.tags else []
        self.outside.sort(key=lambda tag: -counts[tag])
        self._targets = sorted(tagset.tags) if tagset else []
        self.setRowCount(0)
        self.boxes = {}
        actions = [
            tr("Same as the others"),
            tr("Add it to the tagset"),
            tr("Skip its sentences"),
            tr("Leave its tokens untagged"),
        ]
        self._actions.setStringList(actions + self._targets)
        self.setRowCount(min(_MOST_ROWS, len(self.outside)))
        for row, tag in enumerate(self.outside[:_MOST_ROWS]):
            for column, text in enumerate(
                (tag, number(counts[tag]), number(found.tag_sentences[tag]))
            ):
                self.setItem(row, column, QTableWidgetItem(text[:60]))
            box = self.boxes[tag] = QComboBox()
            box.setModel(self._actions)
            box.setAccessibleName(tr("What to do with {tag}, or the tag it becomes", tag=tag))
            box.setCurrentIndex(max(0, box.findText(earlier.get(tag, ""))))
            self.setCellWidget(row, 3, box)

    def with_action(self, action: int, for_all: int) -> list[str]:
        def chosen(tag: str) -> int:
            return (self.boxes[tag].currentIndex() if tag in self.boxes else KEEP) or for_all

        return [tag for tag in self.outside if chosen(tag) == action]

    def mapping(self) -> dict[str, str | None]:
        targets = [None, *self._targets]
        return {
            tag: targets[box.currentIndex() - UNTAG]
            for tag, box in self.boxes.items()
            if box.currentIndex() >= UNTAG
        }


def summary(found: FileSurvey, outside: int) -> str:
    report = found.report
    parts = [
        tr_count(len(found.digests) - found.sheets, "{count} document", "{count} documents"),
        tr_count(report.sentences, "{count} sentence", "{count} sentences"),
        tr_count(report.tokens, "{count} token", "{count} tokens"),
    ]
    if tags := len(found.tag_tokens):
        parts.append(tr_count(tags, "{count} different tag", "{count} different tags"))
    if found.tag_tokens and (untagged := report.tokens - found.tag_tokens.total()):
        parts.append(tr("{count} without a tag", count=number(untagged)))
    if outside:
        parts.append(tr("{count} outside the tagset", count=number(outside)))
    if not found.complete:
        parts.append(tr("only the beginning was counted"))
    return "  ·  ".join([*parts, *report.lines()])


def consequence(standing: str, *, can_suggest: bool = True) -> str:
    if standing == "gold":
        return tr(
            "The tags count as verified: they train the tagger and are never flagged. To hunt "
            "for errors in them, use Analysis ▸ Audit. To review them, choose Suggested."
        )
    if standing == "suggested":
        return tr("The tags are shown for you to review, and train the tagger once verified.")
    if not can_suggest:
        return tr(
            "The tagger has learned nothing yet, so the words will have no tags at first. It "
            "learns as you tag, and for Portuguese the next screen offers it a start."
        )
    return tr("The tagger suggests tags, and you review them.")
