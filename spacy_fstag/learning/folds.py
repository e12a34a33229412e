"""Cutting a corpus into folds, for jackknifing and for cross-validation."""

from itertools import pairwise

import numpy as np

FOLDS = 10


def cut_folds(starts: np.ndarray, count: int = FOLDS) -> list[range]:
    """At most `count` runs of sentences, of about equal size. Runs keep a document together.

    `starts` has the size of the corpus before each sentence and after the last, in any unit.
    """
    cuts = np.searchsorted(starts, int(starts[-1]) * np.arange(count + 1) // count)
    return [range(first, end) for first, end in pairwise(np.unique(cuts).tolist())]
