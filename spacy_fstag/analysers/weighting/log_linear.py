"""A log-linear model of which reading is right."""

from array import array
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...core.adagrad import adagrad_step

Feature = Hashable

_STEPS = 150
_RATE = 0.5
_PENALTY = 0.3


class Choice(NamedTuple):
    """The options of one token. An option costs its fixed cost plus its weighted features."""

    weight: float
    fixed_costs: Sequence[float]
    features: Sequence[Sequence[tuple[Feature, float]]]
    # Each of these sets of options should be likely.
    right: Sequence[Sequence[int]]


def fit_ranker(choices: Iterable[Choice], prior: Mapping[Feature, float]) -> dict[Feature, float]:
    """The weights that make the right options likeliest, held near `prior` (or zero)."""
    ids = {feature: index for index, feature in enumerate(prior)}
    rows, columns, values = array("q"), array("q"), array("d")
    fixed_costs: list[float] = []
    right: dict[int, list[int]] = {}
    token_weights, option_counts = [], []
    for choice in choices:
        start = len(fixed_costs)
        for kind, places in enumerate(choice.right):
            right.setdefault(kind, []).extend(start + place for place in places)
        for row, features in enumerate(choice.features, start):
            rows.extend([row] * len(features))
            columns.extend([ids.setdefault(feature, len(ids)) for feature, _ in features])
            values.extend([value for _, value in features])
        fixed_costs += choice.fixed_costs
        token_weights.append(choice.weight)
        option_counts.append(len(choice.fixed_costs))
    if not fixed_costs:
        return dict(prior)
    options, features_of, amounts = np.array(rows), np.array(columns), np.array(values)
    fixed, sizes = np.array(fixed_costs), np.array(option_counts)
    starts, importance = np.cumsum(sizes) - sizes, np.repeat(token_weights, sizes)
    is_right = [np.bincount(places, minlength=len(fixed)) > 0 for places in right.values()]

    def probabilities(costs: np.ndarray) -> np.ndarray:
        odds = np.exp(np.repeat(np.minimum.reduceat(costs, starts), sizes) - costs)
        return odds / np.repeat(np.add.reduceat(odds, starts), sizes)

    centre = np.array([prior.get(feature, 0.0) for feature in ids])
    weights, squares = centre.copy(), np.full(len(ids), 1e-2)
    for _ in range(_STEPS):
        costs = fixed + np.bincount(options, weights[features_of] * amounts, len(fixed))
        wanted = [probabilities(np.where(mask, costs, np.inf)) for mask in is_right]
        errors = (np.mean(wanted, axis=0) - probabilities(costs)) * importance
        gradient = np.bincount(features_of, errors[options] * amounts, len(ids))
        gradient += _PENALTY * (weights - centre)
        weights -= adagrad_step(squares, gradient, _RATE)
    return dict(zip(ids, weights.tolist(), strict=True))
