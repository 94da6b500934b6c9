"""A team's life, lived at random, beside a plain model of what must not be lost.

Every value and note is written only once, and every word has a stem of its own. So the model needs
no merge: it is a list of events, each of which states some facts and overwrites those that its
author could see.
"""

import random
import shutil
import time
from contextlib import ExitStack
from copy import deepcopy
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import count, product
from string import ascii_lowercase

from annotator._errors import AnnotatorError
from annotator._progress import silent
from annotator.formats._reading import read_documents
from annotator.review.merging._conflicts import resolve
from annotator.review.merging._dropped import dropped_sentences, recover
from annotator.review.merging._files import plan_update
from annotator.review.operations import _decisions, _tokens
from annotator.review.operations._operation import EditContext
from annotator.review.team._adjudication import merge_agreements, read_docket, settle
from annotator.review.team._refreshing import hand_out_or_refresh
from annotator.review.team._shares import plan_merge
from annotator.review.transfer._importing import import_documents
from annotator.store._database import Conflict
from annotator.store._project import Project
from annotator.store._records import SHARED, Citation
from annotator.store._sentences import IN_TEXT
from benchmarks.server import Relay
from tests.projects import mark_finished

PEOPLE = ("ana", "bia", "davi")
LAYERS = ("tag", "lemma")
STEM = 3
SKEW = {"ana": timedelta(days=-400), "bia": timedelta(hours=9), "davi": timedelta(minutes=-3)}


class Clock(datetime):
    skew = timedelta()

    @classmethod
    def now(cls, zone=None):
        return datetime.now(zone) + cls.skew


@dataclass
class Event:
    states: set = field(default_factory=set)
    overwrites: set = field(default_factory=set)
    in_force: bool = True
    source: tuple | None = field(
        default=None, repr=False
    )  # of an update: its document and old file


def facts_at(sentence, token):
    """Each is an owner, and a value, a note, or a value with the stem of a word that it cites."""
    decision, rivals = sentence.decisions.get(token), sentence.rivals.get(token, ())
    own = sentence.own_tags().get(token, (None, None))[1]
    cited = [(own, sentence.words[each.token]) for each in decision.evidence] if decision else []
    cited += [(rival.tag, each.word) for rival in rivals for each in rival.cited]
    notes = "; ".join([sentence.note_on(token), *(rival.note for rival in rivals)]).split("; ")
    found = [own, *(rival.tag for rival in rivals), *notes, *((t, w[:STEM]) for t, w in cited)]
    in_file = {(SHARED, rival.tag) for rival in rivals if rival.cause == "file"}
    return {(sentence.owner, each) for each in found if each} | in_file


def everything(project):
    return [
        sentence
        for layer, owner in product(LAYERS, (SHARED, *PEOPLE))
        for sentence in project.sentences_of(layer, owner).where()
    ]


def facts_in(sentences):
    return {f for each in sentences for at in range(len(each.words)) for f in facts_at(each, at)}


