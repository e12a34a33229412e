"""Log-linear models whose weights are held near a prior."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .adagrad import AdaGrad
from .examples import Examples
from .log_linear import LogLinear

_RATE = 0.5
_NEGLIGIBLE = 1e-3  # of a gradient
# Few examples are read more often, until there have been about so many steps.
_STEPS = 200_000
_MIN_EPOCHS, _MAX_EPOCHS = 3, 200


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
    if len(examples.starts) == 1:
        return prior
    # An example of great weight is shown in several parts, since long steps would make noise.
    sizes = np.maximum.reduceat(examples.targets, examples.starts[:-1])
    repeats = np.maximum(np.rint(sizes / sizes.mean()), 1).astype(np.int32)
    targets = examples.targets / np.repeat(repeats, np.diff(examples.starts))
    examples = examples._replace(targets=targets.astype(np.float32))
    shown, weights = np.repeat(np.arange(len(repeats)), repeats), prior.astype(np.float32)
    optimizer, random = AdaGrad(weights, _RATE, low, high), np.random.RandomState(0)
    trainer = LogLinear(optimizer, any_right=True, negligible=_NEGLIGIBLE)
    for _ in range(min(max(_STEPS // len(shown), _MIN_EPOCHS), _MAX_EPOCHS)):
        trainer.epoch(examples, random.permutation(shown))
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
