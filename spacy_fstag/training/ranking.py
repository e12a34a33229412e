"""Training the guesser's ranker: a log-linear model over each rare word's proposals."""

import numpy as np

from ..core.rows import Rows, starts_of
from ..core.vector import padded_width, quantize_to_bytes
from ..learning.adagrad import AdaGrad
from ..learning.examples import Examples
from ..learning.log_linear import LogLinear
from ..lexicon.guesser.guesser import MAX_RANKER_WIDTH, Ranker, ranker_columns
from ..lexicon.guesser.kernel import SOURCE_WEIGHTS_SHAPE

_EPOCHS = 4
_MIN_FEATURE_COUNT = 4
_RATE, _ROW_RATE = 0.03, 0.11
_NEGLIGIBLE = 1e-4
# How far each source of proposals is trusted at first. The last is the suffixes.
_FIRST_TRUST = 0.2, 0.2, 0.2, 0.5


class RankerTrainer:
    """The weights are a bias for each tag, then those of the sources; see `proposal_score`."""

    def __init__(
        self,
        proposed: tuple[Rows, np.ndarray, np.ndarray, np.ndarray],
        targets: Rows,
        subtags: np.ndarray,
    ) -> None:
        """`proposed` is from `GuessKernel.examples`; `targets` has each form's shares of tags."""
        proposals, grades, key_starts, keys = proposed
        distinct, numbers = np.unique(keys, return_inverse=True)
        is_tagged = np.repeat(targets.lengths > 0, np.diff(key_starts))
        is_common = np.bincount(numbers[is_tagged], minlength=len(distinct)) >= _MIN_FEATURE_COUNT
        self.keys, self.n_tags, kept = distinct[is_common], len(subtags) - 1, is_common[numbers]
        self.width = min(padded_width(subtags.max()), MAX_RANKER_WIDTH)
        columns = Rows.of_lists(ranker_columns(subtags, self.width).tolist())
        self.parts = columns.where(columns.tags < self.width - 1)
        # Each source of a proposal gives two features: the logarithm of its share, and 1.
        has_share, owners = proposals.values > 0, proposals.owners
        places = np.arange(np.prod(SOURCE_WEIGHTS_SHAPE), dtype=np.int32) + self.n_tags
        of_forms = places.reshape(SOURCE_WEIGHTS_SHAPE)[np.arange(grades.shape[1]), grades]
        logarithms = np.log1p(1000 * proposals.values[has_share])
        self.examples = Examples(
            proposals.starts,
            np.append(targets.values, np.float32(0))[targets.find(owners, proposals.tags)],
            starts_of(2 * has_share.sum(axis=1)),
            of_forms[owners][has_share].ravel(),
            np.stack([logarithms, np.ones_like(logarithms)], axis=1).ravel(),
            labels=proposals.tags,
            shared_starts=starts_of(kept)[key_starts],
            shared=starts_of(is_common)[numbers[kept]],
        )

    def train(self, forms: np.ndarray, seed: int) -> Ranker:
        """`forms` has the numbers of the examples to learn from."""
        rows = np.zeros((len(self.keys), self.width), np.float32)
        weights = np.zeros(self.n_tags + np.prod(SOURCE_WEIGHTS_SHAPE), np.float32)
        of_sources = weights[self.n_tags :].reshape(SOURCE_WEIGHTS_SHAPE)
        of_sources[:, :, 0].T[:] = _FIRST_TRUST
        trainer = LogLinear(
            AdaGrad(weights, _RATE), False, _NEGLIGIBLE, rows, self.parts, _ROW_RATE
        )
        random = np.random.RandomState(seed)
        for _ in range(_EPOCHS):
            trainer.epoch(self.examples, random.permutation(forms))
        return Ranker(self.keys, *quantize_to_bytes(rows), weights[: self.n_tags], of_sources)
