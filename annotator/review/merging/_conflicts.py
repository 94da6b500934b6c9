"""The conflicts that merges have left: where they are, the choice in each, and making it."""

from dataclasses import replace
from typing import NamedTuple

from annotator._i18n import tr
from annotator.review.operations._decisions import decide, on_token
from annotator.review.operations._operation import EditContext, Operation
from annotator.review.operations._tokens import Replacement, replace_tokens
from annotator.store._doubts import HAS_CONFLICTS, conflicts_by_set
from annotator.store._edits import RESOLVE, Change
from annotator.store._project import Project
from annotator.store._records import (
    IMPORTED,
    SUGGESTED,
    UNSURE,
    VERIFIED,
    Citation,
    Note,
    Place,
    Rival,
    StoredSentence,
    now,
)
from annotator.store._said import said_of, saying
from annotator.store._schema import SEPARATOR
from annotator.store._sentences import IN_TEXT


class Opinion(NamedTuple):
    """`person` is empty for the shared set, and `tag` is `None` if they left the token open."""

    person: str
    tag: str | None
    is_unsure: bool
    evidence: tuple[Citation, ...]
    note: str
    wording: str = ""  # of the text itself, with `SEPARATOR` between its tokens
    can_come_back: bool = False

    @property
    def choice(self) -> str | None:
        """What `resolve` takes to side with it."""
        return SEPARATOR + self.wording if self.can_come_back else self.tag


class Dispute(NamedTuple):
    """What different people, or a person and a file, say of one token in one layer."""

    sentence: StoredSentence  # in the set that the decision goes to
    token: int
    opinions: list[Opinion]

    @property
    def key(self) -> tuple[str, int, int]:
        return self.sentence.layer, self.sentence.id, self.token


def opinion_in(sentence: StoredSentence, token: int, person: str) -> Opinion:
    state, decision = sentence.states[token], sentence.decisions.get(token)
    tag = sentence.tags[token] if state in (VERIFIED, UNSURE) else None
    evidence = decision.evidence if decision else ()
    return Opinion(person, tag, state == UNSURE, evidence, sentence.note_on(token))


def rival_opinions(sentence: StoredSentence, token: int) -> list[Opinion]:
    return [
        Opinion(
            {"file": tr("the file"), "text": tr("before")}.get(rival.cause) or rival.source,
            rival.tag,
            rival.state == UNSURE,
            rival.evidence(sentence.words, token),
            " ".join(filter(None, (_circumstances(rival, sentence, token), rival.note))),
            rival.word if (rival.cause, rival.tag) == ("text", None) else "",
            bool(rival.ousters)
            and tuple(sentence.words[token : token + len(rival.ousters)]) == rival.ousters,
        )
        for rival in sentence.rivals.get(token, ())
    ]


def _circumstances(rival: Rival, sentence: StoredSentence, token: int) -> str:
    if rival.tag is None and rival.cause == "text":
        return tr(
            "The text had been changed here to “{words}”.", words=rival.word.replace(SEPARATOR, " ")
        )
    if rival.word != sentence.words[token]:
        return tr("This was given when the word was “{word}”.", word=rival.word)
    if lost := [each.word for each in rival.cited if each.word not in sentence.words]:
        return tr("It cited “{words}”, which is no longer here.", words=" ".join(lost))
    is_own = (rival.cause, rival.source) == ("merge", sentence.owner) and rival.tag
    return tr("In conflict with another value from the same person.") if is_own else ""


def conflict_at(sentence: StoredSentence, token: int) -> Dispute:
    decision, own = sentence.decisions.get(token), opinion_in(sentence, token, tr("now"))
    rivals = sentence.rivals[token]
    if all(each.cause == "file" for each in rivals):
        own = own._replace(person=tr("here"))
    elif decision and all(decision.author != each.source for each in rivals):
        own = own._replace(person=decision.author)
    if sentence.states[token] == IMPORTED:
        own = own._replace(tag=sentence.tags[token])
    return Dispute(sentence, token, [own, *rival_opinions(sentence, token)])


