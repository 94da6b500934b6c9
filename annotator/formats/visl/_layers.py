"""What the formats of the PALAVRAS parser share: a lemma and a morphology in each token's text."""

from annotator.corpus._model import Layers, Sentence
from annotator.formats._features import features_of
from annotator.formats._format import Kept
from annotator.formats.layout._layout import Layout, LayoutFormat, Values


class AnalysedFormat(LayoutFormat):
    from_any = False

    def analysis_of(self, text: str, /) -> dict[str, str | None]:
        """A token's `lemma` and `feats`, as the file spells them."""
        raise NotImplementedError

    def with_layer(self, text: str, layer: str, value: str | None, /) -> str:
        raise NotImplementedError

    def layers(self, sentence: Sentence, kept: Kept) -> Layers:
        analyses = [self.analysis_of(text) for text in Layout.of(sentence).tokens]
        return {
            "lemma": [each["lemma"] for each in analyses],
            "feats": [features_of(each["feats"]) for each in analyses],
        }

    def with_values(self, token: str, word: str, values: Values, kept: Kept) -> str:
        for layer, value in values.items():
            token = self.with_layer(token, layer, value)
        return token
