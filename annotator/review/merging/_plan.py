"""What a merge would do, worked out in full before any of it is done."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from annotator._i18n import number, tr, tr_count
from annotator.corpus._layers import NO_VALUE, TAG
from annotator.review.layers._features import in_tagset
from annotator.review.operations._operation import EditContext, Operation, carry_out
from annotator.store._edits import UPDATE, Part
from annotator.store._project import Project
from annotator.store._records import UNSURE, VERIFIED, BareSentence
from annotator.store._said import Said
from annotator.store._schema import SEPARATOR
from annotator.store._sentences import Text
from annotator.store.merging._tokens import Fate, TokenOutcome

WORDS = "word"  # in place of a layer, for a change of the text itself
FATES: tuple[Fate, ...] = ("conflict", "taken", "kept")  # where sets differ, the first counts


class Value(NamedTuple):
    """One token's, in one layer and set: what the project has, and what the other side has."""

    fate: Fate
    document_id: int
    sentence_id: int
    number: int
    token: int
    word: str
    layer: str
    owner: str
    ours: str
    theirs: str


class Listed(NamedTuple):
    """A sentence that is dropped or added."""

    document_id: int
    sentence_id: int
    number: int
    text: str
    has_work: bool


def listed(document_id: int, text: Text, *, has_work: bool = False) -> Listed:
    words = text.words.replace(SEPARATOR, " ")
    return Listed(document_id, text.id, int(text.position) + 1, words, has_work)


def value_of(sentence: BareSentence, outcome: TokenOutcome) -> Value:
    token, fate, ours, theirs, _ = outcome
    where = (sentence.document_id, sentence.id, sentence.number, token, sentence.words[token])
    sides = _shown(ours, theirs), _shown(theirs, ours)
    return Value(fate, *where, sentence.layer, sentence.owner, *sides)


def _shown(said: Said, other: Said) -> str:
    state = {VERIFIED: " ✓", UNSURE: " ?"}.get(said.state, "")
    tag = said.tag and said.tag + state * (said.tag == other.tag and said.state != other.state)
    count = len(said.evidence)
    evidence = tr_count(count, "{count} word cited", "{count} words cited") if count else ""
    return " · ".join(filter(None, (tag, evidence, said.remark and f"“{said.remark}”")))


@dataclass
class Plan:
    """`remark` is for the history, and `warnings` for whoever decides to go ahead."""

    project: Project
    kind: str
    remark: str
    parts: list[Part] = field(default_factory=list)
    values: list[Value] = field(default_factory=list)
    dropped: list[Listed] = field(default_factory=list)
    added: list[Listed] = field(default_factory=list)
    news: list[str] = field(default_factory=list)  # what else it does
    warnings: list[str] = field(default_factory=list)
    first: list[Callable[[], object]] = field(default_factory=list)  # writes that the edit needs
    sources: ExitStack = field(default_factory=ExitStack)  # which those read from
    tags: defaultdict[str, set[str]] = field(default_factory=lambda: defaultdict(set))

    def counts(self) -> Counter[Fate]:
        fates: dict[tuple[int, int, str], Fate] = {}
        for fate in reversed(FATES):
            # A conflict over the word itself is stored, and settled, with its tag.
            layers = {WORDS: TAG} if fate == "conflict" else {}
            for each in (each for each in self.values if each.fate == fate):
                fates[each.sentence_id, each.token, layers.get(each.layer, each.layer)] = fate
        return Counter(fates.values())

    def visible(self) -> list[Value]:
        """Those in blind sets are only counted."""
        team = self.project.team
        return [each for each in self.values if team.may_see(each.document_id, each.owner)]

    def bring_tags(self, layer: str, values: Iterable[str | None]) -> None:
        self.tags[layer].update(in_tagset(layer, filter(None, values)))

    def settle_tagsets(self) -> None:
        """As at an import: a well-formed tag joins its tagset, and any other is named."""
        for layer, tags in self.tags.items():
            tagset = self.project.layers.tagset(layer)
            before, outside = len(tagset.tags), tagset.adopt(tags - {NO_VALUE})
            if tagset.name == "derived":
                tagset.tags |= {tag: {} for tag in outside}
            elif outside:
                named = ", ".join(outside[:20])
                self.warnings.append(tr("Tags outside the tagset: {tags}.", tags=named))
            if len(tagset.tags) > before:
                self.first.append(partial(self.project.layers.set_tagset, layer, tagset))

    def operation(self) -> Operation:
        def parts(context: EditContext) -> list[Part]:
            while self.first:
                self.first.pop(0)()
            self.sources.close()
            return self.parts

        return Operation(self.kind, parts, title=tr("Merging"), remark=self.remark)

    def conclude(self, *, dry_run: bool = False) -> None:
        """For a command or a script, which has no preview."""
        with self.sources:
            if not dry_run:
                carry_out(self.project, self.operation())

    def summary(self) -> str:
        if not self.parts:
            return tr("There is nothing new.")
        counted = self.counts()
        counts = {fate: number(counted[fate]) for fate in FATES}
        said = [tr("Values taken: {taken}. Kept: {kept}. In conflict: {conflict}.", **counts)]
        is_plain = counted["taken"] or counted["conflict"] or self.added or self.dropped
        if self.kind == UPDATE and not is_plain:
            said.append(tr("The markup and the order of sentences are taken from the file."))
        if added := len(self.added):
            said.append(tr_count(added, "{count} sentence added.", "{count} sentences added."))
        if dropped := len(self.dropped):
            said.append(
                tr_count(dropped, "{count} sentence dropped.", "{count} sentences dropped.")
            )
        return " ".join([*said, *self.news])

    def to_json(self) -> dict[str, Any]:
        counts, documents = self.counts(), self.project.documents

        def located(item: Value | Listed, *names: str) -> dict[str, Any]:
            where = {"document": documents[item.document_id].name, "sentence": item.number}
            return where | {name: getattr(item, name) for name in names}

        about = ("token", "word", "layer", "owner", "ours", "theirs")
        return {
            "kept": counts["kept"],
            "taken": counts["taken"],
            "conflicts": counts["conflict"],
            "added": len(self.added),
            "dropped": [located(each, "text", "has_work") for each in self.dropped],
            "in_conflict": [located(v, *about) for v in self.visible() if v.fate == "conflict"],
            "warnings": self.warnings,
        }
