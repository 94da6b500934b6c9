"""A contrast of two tags of a word, or of a cell of the matrix, in a project or in a file."""

from collections import Counter
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np

from annotator._errors import AnnotatorError
from annotator._i18n import number, tr
from annotator._progress import Progress, silent
from annotator.analysis._token_table import NO_TAG, search_key
from annotator.analysis.contrast._contrast import Contrast, Side
from annotator.analysis.contrast._neighbourhood import Neighbourhood, Values
from annotator.corpus._field_filter import parse_filter
from annotator.corpus._layers import FEATS
from annotator.corpus._tagset import Tagset
from annotator.corpus._values import as_known, composed
from annotator.review.attention._scope import WHOLE, Scope
from annotator.review.search._corpus import Corpus, ProjectCorpus

_TAGS_LISTED = 12


class Asked(NamedTuple):
    """With no `sides`, the word's two commonest tags.

    With `corrections`, only the tokens that were shown as the second: those that were corrected to
    the first, against those that were right. `suggested` counts unverified tags too.
    """

    word: str = ""
    sides: tuple[Side, Side] | None = None
    corrections: bool = False
    suggested: bool = False
    features: bool = False
    scope: Scope = WHOLE


class Contrasting:
    """One question of one text."""

    def __init__(self, corpus: Corpus, asked: Asked) -> None:
        self._corpus, self.asked, self._table = corpus, asked, corpus.table
        self._tagset = corpus.tagset() or Tagset("")
        features = Values(*corpus.values_in(FEATS)) if asked.features else None
        self._around = Neighbourhood(self._table, self._tagset, features)
        self._word = search_key(composed(asked.word.strip()))
        self._words = self._codes_of_word()
        self.passing = corpus.is_text()
        if asked.scope.where:
            self.passing = self.passing & corpus.texts().passing(self._table, asked.scope.where)
        self._uses = self.passing & (self._table.tag != NO_TAG)
        if self._word:
            self._uses &= np.isin(self._around.columns["word"].code, self._words)
        is_all = asked.suggested or not isinstance(corpus, ProjectCorpus)
        self._counted = self._uses if is_all else self._uses & self._table.verified

    def _codes_of_word(self) -> list[int]:
        """An old spelling stands for the modern word that it most often is."""
        (names, code), table = self._around.columns["word"], self._table
        if not self._word:
            return []
        found = [*names.codes([self._word]), *names.respelt().plain.get(self._word, ())]
        if table.modern and not np.isin(code, found).any():
            written = code[np.isin(table.key, table.key_names.codes([self._word]))]
            found = [int(np.bincount(written).argmax())] if len(written) else []
            self._word = names.names[found[0]] if found else self._word
        return found

    def tags(self) -> Counter[str]:
        """Of the tokens that count."""
        counts = np.bincount(self._table.tag[self._counted]).tolist()
        return +Counter(dict(zip(self._table.tag_names.names, counts, strict=False)))

    def sides(self) -> dict[Side, int]:
        """The choices, commonest first: each tag, and each basic tag that stands for several."""
        tags, members = self.tags(), dict[str, list[str]]()
        for tag in tags:
            members.setdefault(self._tagset.basic(tag), []).append(tag)
        found = Counter({Side(tag, (tag,)): count for tag, count in tags.items()})
        for basic, its in members.items():
            if its[1:]:
                found[Side(f"{basic}*", tuple(sorted(its)))] = sum(tags[each] for each in its)
        return dict(found.most_common())

    def side_named(self, name: str) -> Side:
        """A tag, a pattern with `*`, or a basic tag that is not one by itself."""
        tags = self.tags()
        exact = as_known(composed(name), tags)
        alike = (tag for tag in tags if self._tagset.basic(tag) == name or fnmatchcase(tag, name))
        if found := (exact,) if exact in tags else tuple(sorted(alike)):
            return Side(name, found)
        raise self._lacking(name)

    def _lacking(self, tag: str) -> AnnotatorError:
        tags, word = self.tags(), self._word or "*"
        if not self._uses.any():
            return AnnotatorError(tr("The text has no tagged token of “{word}”.", word=word))
        listed = ", ".join(f"{name} ({number(n)})" for name, n in tags.most_common(_TAGS_LISTED))
        cause = (
            tr("Among the tokens counted, “{word}” is never {tag}.", word=word, tag=tag)
            if tag
            else tr("“{word}” needs two tags to contrast.", word=word)
        )
        remedies = [tr("It has: {tags}.", tags=listed)] * bool(tags)
        if (self._uses & ~self._counted).any():
            remedies.append(tr("Only verified tags count, unless you ask for suggested ones too."))
        return AnnotatorError(" ".join([cause, *remedies]))

    def _usual_sides(self) -> tuple[Side, Side]:
        first, *others = self.sides() or [Side("", ())]
        apart = [each for each in others if set(each.tags).isdisjoint(first.tags)]
        apart_or_within = [first, *apart] if apart else others
        if len(apart_or_within) < 2:
            raise self._lacking("")
        return apart_or_within[0], apart_or_within[1]

    def _with_tags(self, side: Side) -> np.ndarray:
        return np.isin(self._table.tag, self._table.tag_names.codes(side.tags)) & self._counted

    def _shown_as(self, sides: tuple[Side, Side]) -> np.ndarray:
        """A mask of the tokens that were decided as either while the second was on screen."""
        if not isinstance(self._corpus, ProjectCorpus):
            raise AnnotatorError(tr("Only a project knows its corrections. Give a project."))
        decided = [tag for side in sides for tag in side.tags]
        places = self.asked.scope.in_cell(self._corpus.layer, decided, sides[1].tags, None)
        mask = np.zeros(len(self._table), bool)
        mask[self._table.positions(places)] = True
        return mask

    def contrast(self, progress: Progress = silent) -> Contrast:
        sides = self.asked.sides or self._usual_sides()
        if not set(sides[0].tags).isdisjoint(sides[1].tags):
            raise AnnotatorError(tr("Choose two tags that have no token in common."))
        masks, detail = [self._with_tags(side) for side in sides], ""
        if self.asked.corrections:
            shown, names = self._shown_as(sides), {"tag": sides[0].name, "shown": sides[1].name}
            masks = [mask & shown for mask in masks]
            detail = tr(
                "Tokens shown as {shown}: those corrected to {tag}, against those that were right.",
                **names,
            )
            if not all(map(np.any, masks)):
                raise AnnotatorError(
                    tr(
                        "This needs tokens that were shown as {shown}: some corrected to {tag}, and"
                        " some accepted. Contrast all the tokens instead.",
                        **names,
                    )
                )
        for side, mask in zip(sides, masks, strict=True):
            if not mask.any():
                raise self._lacking(side.name)
        if where := self.asked.scope.where:
            detail = f"{detail} {tr('Texts: {filter}.', filter=where)}".lstrip()
        positions = np.flatnonzero(masks[0]), np.flatnonzero(masks[1])
        found = Contrast(self._word, self._words, sides, positions, self._around, detail=detail)
        found.find(self._corpus.evidence(), progress)
        return found


def asked_contrast(
    corpus: Corpus,
    word: str,
    tags: Sequence[str] = (),
    *,
    corrections: bool = False,
    suggested: bool = False,
    features: bool = False,
    where: str | Iterable[str] = (),
) -> Contrast:
    """As the command and the API ask for it."""
    if isinstance(tags, str) or len(tags) not in (0, 2) or not (tags or word.strip()):
        raise AnnotatorError(tr("Name two tags, or only a word for its two commonest."))
    scope = Scope(parse_filter(corpus.texts().fields, where)) if where else WHOLE
    work = Contrasting(corpus, Asked(word, None, corrections, suggested, features, scope))
    if tags:
        sides = work.side_named(tags[0]), work.side_named(tags[1])
        work.asked = work.asked._replace(sides=sides)
    return work.contrast()