def conflicts_in(project: Project) -> list[Dispute]:
    """In the sets that the person works on, in the order of the text."""
    found = [
        conflict_at(sentence, token)
        for layer in project.layers
        for sentence in project.sentences_of(layer).where(HAS_CONFLICTS, IN_TEXT)
        if sentence.document_id in project.documents
        and project.documents[sentence.document_id].listed
        for token in sentence.rivals
    ]
    return sorted(found, key=lambda d: (d.sentence.document_id, d.sentence.position, d.token))


def conflict_places(project: Project) -> list[Place]:
    return list(
        dict.fromkeys(Place(each.sentence.id, each.token) for each in conflicts_in(project))
    )


def conflicts_of_others(project: Project) -> dict[str, int]:
    """By person, in the sets that are theirs to settle."""
    counts: dict[str, int] = {}
    for (document_id, owner), count in conflicts_by_set(project.database).items():
        is_open = document_id in project.documents and owner in project.team.assignees(document_id)
        if is_open and owner != project.documents[document_id].owner:
            counts[owner] = counts.get(owner, 0) + count
    return counts


def resolve(seen: StoredSentence, token: int, choice: str | None) -> Operation:
    """With no `choice`, the value that is shown is verified, unless it is marked unsure."""
    rivals = seen.rivals.get(token, ())
    for rival in rivals:
        if choice == SEPARATOR + rival.word:
            return _bring_back(seen, token, rival)
    is_unverified = seen.states[token] in (IMPORTED, SUGGESTED)
    tag = choice or (seen.tags[token] if is_unverified else None)
    new = [tag] if tag and tag not in {seen.tags[token], *(each.tag for each in rivals)} else []
    settling = on_token(RESOLVE, seen, token, lambda each, who: _settled(each, token, tag, who))
    return settling._replace(tags=new)


def _settled(before: StoredSentence, token: int, tag: str | None, author: str) -> StoredSentence:
    """All notes are kept, and all evidence for the tag."""
    after, rivals = before, before.rivals.get(token, ())
    if tag is not None:
        after = decide(before, {token: tag}, author)
    if decision := after.decisions.get(token):
        its = (each.evidence(before.words, token) for each in rivals if each.tag == decision.tag)
        evidence = tuple(sorted(set(decision.evidence).union(*its)))
        decisions = {**after.decisions, token: decision._replace(evidence=evidence)}
        after = replace(after, decisions=decisions)
    said = [before.note_on(token), *(each.note for each in rivals)]
    if (text := "; ".join(dict.fromkeys(filter(None, said)))) != said[0]:
        after = replace(after, notes={**after.notes, token: Note(text, author, now())})
    return replace(after, rivals={at: its for at, its in before.rivals.items() if at != token})


def _bring_back(seen: StoredSentence, token: int, wording: Rival) -> Operation:
    """The linguist's tokens in place of the file's, each with the values that it had."""
    words, stop = wording.word.split(SEPARATOR), token + len(wording.ousters)
    tags = seen.tags[token:stop] if len(words) == stop - token else [None] * len(words)
    replacing = replace_tokens(seen, Replacement(token, stop, words, tags, wording.is_contraction))

    def given_back(sentence: StoredSentence, author: str) -> StoredSentence:
        rivals = [each for each in sentence.rivals.get(token, ()) if each != wording]
        for at, word in enumerate(words, token):
            its = next((r for r in rivals if (r.cause, r.word) == ("text", word) and r.tag), None)
            if its is not None:
                rivals.remove(its)
                placed = replace(sentence, rivals={**sentence.rivals, at: (its,)})
                sentence = _settled(placed, at, its.tag, author)
                if its.state != VERIFIED:
                    said = said_of(sentence)
                    said[at] = said[at]._replace(state=its.state, decision=None)
                    sentence = saying(sentence, said)
        others = {at: its for at, its in sentence.rivals.items() if at != token}
        return replace(sentence, rivals=others | ({token: tuple(rivals)} if rivals else {}))

    def changes(context: EditContext) -> list[Change]:
        made = (each for each in replacing.changes(context) if isinstance(each, Change))
        return [Change(each.before, given_back(each.sentence, context.author)) for each in made]

    return replacing._replace(changes=changes)
