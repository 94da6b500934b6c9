"""The numbers that the database gives out: revisions, and the ids of sentences."""

from sqlalchemy import bindparam, select, update

from annotator.store._database import Database
from annotator.store._schema import counters

NAMES = ("revision", "retracted", "gold_imported", "restructured", "sentence_id")

_NAMED = counters.c.name == bindparam("wanted")
_ADVANCE = (
    update(counters)
    .where(_NAMED)
    .values(value=counters.c.value + bindparam("step"))
    .returning(counters.c.value)
)
_ALL = select(counters)
_SET = update(counters).where(_NAMED)


class Counters:
    """`revision` rises with every edit, undo and import. `retracted` is the last revision that
    took back something a model may have learned, and `gold_imported` the last to bring gold tags.
    `restructured` is the last to change more than annotations. `own` were given to this process.
    """

    revision = retracted = gold_imported = restructured = 0

    def __init__(self, database: Database) -> None:
        self._database = database
        self.own: set[int] = set()
        self.reload()

    def reload(self) -> None:
        self._note({row.name: row.value for row in self._database.rows(_ALL)})

    def _note(self, values: dict[str, int]) -> None:
        for name, value in values.items():
            setattr(self, name, max(value, getattr(self, name, 0)))

    def next_revision(
        self,
        count: int = 1,
        *,
        retracts: bool = False,
        imports_gold: bool = False,
        restructures: bool = False,
    ) -> int:
        """For the transaction that is under way; of several, the last."""
        with self._database.writing() as connection:
            fresh = {"revision": self._advance("revision", count)}
            given = range(fresh["revision"] - count + 1, fresh["revision"] + 1)
            marks = {
                "retracted": retracts,
                "gold_imported": imports_gold,
                "restructured": restructures,
            }
            for name, applies in marks.items():
                if applies:
                    fresh[name] = fresh["revision"]
                    connection.execute(_SET, {"wanted": name, "value": fresh[name]})
            self._database.after_commit(lambda: self.own.update(given))
            self._database.after_commit(lambda: self._note(fresh))
        return fresh["revision"]

    def note_setup(self) -> None:
        """On a server, have the colleagues' windows read the settings again."""
        if self._database.login is not None:
            self.next_revision(restructures=True)

    def new_sentence_ids(self, count: int) -> range:
        """Ids never used before, since an undo may bring any deleted sentence back."""
        last = self._advance("sentence_id", count)
        return range(last - count + 1, last + 1)

    def _advance(self, name: str, step: int) -> int:
        with self._database.writing(durable=False) as connection:
            return int(connection.execute(_ADVANCE, {"wanted": name, "step": step}).scalar_one())
