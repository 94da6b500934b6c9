"""What is stored under a person's name: renaming it all, and the tagger that they start with."""

import json
from collections.abc import Callable
from dataclasses import replace

from sqlalchemy import Connection, delete, insert, literal, select, update

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator.store import _schema
from annotator.store._edits import Assignment, Base, Change, DocumentChange, Part
from annotator.store._records import StoredSentence
from annotator.store._schema import (
    assignments,
    documents,
    model_pieces,
    models,
    people,
    preferences,
    progress,
    settings,
)

_NAMING = ("owner", "person", "author", "holder")
_ONE_EACH = ("preferences", "suggestions", "queues", "cases")  # two people's cannot be joined
_TAGGER = ("tagger", "options", "options_by_tagger")


def rename_person(connection: Connection, old: str, new: str) -> None:
    if connection.execute(select(people).filter_by(name=new)).first():
        _make_room(connection, old, new)
    else:
        role = select(literal(new), people.c.role).filter_by(name=old)
        connection.execute(insert(people).from_select(["name", "role"], role))
    for table in _schema.metadata.sorted_tables:
        for column in (name for name in _NAMING if name in table.c):
            connection.execute(update(table).filter_by(**{column: old}).values({column: new}))
    _rename_rivals(connection, old, new)
    if connection.scalar(select(settings.c.value).filter_by(name="working_as")) == old:
        connection.execute(update(settings).filter_by(name="working_as").values(value=new))
    connection.execute(delete(people).filter_by(name=old))


def _rename_rivals(connection: Connection, old: str, new: str) -> None:
    table = _schema.annotations
    columns = table.c["sentence_id", "layer", "owner", "conflicts"]
    for row in connection.execute(select(*columns).where(table.c.conflicts.is_not(None))).all():
        key, rivals = row._asdict(), json.loads(row.conflicts)
        for each in (r for r in rivals if r["source"] == old and r["cause"] != "file"):
            each["source"] = new
        connection.execute(update(table).filter_by(**key).values(conflicts=json.dumps(rivals)))


def _make_room(connection: Connection, old: str, new: str) -> None:
    def held_by(name: str) -> set[int]:
        sets = select(_schema.sentences.c.document_id).join(_schema.annotations)
        return {
            *connection.scalars(select(assignments.c.document_id).filter_by(person=name)),
            *connection.scalars(sets.where(_schema.annotations.c.owner == name).distinct()),
            *connection.scalars(select(progress.c.document_id).filter_by(owner=name)),
        }

    if both := held_by(old) & held_by(new):
        name = connection.scalar(select(documents.c.name).filter_by(id=min(both)))
        raise AnnotatorError(
            tr(
                "{old} and {new} have both had {document}, so they cannot become one person.",
                old=old,
                new=new,
                document=name,
            )
        )
    for name in _ONE_EACH:
        connection.execute(delete(_schema.metadata.tables[name]).filter_by(person=old))


def renamed(part: Part, name_now: Callable[[str], str]) -> Part:
    """A part of an edit that was made before somebody was renamed."""
    if isinstance(part, Change):
        return Change(*(each and under_name(each, name_now) for each in part))
    if isinstance(part, Assignment):
        return part._replace(person=name_now(part.person))
    if isinstance(part, DocumentChange) and "holder" in part.before:
        before, after = (each | {"holder": name_now(each["holder"])} for each in part[1:])
        return DocumentChange(part.document_id, before, after)
    return Base(under_name(part.sentence, name_now)) if isinstance(part, Base) else part


def under_name(sentence: StoredSentence, name_now: Callable[[str], str]) -> StoredSentence:
    decisions, notes = sentence.decisions.items(), sentence.notes.items()
    return replace(
        sentence,
        owner=name_now(sentence.owner),
        decisions={at: each._replace(author=name_now(each.author)) for at, each in decisions},
        notes={at: replace(each, author=name_now(each.author)) for at, each in notes},
        rivals={
            at: tuple(
                r if r.cause == "file" else r._replace(source=name_now(r.source)) for r in its
            )
            for at, its in sentence.rivals.items()
        },
    )


def pass_on_tagger(
    connection: Connection, giver: str, taker: str, target: Connection | None = None
) -> None:
    """The giver's tagger, options and saved model, unless the taker has chosen or trained one.

    With a `target`, which is a new share, they are written there in any case.
    """
    given, own = (_preferences(connection, name) for name in (giver, taker))
    has_begun = own.get("model") or own.get("tagger") != own.get("given_tagger")
    if target is None and (has_begun or giver == taker):
        return
    target = target or connection
    values = {name: given[name] for name in _TAGGER if name in given}
    values |= {"given_tagger": given.get("tagger"), "base_model": None}
    base = connection.execute(select(models).filter_by(id=given.get("base_model"))).first()
    if base is not None:
        record = base._asdict() | {"person": taker}
        same = {name: record[name] for name in ("person", "origin", "made_at", "tagger")}
        copy = target.scalar(select(models.c.id).filter_by(available=True, **same))
        values["base_model"] = copy or _copy_model(connection, target, record)
    names = preferences.c.name.in_([*_TAGGER, *values])
    target.execute(delete(preferences).filter_by(person=taker).where(names))
    rows = [{"person": taker, "name": name, "value": value} for name, value in values.items()]
    target.execute(insert(preferences), rows)


def _preferences(connection: Connection, person: str) -> dict[str, object]:
    query = select(*preferences.c["name", "value"]).filter_by(person=person)
    return {row.name: row.value for row in connection.execute(query)}


def _copy_model(source: Connection, target: Connection, record: dict[str, object]) -> int:
    pieces = select(model_pieces).filter_by(model_id=record.pop("id"))
    copy = target.scalars(insert(models).returning(models.c.id), record).one()
    for number in source.scalars(pieces.with_only_columns(model_pieces.c.number)).all():
        piece = source.execute(pieces.filter_by(number=number)).one()
        target.execute(insert(model_pieces), piece._asdict() | {"model_id": copy})
    return int(copy)
