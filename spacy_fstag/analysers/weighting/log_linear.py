"""A log-linear model of which reading is right."""

from array import array
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...core.rows import starts_of
from ...learning.examples import Examples
from ...learning.regression import fit_weights

Feature = Hashable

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
    columns, values, counts = array("i"), array("f"), array("i")
    sizes, targets, base_scores = array("i"), array("f"), array("f")
    for weight, fixed_costs, features, right in choices:
        for places, times in Counter(map(frozenset, right)).items():
            sizes.append(len(features))
            for place, own in enumerate(features):
                targets.append(weight * times / len(right) * (place in places))
                base_scores.append(-fixed_costs[place])
                counts.append(len(own))
                columns.extend([ids.setdefault(feature, len(ids)) for feature, _ in own])
                values.extend([-value for _, value in own])
    arrays = starts_of(sizes), targets, starts_of(counts), columns, values, base_scores
    centre = np.array([prior.get(feature, 0.0) for feature in ids])
    weights = fit_weights(Examples(*map(np.asarray, arrays)), centre, _PENALTY)
    return dict(zip(ids, weights.tolist(), strict=True))
