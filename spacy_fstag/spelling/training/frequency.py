"""How common the words of a list without counts are likely to be."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from ...core.rows import starts_of
from ...learning.regression import fit_logistic

_MIN_STEM = 4
_ENDING = 3  # letters in which the words of a family may differ
_SAMPLE = 40_000
_PENALTY = 10.0


def expected_counts(
    words: Sequence[str], is_listed: np.ndarray, counts: np.ndarray, is_name: np.ndarray
) -> np.ndarray:
    """Learned from which of the listed words the corpus has. `words` are sorted.

    A word is the likelier the shorter it is, and the more words begin as it does, above all
    such as the corpus has.
    """
    is_seen = (counts > 0) & is_listed
    listed_before, seen_before = starts_of(is_listed.astype(int)), starts_of(is_seen.astype(int))
    columns = [np.ones(len(words)), is_name, [not word.isalpha() for word in words]]
    columns.append(np.log([len(word) for word in words]))
    for cut in (0, 1, _ENDING):
        stems = [word[: max(len(word) - cut, _MIN_STEM)] for word in words]
        starts = [bisect_left(words, stem) for stem in stems]
        ends = [bisect_left(words, stem + "\U0010ffff") for stem in stems]
        columns.append(np.log1p(listed_before[ends] - listed_before[starts]))
        columns.append(np.log1p(seen_before[ends] - seen_before[starts] - is_seen))
    features = np.array(columns, np.float64).T
    sample = np.flatnonzero(is_listed)
    sample = sample[:: len(sample) // _SAMPLE + 1]
    weights = fit_logistic(features[sample], is_seen[sample], np.zeros(len(columns)), _PENALTY)
    # The mean of a Poisson count that is above zero with the fitted probability.
    return np.logaddexp(0, features @ weights.round(3)) * is_listed
