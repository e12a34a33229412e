"""Training the tagger's own model of sentence boundaries."""

import numpy as np

from ...core.adagrad import adagrad_step
from ...search.costs import TABLE_UNIT, to_table_units
from ...text.features import Forms, all_boundary_features
from ..splitter import SPLITTER_WINDOW, Splitter

_MAX_GAPS = 250_000
_MIN_COUNT = 3
_STEPS = 40
_RATE = 0.6
_PENALTY = 1.0
# A false boundary costs the tagger more than a missed one.
_CAUTION = 1.0


def train_splitter(types: list[str], words: np.ndarray, sentence_starts: np.ndarray) -> Splitter:
    """`words` is a corpus as indices into `types`."""
    keys, features = np.unique(all_boundary_features(Forms(types)), return_inverse=True)
    features = features.reshape(len(types), -1)
    seen = np.bincount(features.ravel(), np.repeat(np.bincount(words), features.shape[1]))
    is_common = seen >= _MIN_COUNT
    is_start = np.zeros(len(words) + 1, bool)
    is_start[sentence_starts] = True
    gaps = np.arange(2, len(words) - 1, len(words) // _MAX_GAPS + 1)
    targets = is_start[gaps]
    if not targets.any():
        return Splitter(keys[:0], np.zeros((0, SPLITTER_WINDOW), np.int16), -TABLE_UNIT)
    around = [
        words[gaps + place - SPLITTER_WINDOW // 2].astype(np.intp)
        for place in range(SPLITTER_WINDOW)
    ]
    bias = float(np.log(targets.mean()))
    weights, squares = np.zeros((SPLITTER_WINDOW, len(keys))), np.ones((SPLITTER_WINDOW, len(keys)))
    columns = features.T.copy()
    for _ in range(_STEPS):
        scores = np.full(len(gaps), bias, np.float32)
        for place, neighbours in enumerate(around):
            scores += weights[place][columns].sum(axis=0, dtype=np.float32)[neighbours]
        errors = (1 / (1 + np.exp(-scores.clip(-30, 30))) - targets).astype(float)
        for place, neighbours in enumerate(around):
            by_word = np.tile(np.bincount(neighbours, errors, len(features)), len(columns))
            gradient = np.bincount(columns.ravel(), by_word, len(keys)) * is_common
            gradient += _PENALTY * weights[place]
            weights[place] -= adagrad_step(squares[place], gradient, _RATE)
    kept = np.abs(weights).max(axis=0) > 0.05
    table = np.ascontiguousarray(to_table_units(weights.T[kept]))
    return Splitter(keys[kept], table, int(to_table_units(bias - _CAUTION)))
