"""The `ensemble` tagger."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from annotator._i18n import translatable
from annotator._progress import Progress, portion
from annotator.taggers._options import Option
from annotator.taggers._protocol import Example, State, Unlearn
from annotator.taggers.context._corpus import Corpus
from annotator.taggers.context._tagger import ContextTagger
from annotator.taggers.context._text import SpeltText
from annotator.taggers.context._threads import run_together, thread_pair
from annotator.taggers.ensemble._blas import single_threaded
from annotator.taggers.ensemble._network import Network
from annotator.taggers.ensemble._training import learn_embeddings, trained_network

_CONTEXT_SHARE = 0.15  # of the training time
_FEWEST_TOKENS = 1000  # tagged, for a network to be of any help
_LINEAR_WEIGHT = 0.49
# A network is the more overconfident, the less text it has seen.
_SIZES = (3.3, 5.2)  # log10 of tagged tokens
_NETWORK_WEIGHTS = (0.3, 0.44)


class EnsembleTagger(ContextTagger):
    """The `context` model and a recurrent network, joined by a weighted geometric mean.

    They err differently: one counts exact patterns, the other generalises. An online lesson
    moves the network's embeddings, and teaches the linear model to make up for what is left.
    """

    name = "ensemble"
    declared_options = (
        *ContextTagger.declared_options,
        Option(
            "network_epochs",
            12,
            translatable("How many times the neural network goes through the training text"),
            minimum=1,
            maximum=100,
        ),
    )

    def _forget(self) -> None:
        super()._forget()
        self._network: Network | None = None

    def _rehearse(self, example: Example, progress: Progress) -> None:
        corpus = self._prepare([example], progress)
        assert corpus is not None
        self._train_linear(corpus, portion(progress, 0.2, 0.6))
        self._join(self._trained_network(corpus, portion(progress, 0.6, 1)), corpus)

    def _fit_in_stages(self, examples: Sequence[Example], progress: Progress) -> Iterator[None]:
        self._forget()
        corpus = self._prepare(examples, progress)
        joins = corpus is not None and self._has_use_for_network(corpus)
        if corpus is not None:
            self._train_linear(corpus, portion(progress, 0, _CONTEXT_SHARE if joins else 1))
        yield
        if corpus is not None and joins:
            self._join(self._trained_network(corpus, portion(progress, _CONTEXT_SHARE, 1)), corpus)
            yield

    def _train(self, corpus: Corpus, progress: Progress) -> None:
        if not self._has_use_for_network(corpus):
            self._train_linear(corpus, progress)
            return
        trained: list[Network] = []
        run_together(
            [
                partial(self._train_linear, corpus),
                lambda report: trained.append(self._trained_network(corpus, report)),
            ],
            progress,
        )
        self._join(trained[0], corpus)

    def _has_use_for_network(self, corpus: Corpus) -> bool:
        return self._network is not None or corpus.tagged >= _FEWEST_TOKENS

    def _trained_network(self, corpus: Corpus, progress: Progress) -> Network:
        epochs, seed = self.options["network_epochs"], self.options["seed"]
        space = self._model.space
        with single_threaded(), thread_pair() as both:
            return trained_network(self._network, corpus, space, epochs, seed, both, progress)

    def _join(self, network: Network, corpus: Corpus) -> None:
        if self._network is None:
            weight = np.interp(np.log10(corpus.tagged), _SIZES, _NETWORK_WEIGHTS)
            self._scales = [self._scales[0] * _LINEAR_WEIGHT, float(weight)]
        self._network = network

    def _opinions(self, text: SpeltText) -> list[np.ndarray]:
        if self._network is None:
            return []
        with single_threaded():
            return [self._network.score(text, self._model.space.width)]

    def _teach_others(
        self, text: SpeltText, gold: np.ndarray, weight: float, pace: float, journal: list[Unlearn]
    ) -> None:
        if self._network is not None and pace:
            space = self._model.space
            with single_threaded():
                learn_embeddings(self._network, text, gold, weight, pace, space, journal)

    def _opinion_count(self) -> int:
        return int(self._network is not None)

    def state(self) -> State:
        data, arrays = super().state()
        if self._network is None:
            return {**data, "network": None}, arrays
        own_data, own_arrays = self._network.state()
        arrays |= {f"network_{name}": array for name, array in own_arrays.items()}
        return {**data, "network": own_data}, arrays

    def restore(self, data: dict[str, Any], arrays: dict[str, np.ndarray]) -> None:
        own = {name.removeprefix("network_"): array for name, array in arrays.items()}
        self._network = Network.restored(data["network"], own) if data["network"] else None
        super().restore(data, arrays)
        if self._network and len(self._network.layers.unit_bias) > self._model.space.width:
            raise ValueError("the network scores more units than the model has")
