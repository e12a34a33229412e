"""The trainer follows the gradient of its loss, and finds weights that are known."""

import numpy as np
import pytest

from spacy_fstag.core.rows import Rows, starts_of
from spacy_fstag.learning.adagrad import AdaGrad
from spacy_fstag.learning.examples import Examples
from spacy_fstag.learning.log_linear import LogLinear
from spacy_fstag.learning.regression import fit_logistic, fit_weights

RATE = 0.1


def ints(*values):
    return np.array(values, np.int32)


def floats(*values):
    return np.array(values, np.float32)


@pytest.mark.parametrize("any_right", [False, True])
def test_a_step_follows_the_slope_of_the_loss(any_right):
    parts = Rows.of_lists([[0], [0, 1], [2]])
    examples = Examples(
        starts=ints(0, 3),
        targets=floats(2, 0, 2) if any_right else floats(1.5, 0, 0.5),
        feature_starts=ints(0, 2, 2, 5),
        features=ints(3, 4, 4, 5, 5),
        values=floats(1, -2, 0.5, 3, -1),
        base_scores=floats(0.3, 1, -1),
        labels=ints(2, 0, 1),
        shared_starts=ints(0, 2),
        shared=ints(0, 2),
    )

    def loss(everything):
        weights, rows = everything[:6], everything[6:].reshape(3, 32)
        scores = np.bincount([0, 0, 2, 2, 2], weights[examples.features] * examples.values)
        scores += examples.base_scores + weights[examples.labels]
        scores += [rows[[0, 2]][:, list(parts.row(label))].sum() for label in examples.labels]
        shares = np.exp(scores) / np.exp(scores).sum()
        if any_right:
            return -2 * np.log(shares[0] + shares[2])
        return -examples.targets @ np.log(shares)

    start = np.random.RandomState(0).normal(0, 0.5, 6 + 3 * 32).astype(np.float32)
    slopes = np.array([loss(start + x) - loss(start - x) for x in 1e-4 * np.eye(len(start))]) / 2e-4
    learned = start.copy()
    rows = learned[6:].reshape(3, 32)
    LogLinear(AdaGrad(learned[:6], RATE), any_right, 0, rows, parts, RATE).epoch(examples, [0])
    of_rows = np.square(slopes[6:]).reshape(3, 32).sum(axis=1)
    squares = np.append(slopes[:6] ** 2, np.repeat(of_rows, 32))
    assert np.count_nonzero(abs(slopes) > 0.01) == 6 + 2 * 3
    assert start - learned == pytest.approx(RATE * slopes / np.sqrt(1 + squares), abs=1e-5)


def test_dropout_leaves_out_its_share_of_the_features():
    weights = np.zeros(4000, np.float32)
    examples = Examples.of_table(np.arange(4000)[None], ints(0, 1), 0)
    LogLinear(AdaGrad(weights, RATE)).epoch(examples, [0], np.random.RandomState(0), 4)
    assert (weights == 0).mean() == pytest.approx(0.25, abs=0.03)


def test_weights_keep_their_bounds_and_are_averaged_over_all_steps():
    weights, history = floats(0, 1), [floats(0, 1)]
    optimizer = AdaGrad(weights, 1, -1, 1.5)
    for gradient in (1, 0), (5, -1), (5, -3), (-2, 2):
        optimizer.step(gradient)
        history.append(weights.copy())
    assert (np.min(history), np.max(history)) == (-1, 1.5)
    assert optimizer.averaged() == pytest.approx(np.mean(history, axis=0))


def test_fitting_finds_which_feature_says_nothing():
    random = np.random.default_rng(0)
    features = random.normal(size=(4000, 2))
    is_true = random.random(4000) < 1 / (1 + np.exp(-2 * features[:, 0]))
    weights = fit_logistic(features, is_true, np.ones(2), 1)
    assert weights == pytest.approx([2, 0], abs=0.15)
    assert (weights == fit_logistic(features, is_true, np.ones(2), 1)).all()


@pytest.mark.parametrize("penalty", [0, 30, 1000])
def test_fitting_balances_weighted_examples_against_the_penalty(penalty):
    counts, is_true = np.array([90, *[1] * 10]), np.arange(11) == 0
    [weight] = fit_logistic(np.ones((11, 1)), is_true, floats(-1), penalty, counts)
    grid = np.linspace(-1, 3, 4001)
    losses = 90 * np.logaddexp(0, -grid) + 10 * np.logaddexp(0, grid)
    assert weight == pytest.approx(grid[np.argmin(losses + penalty / 2 * (grid + 1) ** 2)], abs=0.1)


def test_without_examples_the_prior_stays():
    nothing = Examples.of_table(np.zeros((0, 2)), starts_of([]), ints())
    assert fit_weights(nothing, floats(1, 2), 1).tolist() == [1, 2]