def soon(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


class Life(ExitStack):
    def __init__(self, site, folder, seed):
        super().__init__()
        self.site, self.project, self.folder = site, site.project, folder
        self.chance, self._numbers = random.Random(seed), count()
        self._stems = ["".join(each) for each in product(ascii_lowercase, repeat=STEM)]
        self.chance.shuffle(self._stems)
        self.events, self.stacks, self.shares, self.diary = [], {}, {}, []
        self.offline = None
        self._has_ids = seed % 3
        self.files = {name: [self._sentence() for _ in range(4)] for name in ("one", "two")}
        for name in self.files:
            documents = read_documents(self._write(name))
            import_documents(self.project, documents, "suggested", layers=["lemma"])
        self.documents = {each.name: each.id for each in self.project.documents}
        self.people = {name: site.as_person(name) for name in PEOPLE}
        self.project.team.assign(
            dict(zip(self.documents.values(), (PEOPLE[:2], PEOPLE[2:]), strict=True))
        )

    def _word(self):
        return self._stems.pop() + self._stems.pop()

    def _new(self, prefix):
        return f"{prefix}{next(self._numbers)}"

    def _sentence(self):
        return self._new("s"), [[self._word(), "X"] for _ in range(4)]

    def _write(self, name):
        lines = []
        for id_, rows in self.files[name]:
            lines += [f"# sent_id = {id_}"] if self._has_ids else []
            lines += [f"{n}\t{w}\tx\t{t}" + "\t_" * 6 for n, (w, t) in enumerate(rows, 1)] + [""]
        path = self.folder / f"{name}.conllu"
        path.write_text("\n".join(lines) + "\n", "utf-8")
        return path

    def live(self, steps):
        weights = {self.edit: 14, self.hand_out: 2, self.copy: 1, self.merge: 4, self.undo: 3}
        weights |= {self.reassign: 1, self.finish: 1, self.adjudicate: 1, self.recut: 2}
        weights |= {self.update: 2, self.refresh: 1, self.recover: 0.5, self.outage: 0.7}
        for act in self.chance.choices(list(weights), list(weights.values()), k=steps):
            self.diary.append([act.__name__])
            Clock.skew = timedelta()
            act()
        self.come_back()

    def _perform(self, project, stack, operation, event, seen=None):
        """False if it was refused, or did nothing."""
        shown = {seen.layer: seen} if seen else {}
        try:
            edit = operation.edit(EditContext(project, project.person or "clara", shown, silent))
            if edit.is_empty():
                return False
            project.history.apply(edit)
        except AnnotatorError as refusal:
            assert not isinstance(refusal, Conflict)
            return False
        self.diary[-1] += [getattr(stack, "stem", stack), operation.kind, operation.place, event]
        self.events.append(event)
        self.stacks.setdefault(stack, []).append(event)
        return True

    def _somewhere(self, stack):
        """A person at work: in the project, in a share, or cut off from the server."""
        where = self.chance.choice(
            [*PEOPLE, *self.shares, *self.shares, *["offline"] * 4 * bool(self.offline)]
        )
        project = self.offline[0] if where == "offline" else self.people.get(where)
        project = project or stack.enter_context(Project(where))
        Clock.skew = SKEW[project.person]
        return where, project

    def _a_sentence(self, project, layer):
        """Mostly one of the first, so that people meet."""
        if self.offline and project is self.offline[0]:
            return project.sentences_of(layer).get(self.chance.choice(self.offline[2]))
        own = [id_ for id_, people in project.team.assignments.items() if project.person in people]
        found = project.sentences_of(layer).where(IN_TEXT)
        found = [each for each in found if each.document_id in own] or found
        return found[min(self.chance.randrange(len(found)) for _ in range(3))]

    def edit(self):
        with ExitStack() as stack:
            where, project = self._somewhere(stack)
            seen = self._a_sentence(project, self.chance.choice(LAYERS))
            if seen is None:
                return
            token = self.chance.choice([*seen.rivals, *seen.decisions, *range(len(seen.words))])
            other = self.chance.randrange(len(seen.words))
            value, note, tag = self._new("V"), self._new("note"), seen.tags[token]
            choices = [
                (_decisions.fix(seen, token, value), value),
                (_decisions.fix(seen, token, value), value),
                (_decisions.set_note(seen, token, note), note),
                (_decisions.unverify(seen, token), None),
            ]
            if token in seen.decisions and Citation(other) not in seen.decisions[token].evidence:
                citing = _decisions.toggle_evidence(seen, token, Citation(other))
                choices += [(citing, (tag, seen.words[other][:STEM]))] * 2
            if token in seen.rivals:
                choices.append(
                    (resolve(seen, token, self.chance.choice(seen.rivals[token]).tag), None)
                )
            operation, fact = self.chance.choice(choices)
            event = Event({(seen.owner, fact)} if fact else set())
            if self._perform(project, where, operation, event):
                after = project.sentences_of(seen.layer).get(seen.id)
                event.overwrites = facts_at(seen, token) - facts_at(after, token)

    def undo(self):
        with ExitStack() as stack:
            where, project = "clara", self.project
            if self.chance.random() < 0.6:
                where, project = self._somewhere(stack)
            if not self.stacks.get(where):
                return
            step = project.history.next_undo()
            try:
                project.history.undo(step, project.person or "clara")
            except Conflict:
                project.history.pass_over(step)
                self.stacks[where].pop()
                return
            except AnnotatorError:
                return
            self.diary[-1] += [getattr(where, "stem", where), step.kind]
            event = self.stacks[where].pop()
            event.in_force = False
            if event.source:
                self.files[event.source[0]] = event.source[1]

    def hand_out(self):
        path, person = self.folder / f"{self._new('share')}.annotator", self.chance.choice(PEOPLE)
        if any(person in each for each in self.project.team.assignments.values()):
            hand_out_or_refresh(self.project, person, path)
            self.shares[path] = person
            self.diary[-1] += [path.name, person]

    def _a_share(self):
        path = self.chance.choice(list(self.shares))
        self.diary[-1].append(path.name)
        return path

    def copy(self):
        if self.shares:
            old, new = self._a_share(), self.folder / f"{self._new('copy')}.annotator"
            self.shares[shutil.copy(old, new)] = self.shares[old]
            self.stacks[new] = list(self.stacks.get(old, ()))
            self.diary[-1].append(new.name)

    def merge(self):
        if self.shares:
            path = self._a_share()
            self._perform(
                self.project, "clara", plan_merge(self.project, path).operation(), Event()
            )
            assert not plan_merge(self.project, path).parts

    def refresh(self):
        path = self.shares and self._a_share()
        if path and any(
            self.shares[path] in each for each in self.project.team.assignments.values()
        ):
            with Project(path) as share:
                before = share.history.next_undo()
            hand_out_or_refresh(self.project, self.shares[path], path)
            with Project(path) as share:
                if share.history.next_undo() != before:
                    self.stacks.setdefault(path, []).append(Event())

    def _as_coordinator(self, act):
        before = self.project.history.next_undo()
        act()
        if self.project.history.next_undo() != before:
            self.stacks.setdefault("clara", []).append(Event())

    def reassign(self):
        plan = {
            self.chance.choice([*self.documents.values()]): self.chance.sample(
                PEOPLE, self.chance.randint(1, 3)
            )
        }
        self.diary[-1].append(plan)
        self._as_coordinator(lambda: self.project.team.assign(plan))

    def finish(self):
        id_, team = self.chance.choice([*self.documents.values()]), self.project.team
        finished = not all(team.assignees(id_).values())
        for person in team.assignees(id_):
            self._as_coordinator(lambda who=person: mark_finished(self.project, id_, who, finished))

    def adjudicate(self):
        before, disputes = self._shared_facts(), read_docket(self.project, silent).disputes
        operation, event = merge_agreements(), Event()
        if disputes:
            value = self._new("verdict")
            operation, event = settle(self.chance.choice(disputes), value), Event({(SHARED, value)})
        if self._perform(self.project, "clara", operation, event):
            event.overwrites = before - self._shared_facts()

    def _shared_facts(self):
        return facts_in(
            s for layer in LAYERS for s in self.project.sentences_of(layer, SHARED).where()
        )

    def recut(self):
        where = self.chance.choice(["clara", *PEOPLE])
        project = self.people.get(where, self.project)
        seen = self._a_sentence(project, "tag")
        token = self.chance.randrange(len(seen.words))
        word, event = seen.words[token], Event()
        operations = [_tokens.split_sentence(seen, token), _tokens.join_with_next_sentence(seen, 0)]
        if len(word) == 2 * STEM:
            parts = _tokens.Replacement(token, token + 1, [word[:STEM], word[STEM:]], [None, None])
            operations += [_tokens.replace_tokens(seen, parts)] * 2
        if (operation := self.chance.choice(operations)).kind == "tokens":
            own = (project.sentences_of(layer).get(seen.id) for layer in LAYERS)
            at_token = set().union(*(facts_at(each, token) for each in own))
            event.overwrites = {each for each in at_token if "note" not in each[1]}
        self._perform(project, where, operation, event)

    def update(self):
        name = self.chance.choice(list(self.files))
        event, sentences = Event(source=(name, deepcopy(self.files[name]))), self.files[name]
        for _ in range(self.chance.randint(1, 2)):
            at = min(self.chance.randrange(len(sentences)) for _ in range(2))
            rows = sentences[at][1]
            token, kind = self.chance.randrange(len(rows)), self.chance.randrange(8)
            row = rows[token]
            self.diary[-1].append((name, kind, at, token))
            if kind < 2:
                event.overwrites.add((SHARED, row[1]))
                row[1] = self._new("F")
            elif kind == 2 and len(row[0]) >= 2 * STEM:
                row[0] += "h"
            elif kind == 3 and len(row[0]) == 2 * STEM:
                rows[token : token + 1] = [[row[0][:STEM], row[1]], [row[0][STEM:], "X"]]
            elif kind == 4 and len(sentences) > 2:
                if sentences[at] not in event.source[1]:  # to the project, words were deleted
                    event.overwrites |= {(SHARED, tag) for _, tag in rows}
                del sentences[at]
            elif kind == 5:
                sentences.insert(at, self._sentence())
            elif kind == 6 and token:
                sentences.insert(at + 1, (self._new("s"), rows[token:]))
                del rows[token:]
            elif kind == 7 and at:
                sentences[at - 1][1].extend(sentences.pop(at)[1])
        known = {row[1] for _, rows in event.source[1] for row in rows}
        event.states = {
            (SHARED, r[1]) for _, rows in sentences for r in rows if r[1] not in known | {"X"}
        }
        self._perform(
            self.project, "clara", plan_update(self.project, [self._write(name)]).operation(), event
        )

    def recover(self):
        if dropped := dropped_sentences(self.project):
            self._perform(self.project, "clara", recover([self.chance.choice(dropped)]), Event())

    def outage(self):
        if self.offline or not self.site.postgres:
            self.come_back()
            return
        person, relay = self.chance.choice(PEOPLE), Relay(self.site.postgres.port)
        self.callback(relay.close)
        project = self.enter_context(
            Project(self.site.postgres.location(self.site.database, person, relay.port))
        )
        seen = self._a_sentence(project, "tag")
        ids = [each.id for each in project.sentences.scan(seen.document_id)]
        project.go_live()
        project.keep_near(seen)
        soon(lambda: all(project.sentences_of(n).covers(seen.document_id, 0, 99) for n in LAYERS))
        relay.cut()
        soon(lambda: project.database.trouble)
        self.offline, self.stacks["offline"] = (project, relay, ids), []
        self.diary[-1].append(person)

    def come_back(self):
        if not self.offline:
            return
        (project, relay, _), self.offline = self.offline, None
        if self.chance.random() < 0.5:
            relay.is_cut = False
            soon(lambda: not project.history.unsent)
        project.close()
        self._connect(project.person)

    def _connect(self, person):
        Project(self.site.postgres.location(self.site.database, person)).close()
        self.stacks[person] = []  # the model does not follow which edits were refused
        for each in (self.project, *self.people.values()):
            each.counters.reload()
            each.reload()

    def gather(self):
        """Everyone gets every document, so that the server takes whatever it had refused."""
        team = self.project.team
        team.assign(dict.fromkeys(self.documents.values(), PEOPLE))
        for id_, person in product(self.documents.values(), PEOPLE):
            mark_finished(self.project, id_, person, False)
        for person in PEOPLE if self.site.postgres else ():
            self._connect(person)

    def live_facts(self):
        events = [each for each in self.events if each.in_force]
        stated, overwritten = (
            set().union(*sets)
            for sets in zip(*((e.states, e.overwrites) for e in [Event(), *events]), strict=True)
        )
        return stated - overwritten
