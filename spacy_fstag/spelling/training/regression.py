"""Conditional logistic regression: weights under which the right alternatives are likeliest."""

from typing import NamedTuple

import numpy as np

_NEWTON_STEPS = 30
_MAX_WEIGHT = 50.0


class Alternatives(NamedTuple):
    values: np.ndarray  # a row for each alternative, a column for each part of its cost
    starts: np.ndarray  # each trial's rows
    right: np.ndarray  # each trial's right row
    weights: np.ndarray  # of the trials


def fit(
    trials: Alternatives, initial: np.ndarray, firmness: np.ndarray, low: float, high: float
) -> np.ndarray:
    """Newton's method within bounds. `firmness` holds each weight to its initial value."""
    values, starts, right, weights = trials
    firsts, owners = starts[:-1], np.repeat(np.arange(len(right)), np.diff(starts))
    values = values - values[right][owners]

    def loss_and_shares(scales: np.ndarray) -> tuple[float, np.ndarray]:
        costs = values @ scales
        least = np.minimum.reduceat(costs, firsts)
        shares = np.exp(least[owners] - costs)
        totals = np.add.reduceat(shares, firsts)
        penalty = firmness @ np.square(scales - initial) / 2
        return weights @ (np.log(totals) - least) + penalty, shares / totals[owners]

    scales = initial
    loss, shares = loss_and_shares(scales)
    for _ in range(_NEWTON_STEPS):
        means = np.add.reduceat(shares[:, None] * values, firsts)
        gradient = firmness * (scales - initial) - weights @ means
        centred = values - means[owners]
        hessian = (centred.T * shares * weights[owners]) @ centred + np.diag(firmness)
        free = (scales > low) | (gradient < 0)
        step = np.zeros(len(scales))
        step[free] = np.linalg.solve(hessian[free][:, free], gradient[free])
        for size in 0.5 ** np.arange(12):
            tried = np.clip(scales - size * step, low, high)
            new_loss, new_shares = loss_and_shares(tried)
            if new_loss < loss - 1e-6:
                scales, loss, shares = tried, new_loss, new_shares
                break
        else:
            break
    return scales


def fit_logistic(
    features: np.ndarray,
    is_true: np.ndarray,
    weights: np.ndarray,
    initial: np.ndarray,
    firmness: np.ndarray,
) -> np.ndarray:
    """The case of two alternatives, where the weighted features are the log odds of "true"."""
    costs = np.zeros((2 * len(features), len(initial)))
    costs[1::2] = features
    starts = np.arange(0, len(costs) + 1, 2)
    trials = Alternatives(costs, starts, starts[:-1] + ~is_true, weights)
    return fit(trials, initial, firmness, -_MAX_WEIGHT, _MAX_WEIGHT)
