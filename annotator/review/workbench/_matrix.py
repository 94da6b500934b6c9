"""The confusion matrix of a project, as the window, the command and the report publish it."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from annotator._errors import AnnotatorError
from annotator._i18n import tr, tr_count
from annotator.analysis._confusion import Confusion
from annotator.analysis._letter_changes import SpellingConfusion
from annotator.analysis._rates import Rate
from annotator.analysis._report import Exhibit
from annotator.analysis._table import Column, Table
from annotator.analysis.matrix._figure import MatrixFigure, grouped
from annotator.corpus._field_filter import parse_filter
from annotator.corpus._layers import FEATS, NORM, TAG, ValueKind, kind_of, parse_features
from annotator.corpus._model import word_key
from annotator.corpus._tagset import Tagset
from annotator.corpus._written import UNWRITTEN
from annotator.review.attention._scope import WHOLE, Scope, decider_named
from annotator.review.layers._names import NOTHING, title_of
from annotator.store._project import StoredLayer

_WORDS_IN_A_REPORT = 20
_MATRICES_OF_WORDS = 2


def _value_of(feature: str, features: str) -> str:
    return parse_features(features).get(feature, NOTHING)


class MatrixChoice(NamedTuple):
    """What is counted, and how it is shown. `letters` counts a spelling's changes of letters."""

    word: str | None = None
    scope: Scope = WHOLE
    feature: str = ""
    letters: bool = False
    basic_tags: bool = False
    shares: bool = False
    most_confused_first: bool = True
    held_out: bool = False
    most: int | None = None

    def grouping(self, layer: str, tagset: Tagset) -> Callable[[str], str] | None:
        if self.feature:
            return partial(_value_of, self.feature)
        has_parts = self.basic_tags and kind_of(layer) is ValueKind.TAGS
        return tagset.basic if has_parts else None

    def is_coarse(self, layer: str, tagset: Tagset) -> bool:
        """Then its accuracy is above that of whole tags, and must say so."""
        return self.basic_tags and kind_of(layer) is ValueKind.TAGS and tagset.structure != "flat"

    def counts(self, counted: Confusion) -> Confusion:
        return (
            counted.letters if self.letters and isinstance(counted, SpellingConfusion) else counted
        )

    def figure(self, layer: StoredLayer, counted: Confusion) -> MatrixFigure:
        pairs = grouped(
            self.counts(counted).cells(self.word), self.grouping(layer.name, layer.tagset())
        )
        axes = (tr("verified"), tr("predicted") if self.held_out else tr("suggested"))
        return MatrixFigure(
            self._title(layer), pairs, axes, self.shares, self.most_confused_first, self.most
        )

    def _title(self, layer: StoredLayer) -> str:
        hidden = len(self.scope.hidden(layer.project))
        parts = [
            self.word and f"“{self.word}”",
            self.feature or (layer.name != TAG and title_of(layer.name)),
            self.letters and tr("Letters"),
            self.is_coarse(layer.name, layer.tagset()) and tr("basic tags"),
            self.held_out and tr("held out"),
            self.scope.person,
            str(self.scope.where),
            hidden
            and tr_count(
                hidden, "without {count} blind document", "without {count} blind documents"
            ),
        ]
        details = ", ".join(str(each) for each in parts if each)
        return tr("Confusion matrix") + f": {details}" * bool(details)


def asked_matrix(
    layer: StoredLayer,
    *,
    word: str | None = None,
    person: str | None = None,
    where: str | Iterable[str] = (),
    feature: str | None = None,
    letters: bool = False,
    basic: bool = False,
    shares: bool = False,
    top: int | None = None,
) -> MatrixFigure:
    """As the command and the API ask for it."""
    if feature and layer.name != FEATS:
        raise AnnotatorError(tr("A single feature is counted in the layer feats. Choose that."))
    if letters and layer.name != NORM:
        raise AnnotatorError(tr("Letters are counted in the layer norm. Choose that."))
    if top is not None and top < 1:
        raise AnnotatorError(tr("A matrix needs at least one tag."))
    texts = parse_filter(layer.project.metadata.fields, where)
    scope = Scope(texts, decider_named(layer, person) if person else "")
    choice = MatrixChoice(
        word_key(word.strip()) if word else None, scope, feature or "", letters, basic, shares
    )
    figure = choice._replace(most=top).figure(layer, scope.tally(layer)[1])
    if not figure.pairs:
        raise AnnotatorError(
            tr(
                "{matrix} is empty. It counts the suggestions that you verified or"
                " corrected; tags imported as correct (gold) are not suggestions.",
                matrix=figure.title,
            )
        )
    if feature and set(figure.pairs) == {(NOTHING, NOTHING)}:
        raise AnnotatorError(tr("No counted token has the feature {name}.", name=feature))
    return figure


def matrix_exhibits(layer: StoredLayer) -> list[Exhibit]:
    """The worst words, the whole matrix, and those of the very worst."""
    _, counted = WHOLE.tally(layer)
    if not counted.total:
        return []
    choice = MatrixChoice(letters=layer.name == NORM, basic_tags=layer.tagset().structure != "flat")
    worst = [
        (word, errors, counted.cells(word).total())
        for word, errors in counted.worst_words(_WORDS_IN_A_REPORT)
        if word not in UNWRITTEN
    ]
    table = Table(
        tr("Words corrected most"),
        [
            Column(tr("Word")),
            Column(tr("Corrections"), "count"),
            Column(tr("Suggestions right"), "share"),
        ],
        [(word, errors, Rate(tokens - errors, tokens)) for word, errors, tokens in worst],
    )
    words = [word for word, errors, _ in worst[:_MATRICES_OF_WORDS] if errors > 1]
    choices = [choice, *(MatrixChoice(word) for word in words)]
    figures = [each.figure(layer, counted) for each in choices]
    return [*[table] * bool(worst), *(each for each in figures if each.pairs)]
