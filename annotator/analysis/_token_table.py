"""A corpus as columns of numbers, so that a question about every token is one array operation."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from annotator.corpus._layers import NO_VALUE
from annotator.corpus._model import word_key
from annotator.corpus._written import CONTINUED, NOT_TEXT, plain_letters

NO_TAG = 0
OUTSIDE = -1  # what a neighbour beyond the sentence's edge holds
_GROWN_TYPES = ("int32", "int32", "bool", "float32", "bool")  # form, then `_tag_columns`


class Row(NamedTuple):
    """A sentence under the caller's own `id`. Confidence is NaN where no model gave one."""

    id: int
    words: Sequence[str]
    tags: Sequence[str | None]
    verified: Sequence[bool]
    confidence: Sequence[float]
    unsure: Sequence[int] = ()  # tokens


def search_key(word: str) -> str:
    """The spelling under which a search takes words for the same."""
    return plain_letters(word_key(word))


class Respelt(NamedTuple):
    """Of a vocabulary's first `size` names, those that a search reads otherwise."""

    size: int
    plain: dict[str, list[int]]  # codes by `search_key`
    in_parts: list[tuple[int, list[str]]]  # the codes of those with spaces, and their words


class Vocabulary(dict[str | None, int]):
    """Numbers its entries as they are first looked up; 0 is `None`. It only ever grows."""

    def __init__(self) -> None:
        super().__init__({None: NO_TAG})
        self.names = [""]
        self._ranks = np.zeros(0, np.int64)
        self._respelt = Respelt(0, {}, [])

    def __missing__(self, name: str) -> int:
        self.names.append(name)
        code = self[name] = len(self.names) - 1
        return code

    def encode(self, names: Iterable[str | None]) -> np.ndarray:
        return np.fromiter(map(self.__getitem__, names), np.int32)

    def codes(self, names: Iterable[str]) -> list[int]:
        """Of those that it has."""
        return [self[name] for name in names if name in self]

    def respelt(self) -> Respelt:
        size, plain, in_parts = known = self._respelt
        if new := self.names[size:]:
            plain, in_parts = dict(plain), list(in_parts)  # another thread may be reading them
            for code, name in enumerate(new, size):
                if (key := search_key(name)) != name:
                    plain[key] = [*plain.get(key, ()), code]
                if " " in key:
                    in_parts.append((code, key.split()))
            known = self._respelt = Respelt(size + len(new), plain, in_parts)
        return known

    def select(self, wanted: Callable[[str], object]) -> np.ndarray:
        """A mask over the codes."""
        mask = np.fromiter(map(bool, map(wanted, self.names[:])), bool)
        mask[NO_TAG] = False
        return mask

    def alphabetical_ranks(self) -> np.ndarray:
        """Each code's place in an order where *à* follows *a*, not *z*."""
        if len(self._ranks) < len(self.names):
            decomposed = [unicodedata.normalize("NFD", name) for name in self.names[:]]
            plain = [f"{name.translate(_ACCENTS)}\t{name}" for name in decomposed]
            self._ranks = np.argsort(sorted(range(len(plain)), key=plain.__getitem__))
        return self._ranks


_ACCENTS = dict.fromkeys(range(0x300, 0x370))


class Modern(NamedTuple):
    """Each token's modern spelling, with its capitals; `NO_TAG` where nobody has said."""

    names: Vocabulary
    code: np.ndarray


