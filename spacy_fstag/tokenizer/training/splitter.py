"""Training the tagger's own model of sentence boundaries."""

import numpy as np

from ...learning.examples import Examples
from ...learning.regression import fit_weights
from ...search.costs import TABLE_UNIT, to_table_units
from ...text.features import Forms, all_boundary_features
from ..splitter import SPLITTER_WINDOW, Splitter

_MAX_GAPS = 250_000
_MIN_COUNT = 3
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
    # A feature has a weight for each place around the gap. Those of rare features have no value.
    places = np.arange(SPLITTER_WINDOW, dtype=np.int32)
    around = features.astype(np.int32)[words[gaps[:, None] + places - SPLITTER_WINDOW // 2]]
    table = (around * SPLITTER_WINDOW + places[:, None]).reshape(len(gaps), -1)
    examples = Examples.of_table(table, np.arange(len(gaps) + 1), targets - 1, is_common[around])
    bias = float(np.log(targets.mean()))
    examples = examples._replace(base_scores=np.tile(np.array([0, bias], np.float32), len(gaps)))
    weights = fit_weights(examples, np.zeros(len(keys) * SPLITTER_WINDOW), _PENALTY)
    weights = weights.reshape(len(keys), SPLITTER_WINDOW)
    kept = np.abs(weights).max(axis=1) > 0.05
    return Splitter(keys[kept], to_table_units(weights[kept]), int(to_table_units(bias - _CAUTION)))
