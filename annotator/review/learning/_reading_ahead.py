"""Running the encoder over the text to review, the sentences ahead of the linguist first.

It runs in a process of its own, which fills the cache of vectors and ends when there is nothing
left to read. The window only reads that cache, so no key waits, and the encoder's memory is
given back.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import chain, islice

from annotator._errors import AnnotatorError
from annotator._i18n import tr
from annotator._processes import stream_from_process
from annotator._progress import Progress
from annotator.review.jobs._jobs import Jobs
from annotator.store._project import Address, Project
from annotator.store._records import BareSentence, Place
from annotator.store._sentences import START, UNVERIFIED
from annotator.store._settings import Preferences
from annotator.taggers._text_only import text_of
from annotator.taggers.encoder._cache import cache_folder, cache_limit
from annotator.taggers.encoder._fingerprint import Fingerprint
from annotator.taggers.encoder._vectors import WordVectors

READING = "encoding"
_LOOKING_AHEAD, _LOOKING_AT_ALL = "vectors ahead", "all vectors"

_WATCHED = 40  # sentences; when one of these lacks vectors, the encoder starts
_AHEAD = 400  # sentences that it then reads before any others
_FIRST_RUN, _RUN = 6, 60  # sentences; the cursor is looked up between two runs
_BYTES_A_WORD = 1536
_SHARE_OF_CACHE = 0.4  # that a project's text may fill unasked, leaving room for training

_Encoder = tuple[str, Fingerprint | None]  # with its name


class ReaderAhead:
    """`arrived(ids, progress)` is called in a job, with sentences whose vectors are new."""

    def __init__(
        self,
        project: Project,
        jobs: Jobs,
        arrived: Callable[[list[int], Progress], None],
        warn: Callable[[str], None],
    ) -> None:
        self._project = project
        self._jobs = jobs
        self._arrived = arrived
        self._warn = warn
        self._vectors: WordVectors | None = None
        self._current: BareSentence | None = None
        self._given_up: _Encoder | None = None  # it failed or was cancelled
        self._owes_look = self._owes_whole_look = False

    @property
    def has_given_up(self) -> bool:
        return self._vectors is not None and self._given_up == _encoder_of(self._vectors)

    def resume(self) -> None:
        self._given_up = self._current = None

    def follow(
        self, vectors: WordVectors | None, current: BareSentence | None, *, whole: bool = False
    ) -> None:
        """Cheap enough for every move. `whole` looks at all the text, as after an import."""
        old, before = self._vectors, self._current
        self._vectors, self._current = vectors, current
        if old and (vectors is None or vectors.name != old.name):
            self._jobs.cancel(READING)
            self._given_up = None
        if not (vectors and current and self._jobs.in_background):
            return
        is_other = before is None or (before.id, _text(before)) != (current.id, _text(current))
        if self._jobs.is_running(READING):
            self._owes_look |= whole or is_other
            self._owes_whole_look |= whole
        elif not self.has_given_up and (whole or is_other):
            self._look(vectors, Place(current.id, 0), whole)

    def _look(self, vectors: WordVectors, place: Place, whole: bool) -> None:
        def lacks_any(progress: Progress) -> bool:
            vectors.check(progress)
            rest = _rest(self._project) if whole else ()
            for count, sentence in enumerate(chain(_ahead(self._project, place, _WATCHED), rest)):
                if count > _WATCHED:
                    progress(0, "")
                if not vectors.has(_text(sentence)):
                    return True
            return False

        def done(lacking: bool) -> None:
            if lacking and vectors is self._vectors and not self._jobs.is_running(READING):
                self._read(vectors, place)

        key = _LOOKING_AT_ALL if whole else _LOOKING_AHEAD
        self._jobs.start(key, lacks_any, done, failed=partial(self._fail, vectors))

    def _read(self, vectors: WordVectors, place: Place) -> None:
        def work(progress: Progress) -> None:
            given = self._project.address, vectors.name, vectors.fingerprint, place
            with closing(stream_from_process(_read_all, *given, progress=progress)) as runs:
                for ids in runs:
                    self._arrived(ids, lambda *_: progress(job.share, ""))

        def ended() -> None:
            if self._vectors and self._vectors.name == vectors.name:
                self._given_up = _encoder_of(vectors)  # unless `done` follows

        def done(_: None) -> None:
            current, owed, whole = self._current, self._owes_look, self._owes_whole_look
            self._owes_look = self._owes_whole_look = False
            self.resume()
            if owed:
                self.follow(self._vectors, current, whole=whole)

        title, failed = tr("Reading the text with the encoder"), partial(self._fail, vectors)
        job = self._jobs.start(READING, work, done, title=title, ended=ended, failed=failed)

    def _fail(self, vectors: WordVectors, error: Exception) -> None:
        self._given_up = _encoder_of(vectors)
        self._warn(tr("The tagger carries on without its encoder. {cause}", cause=error))


def _text(sentence: BareSentence) -> Sequence[str]:
    return text_of(sentence.words, sentence.tags)


def _encoder_of(vectors: WordVectors) -> _Encoder:
    return vectors.name, vectors.fingerprint


def _ahead(project: Project, place: Place, most: int) -> Iterator[BareSentence]:
    current = project.sentences.bare.get(place.sentence_id)
    if current is not None:
        yield current
        later = [each.id for each in project.documents if each.id > current.document_id]
        starts = [(current.document_id, current.position), *((id_, START) for id_ in later)]
        pages = chain.from_iterable(
            project.sentences.bare.pages(id_, UNVERIFIED, position=start, size=_WATCHED)
            for id_, start in starts
        )
        yield from islice(chain.from_iterable(pages), most)


def _room() -> float:
    """In words."""
    return _SHARE_OF_CACHE * cache_limit() / _BYTES_A_WORD


def _rest(project: Project) -> Iterator[BareSentence]:
    """The unverified text, as far as the cache has room."""
    room = _room()
    for document in (each for each in project.documents if each.verified < each.tokens):
        for page in project.sentences.bare.pages(document.id, UNVERIFIED, size=_WATCHED):
            if (room := room - sum(len(sentence.words) for sentence in page)) < 0:
                return
            yield from page


def _read_all(
    address: Address, name: str, fingerprint: Fingerprint | None, place: Place, progress: Progress
) -> Iterator[list[int]]:
    vectors, read = WordVectors(name, fingerprint), 0
    with address.read() as project:

        def stored_sentence() -> tuple[int, list[str]] | None:
            stored = Preferences(project.database, project.person).place
            found = project.sentences.bare.get(stored.sentence_id) if stored else None
            return (found.id, found.words) if found else None

        total = min(_room(), sum(each.tokens - each.verified for each in project.documents))
        rest, ahead, size = _rest(project), _ahead(project, place, _AHEAD), _FIRST_RUN
        followed = stored_sentence()
        while True:
            progress(min(1, read / max(total, 1)), "")
            if (now := stored_sentence()) and now != followed:
                followed, ahead = now, _ahead(project, Place(now[0], 0), _AHEAD)
            lacking = (each for each in chain(ahead, rest) if not vectors.has(_text(each)))
            if not (run := list(islice(lacking, size))):
                return
            vectors.prefetch(list(map(_text, run)))
            if not any(vectors.has(_text(sentence)) for sentence in run):
                raise AnnotatorError(
                    tr(
                        "There is no room in {folder} to keep what it has read. Free some space.",
                        folder=cache_folder(),
                    )
                )
            read, size = read + sum(len(sentence.words) for sentence in run), _RUN
            yield [sentence.id for sentence in run]
