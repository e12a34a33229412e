"""The network while it trains: its weights, their running average, and snapshots."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...core.maps import KeyIndex
from ...core.vector import WIDTHS, quantize_to_bytes
from ...errors import FstagError
from ...factors.network import DECAY_UNIT, NetworkFactor
from ...learning.adagrad import AdaGrad
from ...learning.crf import SCALES, Crf
from ...search.costs import TABLE_UNIT, Scales, to_table_units
from ...text.features import N_BUCKETS, WINDOW
from .kernel import Network, TrainingLattices

_SCALE_RATE = 0.02
_MAX_SCALE = 4
_PAIR_RATE = 0.015
# A quarter of the hidden units see only their window, and the others ever further.
_CONTEXT_DECAYS = (0, 64, 96, 112)
_AVERAGES_AN_EPOCH = 8
_RECENCY = 3
# Where AdaGrad's sums of squares start, for the inputs and for the layers. A model that has been
# saved goes on as if it had taken its steps: a feature's sum grows with its uses in the treebank.
# If a new model's sums start lower, its first steps are so long that most hidden units can die.
_FIRST_SQUARES = 1.0, 30.0
_RESUMED_INPUT_SQUARES, _SQUARES_OF_A_USE, _RESUMED_LAYER_SQUARES = 0.2, 0.2, 3e5


@dataclass(frozen=True)
class LearnerSettings:
    width: int = 64  # of a word's vector
    hidden: int = 64
    dropout: float = 0.33
    learn_rate: float = 1.0  # times the rate of each kind of weight

    def __post_init__(self) -> None:
        for name in "width", "hidden":
            if getattr(self, name) not in WIDTHS:
                raise FstagError(f"{name} must be a multiple of {WIDTHS.step} up to {WIDTHS[-1]}")
        if not 0 <= self.dropout <= 0.8:
            raise FstagError(f"dropout must be between 0 and 0.8, not {self.dropout!r}")
        if not 0 < self.learn_rate <= 4:
            raise FstagError(f"learn_rate must be above 0 and at most 4, not {self.learn_rate!r}")


@dataclass(frozen=True)
class Weights:
    inputs: np.ndarray  # a row for each feature, then for each subtag
    projection: np.ndarray
    hidden_bias: np.ndarray
    outputs: np.ndarray
    buckets: np.ndarray
    weight: np.ndarray
    scales: np.ndarray  # in the order of SCALES
    subtag_pairs: np.ndarray

    @classmethod
    def of(cls, *arrays: ArrayLike) -> "Weights":
        return cls(*(np.array(array, np.float32) for array in arrays))

    def moved_towards(self, other: "Weights", share: float) -> "Weights":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Weights(*(own + np.float32(share) * (target - own) for own, target in pairs))


class Learner:
    def __init__(
        self,
        weights: Weights,
        keys: np.ndarray,
        subtags: np.ndarray,
        decay: np.ndarray,
        settings: LearnerSettings,
        free_scales: set[str] | None,
        average_every: int,
        seed: int,
        squares: tuple[ArrayLike, float] = _FIRST_SQUARES,
    ) -> None:
        """Use `new` or `resumed`. `free_scales` is None if the model has been saved before."""
        self.keys, self.index, self.subtags = keys, KeyIndex(keys), subtags
        self._weights, self._average = weights, Weights.of(*vars(weights).values())
        self._average_every, self._averages, self._unaveraged = average_every, 0, 0
        self.steps, self._decay = 0, decay
        resumed = free_scales is None
        # Text that a model was counted from would teach it to trust its counts blindly.
        scale_rate = 0 if resumed else _SCALE_RATE
        crf = Crf(
            subtags,
            AdaGrad(weights.scales, scale_rate, 0, _MAX_SCALE),
            np.array([name in (free_scales or ()) for name in SCALES], np.float32),
            AdaGrad(weights.subtag_pairs, 0 if resumed else _PAIR_RATE * settings.learn_rate),
        )
        decays = decay / np.float32(DECAY_UNIT)
        self._network = Network(weights, crf, settings, decays, scale_rate, squares, seed)

    @classmethod
    def new(
        cls,
        settings: LearnerSettings,
        keys: np.ndarray,
        subtags: np.ndarray,
        scales: Scales,
        free_scales: set[str],
        n_sentences: int,
        seed: int,
    ) -> "Learner":
        """Starts as the counted model: the network's outputs are zero."""
        n_subtags, width, hidden = int(subtags.max()) + 1, settings.width, settings.hidden
        random = np.random.RandomState(seed)
        inputs = random.uniform(-1, 1, (len(keys) + n_subtags, width))
        inputs[: len(keys)] *= 0.1
        inputs[len(keys) :] *= 0.3
        weights = Weights.of(
            inputs,
            random.uniform(-1, 1, (WINDOW * width, hidden)) / np.sqrt(width),
            np.zeros(hidden),
            np.zeros((n_subtags, hidden)),
            [[1, 0]] * N_BUCKETS,
            [1],
            [getattr(scales, name) for name in SCALES],
            np.zeros((n_subtags, n_subtags)),
        )
        decay = np.repeat(np.array(_CONTEXT_DECAYS, np.int16), hidden // len(_CONTEXT_DECAYS))
        every = max(n_sentences // _AVERAGES_AN_EPOCH, 16)
        return cls(weights, keys, subtags, decay, settings, free_scales, every, seed)

    @classmethod
    def resumed(
        cls,
        settings: LearnerSettings,
        factor: NetworkFactor,
        scales: Scales,
        uses: np.ndarray,
        seed: int,
    ) -> "Learner":
        """Goes on from a saved model, gently. `uses` counts each of its inputs in its treebank."""
        weights = Weights.of(
            np.concatenate([factor.embeddings * factor.embedding_scale, factor.subtag_inputs]),
            np.concatenate(np.split(factor.projection, WINDOW, axis=1)),
            factor.hidden_bias,
            factor.subtag_outputs,
            factor.buckets,
            [factor.weight],
            [getattr(scales, name) for name in SCALES],
            factor.subtag_pairs / TABLE_UNIT,
        )
        squares = _RESUMED_INPUT_SQUARES + _SQUARES_OF_A_USE * uses, _RESUMED_LAYER_SQUARES
        return cls(
            weights, factor.keys, factor.subtags, factor.decay, settings, None, 200, seed, squares
        )

    def learn(self, lattices: TrainingLattices, sentence: int) -> float:
        """One step; returns the sentence's loss."""
        loss = self._network.learn(lattices, sentence)
        self.steps += 1
        self._unaveraged += 1
        if self._unaveraged == self._average_every:
            self._average = self._averaged()
            self._averages += 1
            self._unaveraged = 0
        return loss

    def _averaged(self) -> Weights:
        """Polynomial decay: the average is mostly of the last third of training."""
        if not self._unaveraged:
            return self._average
        weight = self._unaveraged / self._average_every * _RECENCY
        return self._average.moved_towards(self._weights, weight / (self._averages + weight))

    def snapshot(self) -> tuple[NetworkFactor, Scales]:
        """The averaged weights; taking them changes nothing."""
        weights, n_keys = self._averaged(), len(self.keys)
        factor = NetworkFactor(
            self.subtags,
            self.keys,
            *quantize_to_bytes(weights.inputs[:n_keys]),
            weights.inputs[n_keys:].copy(),
            np.concatenate(np.split(weights.projection, WINDOW), axis=1),
            weights.hidden_bias,
            self._decay,
            weights.outputs,
            weights.buckets,
            float(weights.weight[0]),
            to_table_units(weights.subtag_pairs),
        )
        return factor, Scales(**dict(zip(SCALES, weights.scales.tolist(), strict=True)))
