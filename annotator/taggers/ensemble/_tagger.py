"""The `ensemble` tagger."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from annotator._i18n import tr, translatable
from annotator._progress import Progress, portion, silent
from annotator.taggers._options import Option
from annotator.taggers._protocol import Example, State
from annotator.taggers.context._corpus import Corpus
from annotator.taggers.context._tagger import ContextTagger
from annotator.taggers.context._text import Text
from annotator.taggers.context._threads import run_together
from annotator.taggers.ensemble._blas import single_threaded
from annotator.taggers.ensemble._lstm import Packing
from annotator.taggers.ensemble._network import Network
from annotator.taggers.ensemble._training import new_network, train_network

_CONTEXT_SHARE = 0.2  # of the training time
_FEWEST_TOKENS = 5000  # tagged, for a network to be of any help
_NETWORK_WEIGHT = 0.45
_ADAPTING_PACE = 0.5


class EnsembleTagger(ContextTagger):
    """The `context` model and recurrent networks, joined by a weighted geometric mean.

    They err differently: one counts exact patterns, the others generalise. The networks stay
    fixed between fits, and online lessons teach the linear model to make up for their mistakes.
    """

    name = "ensemble"
    declared_options = (
        *ContextTagger.declared_options,
        Option(
            "network_epochs",
            8,
            translatable("Passes of each network over the training text"),
            minimum=1,
            maximum=100,
        ),
        Option("networks", 2, translatable("Networks in the ensemble"), minimum=1, maximum=8),
    )

    def _forget(self) -> None:
        super()._forget()
        self._networks: list[Network] = []

    def _rehearse(self, example: Example, progress: Progress) -> None:
        corpus = self._train_context([example], portion(progress, 0, 0.6))
        assert corpus is not None
        self._train_networks(corpus, portion(progress, 0.6, 1))

    def fit_in_stages(
        self, examples: Sequence[Example], progress: Progress = silent
    ) -> Iterator[None]:
        self._forget()
        return self._stages(examples, progress)

    def adapt(self, examples: Sequence[Example], progress: Progress = silent) -> None:
        for _ in self._stages(examples, progress):
            pass

    def _stages(self, examples: Sequence[Example], progress: Progress) -> Iterator[None]:
        tagged = sum(len(example.tags) - example.tags.count(None) for example in examples)
        joins = bool(self._networks) or tagged >= _FEWEST_TOKENS
        corpus = self._train_context(examples, portion(progress, 0, _CONTEXT_SHARE if joins else 1))
        yield
        if joins and corpus is not None:
            self._train_networks(corpus, portion(progress, _CONTEXT_SHARE, 1))
            yield

    def _train_networks(self, corpus: Corpus, progress: Progress) -> None:
        space = self._model.space
        count = len(self._networks) or self.options["networks"]
        randoms = np.random.default_rng(self.options["seed"]).spawn(count)
        networks = [
            old._replace(embeddings=old.embeddings.copy(), layers=old.layers.widened(space.width))
            for old in self._networks
        ] or [new_network(space, random) for random in randoms]
        epochs = self.options["network_epochs"]
        pace = _ADAPTING_PACE if self._networks else 1.0
        jobs = [
            partial(train_network, network, corpus, space, epochs, random, pace)
            for network, random in zip(networks, randoms, strict=True)
        ]
        with single_threaded():
            run_together(jobs, lambda share: progress(share, tr("Training the network")))
        if not self._networks:
            self._scales = [self._scales[0] * (1 - _NETWORK_WEIGHT), _NETWORK_WEIGHT]
        self._networks = networks

    def _opinions(self, text: Text) -> list[np.ndarray]:
        if not self._networks:
            return []
        packing, width = Packing.of(text.lengths), self._model.space.width
        with single_threaded():
            units = [network.score(text, packing, width) for network in self._networks]
        return [np.mean(units, axis=0)]

    def _opinion_count(self) -> int:
        return int(bool(self._networks))

    def state(self) -> State:
        data, arrays = super().state()
        data["networks"] = []
        for at, network in enumerate(self._networks):
            own_data, own_arrays = network.state()
            data["networks"].append(own_data)
            arrays |= {f"network{at}_{name}": array for name, array in own_arrays.items()}
        return data, arrays

    def restore(self, data: dict[str, Any], arrays: dict[str, np.ndarray]) -> None:
        self._networks = []
        for at, own_data in enumerate(data["networks"]):
            own = {name.removeprefix(f"network{at}_"): array for name, array in arrays.items()}
            self._networks.append(Network.restored(own_data, own))
        super().restore(data, arrays)
        if any(len(n.layers.unit_bias) > self._model.space.width for n in self._networks):
            raise ValueError("a network scores more units than the model has")