@dataclass(frozen=True)
class TokenTable:
    """A token is a *position* in the columns. A table never changes, so threads may share it."""

    form_names: Vocabulary
    key_names: Vocabulary
    tag_names: Vocabulary
    ids: np.ndarray  # of each sentence
    starts: np.ndarray  # each sentence's first position, and then the number of tokens
    sentence: np.ndarray  # this column and those below have an entry a token
    form: np.ndarray
    key: np.ndarray
    tag: np.ndarray
    verified: np.ndarray
    confidence: np.ndarray
    unsure: np.ndarray
    index_of_id: dict[int, int] = field(repr=False)
    modern: Modern | None = None  # with it, the words are as written

    def __len__(self) -> int:
        return len(self.key)

    @classmethod
    def build(cls, batches: Iterable[Sequence[Row]]) -> "TokenTable":
        forms, keys, tags = Vocabulary(), Vocabulary(), Vocabulary()
        ids: list[int] = []
        lengths: list[int] = []
        # Grown in place: joining pieces at the end would take twice the memory.
        columns = [bytearray() for _ in _GROWN_TYPES]
        for rows in batches:
            ids += [row.id for row in rows]
            lengths += [len(row.words) for row in rows]
            words = forms.encode(word for row in rows for word in row.words)
            for column, piece in zip(columns, (words, *_tag_columns(rows, tags)), strict=True):
                column += piece.data
        form, tag, verified, confidence, unsure = (
            np.frombuffer(column, kind) for column, kind in zip(columns, _GROWN_TYPES, strict=True)
        )
        key_of_form = keys.encode([None, *map(word_key, forms.names[1:])])
        return cls(
            forms,
            keys,
            tags,
            np.array(ids, np.int64),
            np.cumsum([0, *lengths]),
            np.repeat(np.arange(len(ids), dtype=np.int32), lengths),
            form,
            key_of_form[form],
            tag,
            verified,
            confidence,
            unsure,
            {sentence_id: index for index, sentence_id in enumerate(ids)},
        )

    def with_tags_of(self, batches: Iterable[Sequence[Row]]) -> "TokenTable | None":
        """A table with these sentences' new tags; `None` if one is new, or has other words."""
        table = self
        for rows in filter(None, batches):
            if not all(map(self._holds, rows)):
                return None
            if table is self:
                table = replace(self, tag=self.tag.copy(), verified=self.verified.copy())
                table = replace(table, confidence=self.confidence.copy(), unsure=self.unsure.copy())
            spans = [self.span(self.index_of_id[row.id]) for row in rows]
            at = np.concatenate([np.arange(span.start, span.stop) for span in spans])
            new = _tag_columns(rows, self.tag_names)
            table.tag[at], table.verified[at], table.confidence[at], table.unsure[at] = new
        return table

    def _holds(self, row: Row) -> bool:
        index = self.index_of_id.get(row.id)
        return index is not None and self.words(index) == list(row.words)

    def with_modern(self, modern: Modern) -> "TokenTable":
        return replace(self, modern=modern)

    def read_spellings(self) -> None:
        """Ahead of the first search, which would otherwise have to."""
        self.key_names.respelt()
        if self.modern:
            self.modern.names.respelt()

    def with_verified(self, positions: np.ndarray, name: str) -> "TokenTable":
        tag, verified, unsure = self.tag.copy(), self.verified.copy(), self.unsure.copy()
        tag[positions], verified[positions], unsure[positions] = self.tag_names[name], True, False
        return replace(self, tag=tag, verified=verified, unsure=unsure)

    def span(self, sentence: int) -> slice:
        return slice(int(self.starts[sentence]), int(self.starts[sentence + 1]))

    def words(self, sentence: int) -> list[str]:
        names = self.form_names.names
        return [names[code] for code in self.form[self.span(sentence)].tolist()]

    def tags(self, sentence: int) -> list[str | None]:
        names = self.tag_names.names
        return [names[code] or None for code in self.tag[self.span(sentence)].tolist()]

    def modern_words(self, sentence: int) -> list[str | None]:
        """None at all, if the table has one spelling."""
        if self.modern is None:
            return []
        names = self.modern.names.names
        return [names[code] or None for code in self.modern.code[self.span(sentence)].tolist()]

    def modern_keys(self) -> tuple[Vocabulary, np.ndarray]:
        """Each token's word under `word_key`: the modern one, where there is one."""
        if self.modern is None:
            return self.key_names, self.key
        names, (spellings, code) = Vocabulary(), self.modern
        written = names.encode([None, *self.key_names.names[1:]])[self.key]
        said = (None if each in ("", NO_VALUE) else word_key(each) for each in spellings.names[:])
        spelt = names.encode(said)[code]
        return names, np.where(spelt == NO_TAG, written, spelt)

    def stretch_starts(self, positions: np.ndarray) -> np.ndarray:
        """For each token, the one that has its written word."""
        starts, continued = positions.copy(), self.key_names.get(CONTINUED)
        while continued and (inside := (self.key[starts] == continued) & (starts > 0)).any():
            starts[inside] -= 1
        return starts

    def is_text(self) -> np.ndarray:
        """A mask over the tokens, in a table of tags."""
        return ~np.isin(self.tag, self.tag_names.codes(NOT_TEXT))

    def lined_up(self, other: "TokenTable", column: np.ndarray) -> np.ndarray:
        """Another layer's column; zero in a sentence that changed between the two reads."""
        if np.array_equal(self.ids, other.ids) and np.array_equal(self.starts, other.starts):
            return column
        mine = np.zeros(len(self), column.dtype)
        for id_ in self.index_of_id.keys() & other.index_of_id.keys():
            ours, theirs = self.index_of_id[id_], other.index_of_id[id_]
            if self.words(ours) == other.words(theirs):
                mine[self.span(ours)] = column[other.span(theirs)]
        return mine

    def place(self, position: int) -> tuple[int, int]:
        """The token's sentence id, and its index in that sentence."""
        sentence = self.sentence[position]
        return int(self.ids[sentence]), int(position - self.starts[sentence])

    def places(self, positions: np.ndarray) -> list[tuple[int, int]]:
        sentences = self.sentence[positions]
        tokens = positions - self.starts[sentences]
        return list(zip(self.ids[sentences].tolist(), tokens.tolist(), strict=True))

    def position(self, sentence_id: int, token: int) -> int | None:
        index = self.index_of_id.get(sentence_id)
        if index is None or token >= self.starts[index + 1] - self.starts[index]:
            return None
        return int(self.starts[index]) + token

    def positions(self, places: Iterable[tuple[int, int]]) -> np.ndarray:
        """The positions of those places that the table has."""
        found = (self.position(*place) for place in places)
        return np.array([position for position in found if position is not None], np.int64)

    def neighbours(self, column: np.ndarray, positions: np.ndarray, offset: int) -> np.ndarray:
        """What `column` holds `offset` tokens away, or `OUTSIDE`."""
        wanted = positions + offset
        reached = np.clip(wanted, 0, len(self) - 1)
        inside = (reached == wanted) & (self.sentence[reached] == self.sentence[positions])
        return np.where(inside, column[reached], OUTSIDE)


def _tag_columns(rows: Sequence[Row], tags: Vocabulary) -> tuple[np.ndarray, ...]:
    starts = list(accumulate((len(row.words) for row in rows), initial=0))
    unsure = np.zeros(starts.pop(), bool)
    for start, row in zip(starts, rows, strict=True):
        for token in row.unsure:
            unsure[start + token] = True
    return (
        tags.encode(tag for row in rows for tag in row.tags),
        np.fromiter((state for row in rows for state in row.verified), bool),
        np.fromiter((value for row in rows for value in row.confidence), np.float32),
        unsure,
    )
