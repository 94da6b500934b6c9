"""Running all the checks that are switched on over a sentence."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from annotator._errors import AnnotatorError
from annotator._i18n import tr, translatable
from annotator.corpus._known_tagsets import known_tagset
from annotator.corpus._layers import FEATS, LEMMA, NO_VALUE, NORM, TAG, parse_features
from annotator.corpus._lexicon import Lexicon
from annotator.corpus._model import word_key
from annotator.corpus._tagset import Tagset
from annotator.corpus._written import NOT_TEXT, modern_words
from annotator.formats._details import Details
from annotator.formats.conllu._columns import column_for
from annotator.rules._matching import Tokens
from annotator.rules.checks._conditions import Analysis, Values, single_features
from annotator.rules.checks._language import CheckSet, Finding, parse_checks
from annotator.rules.checks._portuguese import SHIPPED, UNIVERSAL

OWN, LEXICON, ALLOWED = "own", "lexicon", "allowed"
TITLES = {
    **{name: each.title for name, each in SHIPPED.items()},
    OWN: translatable("Your own checks"),
    LEXICON: translatable("Words outside the lexicon"),
    ALLOWED: translatable("Values outside the allowed ones"),
}
_NOT_LISTED = ("PROPN", "PUNCT", "NUM", "SYM", "X")  # no lexicon could hold them all


def parse_set(name: str, text: str | None, tagset: Tagset | None, source: str = "") -> CheckSet:
    """With no `text`, as it ships. A shipped set speaks of universal tags, whatever the tagset."""
    if name in SHIPPED:
        text, tagset = SHIPPED[name].text() if text is None else text, known_tagset("upos")
    return parse_checks(name, text or "", tagset, source or tr(TITLES[name]))


def require_sets(names: Collection[str]) -> None:
    for name in set(names) - TITLES.keys():
        raise AnnotatorError(
            tr(
                "There is no set of checks named '{name}'. Choose among: {names}.",
                name=name,
                names=", ".join(TITLES),
            )
        )


@dataclass
class Checker:
    """`column` is the kind of the main tags: upos, upos+feats or xpos."""

    sets: Sequence[CheckSet]
    column: str | None
    lexicon: Lexicon | None = None
    allowed: Mapping[str, Collection[str]] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        tagset: Tagset,
        texts: Mapping[str, str],
        off: Collection[str] = (),
        lexicon: Lexicon | None = None,
        allowed: Mapping[str, Collection[str]] | None = None,
    ) -> "Checker":
        """`texts` are the sets that the user wrote or changed."""
        names = [name for name in (*SHIPPED, OWN) if name not in off]
        lists = {} if ALLOWED in off else allowed or {}
        column = column_for(tagset.tags)
        return cls(
            [parse_set(name, texts.get(name), tagset) for name in names],
            "upos+feats" if column == "upos" and tagset.structure == "features" else column,
            None if LEXICON in off else lexicon,
            {layer: frozenset(values) for layer, values in lists.items()},
        )

    def applies(self, layers: Mapping[str, Values]) -> bool:
        """Whether a sentence with those layers could fail anything."""
        universal = self.column in ("upos", "upos+feats") or any(_universal_column(layers))
        in_force = (each for each in self.sets if universal or each.name not in SHIPPED)
        return bool(self.lexicon or self.allowed) or any(each.checks for each in in_force)

    def findings(
        self, words: Sequence[str], tags: Values, layers: Mapping[str, Values], details: Details
    ) -> list[Finding]:
        """In the order of the tokens. `layers` may have `upos`, where the tags are another kind."""
        words = modern_words(words, layers[NORM]) if NORM in layers else words
        own = Analysis(Tokens.of(words, tags), dict(layers), details.heads, details.relations)
        if self.column == "upos+feats":
            own.layers[FEATS] = [tag and (tag.partition("|")[2] or NO_VALUE) for tag in tags]
        universal = self._universal(own)
        found: list[Finding] = []
        for each in self.sets:
            if sentence := universal if each.name in SHIPPED else own:
                found += each.findings(sentence)
        if self.lexicon:
            found += _outside_lexicon(self.lexicon, universal or own)
        found += _outside_lists(self.allowed, own)
        found = [each for each in found if tags[each.token] not in NOT_TEXT]
        return sorted(found, key=lambda finding: finding.token)

    def _universal(self, sentence: Analysis) -> Analysis | None:
        tags = _universal_column(sentence.layers)
        if self.column in ("upos", "upos+feats") and not any(tags):
            tags = [tag and tag.partition("|")[0] for tag in sentence.tokens.tags]
        return replace(sentence, tokens=sentence.tokens._replace(tags=tags)) if any(tags) else None


def _universal_column(layers: Mapping[str, Values]) -> Values:
    """CoNLL-X has a corpus's own coarse tags there; without one universal tag, it is not UPOS."""
    tags = layers.get("upos", ())
    return () if set(UNIVERSAL.split()).isdisjoint(tags) else tags


def as_annotated(layers: Mapping[str, Values]) -> dict[str, Values]:
    """A file's layers. In a sentence that has features, a token without them has none."""
    found = {layer: values for layer, values in layers.items() if any(values)}
    if FEATS in found:
        found[FEATS] = [value or NO_VALUE for value in found[FEATS]]
    return found


def _outside_lists(allowed: Mapping[str, Collection[str]], sentence: Analysis) -> Iterator[Finding]:
    for layer, listed in allowed.items():
        values = sentence.tokens.tags if layer == TAG else sentence.layers.get(layer, ())
        for token, value in enumerate(values):
            if value and value != NO_VALUE:
                parts = single_features(value) if layer == FEATS else [value]
                if outside := ", ".join(part for part in parts if part not in listed):
                    message = tr("{value} is not among the allowed values.", value=outside)
                    yield Finding(token, ALLOWED, layer, message)


def _outside_lexicon(lexicon: Lexicon, sentence: Analysis) -> Iterator[Finding]:
    words, _, tags = sentence.tokens[:3]
    for token, (word, tag) in enumerate(zip(words, tags, strict=True)):
        if tag not in _NOT_LISTED and any(map(str.isalpha, word)):
            lemma, features = sentence.value(LEMMA, token), sentence.value(FEATS, token)
            if fault := _against(lexicon, word, tag, lemma, features):
                yield Finding(token, LEXICON, *fault)


def _against(
    lexicon: Lexicon, word: str, tag: str | None, lemma: str | None, features: str | None
) -> tuple[str, str] | None:
    """The first of form, tag, lemma and features that no entry bears out, and a message."""

    def instead(values: Iterator[str]) -> str:
        listed = ", ".join(list(dict.fromkeys(values))[:4])
        return tr("The lexicon has “{word}” only as {values}.", word=word, values=listed)

    entries = lexicon.entries(word)
    if not entries:
        return "form", tr("The lexicon does not have “{word}”.", word=word)
    tagged = [each for each in entries if not tag or each.tag in ("", tag)]
    if not tagged:
        return TAG, instead(each.tag for each in entries)
    same = [each for each in tagged if not lemma or word_key(each.lemma) == word_key(lemma)]
    if not same:
        return LEMMA, instead(each.lemma for each in tagged)
    own = parse_features(features)
    for each in same:
        if all(own.get(name, v) == v for name, v in parse_features(each.features).items()):
            return None
    return FEATS, instead(each.features for each in same)
