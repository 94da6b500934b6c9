"""The taggers by name. A tagger's module, and numba with it, loads only when it is asked for."""

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from annotator._errors import AnnotatorError
from annotator._i18n import tr, translatable
from annotator.corpus._tagset import Tagset

if TYPE_CHECKING:
    from annotator.taggers._protocol import Tagger

DEFAULT_TAGGER = "ensemble"
ENCODER_TAGGER = "pretrained"
RECOMMENDED = (ENCODER_TAGGER, DEFAULT_TAGGER, "context")  # the rest are methods from the papers


class TaggerListing(NamedTuple):
    location: str  # "module:Class", below annotator.taggers
    title: str
    summary: str
    has_kernels: bool = True  # whether its first use waits for the compiler


TAGGERS = {
    "ensemble": TaggerListing(
        "ensemble._tagger:EnsembleTagger",
        translatable("Standard"),
        translatable("For most work: accurate, and ready with no download"),
    ),
    "pretrained": TaggerListing(
        "pretrained._tagger:PretrainedTagger",
        translatable("Most accurate"),
        translatable(
            "Far fewer corrections, above all with little tagged text; needs a large download"
        ),
    ),
    "context": TaggerListing(
        "context._tagger:ContextTagger",
        translatable("Quickest to train"),
        translatable("For a very large corpus or a slow computer; a little less accurate"),
    ),
    "baseline": TaggerListing(
        "_baseline:BaselineTagger",
        translatable("Most frequent tag"),
        translatable("Each word's most frequent tag"),
        has_kernels=False,
    ),
    "ngram": TaggerListing(
        "markov._ngram:NgramTagger",
        translatable("N-gram back-off"),
        translatable("Trigram, bigram, unigram and default back-off"),
        has_kernels=False,
    ),
    "hmm": TaggerListing(
        "markov._hmm:HmmTagger",
        translatable("Hidden Markov model"),
        translatable("Hidden Markov model of order 1 or 2"),
    ),
    "hmm-em": TaggerListing(
        "markov._hmm_em:HmmEmTagger",
        translatable("Hidden Markov, unsupervised"),
        translatable("Hidden Markov model learned from untagged text and a dictionary"),
    ),
    "vlmm": TaggerListing(
        "markov._vlmm:VlmmTagger",
        translatable("Variable-length Markov"),
        translatable("Variable-length Markov model"),
    ),
    "vlmm-perceptron": TaggerListing(
        "markov._vlmm_perceptron:VlmmPerceptronTagger",
        translatable("Variable-length perceptron"),
        translatable("Averaged perceptron over variable-length contexts"),
    ),
    "guided": TaggerListing(
        "guided._tagger:GuidedTagger",
        translatable("Guided learning"),
        translatable("Bidirectional guided learning: the easiest decisions first"),
    ),
    "brill": TaggerListing(
        "brill._tagger:RuleTagger",
        translatable("Brill rules"),
        translatable("Transformation rules that can be read"),
    ),
    "tycho": TaggerListing(
        "tycho._tagger:TychoTagger",
        translatable("Tycho Brahe"),
        translatable("Brill rules on basic tags, then a refiner and correctors"),
    ),
    "committee": TaggerListing(
        "_committee:CommitteeTagger",
        translatable("Committee"),
        translatable("A vote of chosen taggers; flags where they disagree"),
    ),
}


def title_of(name: str) -> str:
    return tr(TAGGERS[name].title) if name in TAGGERS else name


def listed_taggers() -> list[str]:
    return list(dict.fromkeys([*RECOMMENDED, *TAGGERS]))


def tagger_class(name: str) -> "type[Tagger]":
    if name not in TAGGERS:
        raise AnnotatorError(
            tr(
                "There is no tagger named '{name}'. Choose one of: {names}.",
                name=name,
                names=", ".join(TAGGERS),
            )
        )
    module, class_name = TAGGERS[name].location.split(":")
    found: type[Tagger] = getattr(import_module(f"annotator.taggers.{module}"), class_name)
    return found


def create_tagger(
    name: str, options: Mapping[str, object] | None = None, tagset: Tagset | None = None
) -> "Tagger":
    return tagger_class(name)(options, tagset)
