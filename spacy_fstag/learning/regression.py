"""Log-linear models whose weights are held near a prior."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .adagrad import AdaGrad
from .examples import Examples
from .log_linear import LogLinear

_RATE = 0.3
# Few examples are read more often, until there have been about so many steps.
_STEPS = 200_000
_MIN_EPOCHS, _MAX_EPOCHS = 5, 200


def fit_weights(
    examples: Examples,
    prior: np.ndarray,
    penalty: ArrayLike,
    low: float = -math.inf,
    high: float = math.inf,
) -> np.ndarray:
    """The weights under which a right option of each example is likeliest.

    Each weight starts at its `prior`, and pays half its `penalty` times its squared distance.
    """
    weights, count = prior.astype(np.float32), len(examples.starts) - 1
    optimizer, random = AdaGrad(weights, _RATE, low, high), np.random.RandomState(0)
    trainer = LogLinear(optimizer, any_right=True)
    for _ in range(min(max(_STEPS // max(count, 1), _MIN_EPOCHS), _MAX_EPOCHS)):
        trainer.epoch(examples, random.permutation(count))
        optimizer.step(np.multiply(penalty, weights - prior))
    return optimizer.averaged().astype(float)


def fit_logistic(
    values: np.ndarray,
    is_true: np.ndarray,
    prior: np.ndarray,
    penalty: ArrayLike,
    weights: ArrayLike = 1,
) -> np.ndarray:
    """Weights for the columns of `values`, such that a row's sum is the log odds of "true"."""
    columns, starts = np.indices(values.shape, np.int32)[1], np.arange(len(values) + 1)
    return fit_weights(
        Examples.of_table(columns, starts, is_true - 1, values, weights), prior, penalty
    )
