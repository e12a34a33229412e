"""What a log-linear model learns from."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core.rows import starts_of


class Examples(NamedTuple):
    """Each example is a choice among options. Indices are int32, and other numbers float32.

    An option's score is its base score plus the weights of its features times their values.
    """

    starts: np.ndarray  # cuts the options into examples
    targets: np.ndarray  # how often each option was right, so that their sum weights the example
    feature_starts: np.ndarray  # cuts the features into options
    features: np.ndarray  # places of weights
    values: np.ndarray | None = None  # by default 1
    base_scores: np.ndarray | None = None  # by default 0
    # For a `LogLinear` with labels: each option's, and the features that an example's all share.
    labels: np.ndarray | None = None
    shared_starts: np.ndarray | None = None
    shared: np.ndarray | None = None

    @classmethod
    def of_table(
        cls,
        features: np.ndarray,
        starts: np.ndarray,
        right: np.ndarray | int,
        values: np.ndarray | None = None,
        weights: ArrayLike = 1,
    ) -> "Examples":
        """`features` and `values` have a row for each option, and `starts` cuts the rows.

        Each example also gets a default option, whose score is 0. `right` has the place of each
        example's right row among its own, or -1 for the default.
        """
        sizes = np.insert(np.full(len(features), features.shape[1]), starts[:-1], 0)
        starts, targets = starts_of(np.diff(starts) + 1), np.zeros(len(sizes), np.float32)
        targets[starts[:-1] + 1 + right] = weights
        values = None if values is None else values.astype(np.float32).ravel()
        return cls(
            starts, targets, starts_of(sizes), np.asarray(features, np.int32).ravel(), values
        )
