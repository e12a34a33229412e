import numpy as np
import pytest

from spacy_fstag.core.rows import starts_of
from spacy_fstag.learning.folds import cut_folds


@pytest.mark.parametrize("count", [0, 1, 7, 10, 500])
def test_folds_cover_the_sentences_once_and_are_about_equally_long(count):
    lengths = np.random.RandomState(count).randint(1, 30, count)
    folds = cut_folds(starts_of(lengths))
    assert [number for fold in folds for number in fold] == list(range(count))
    assert all(folds) and len(folds) <= 10
    assert all(abs(lengths[fold].sum() - lengths.sum() / 10) < 30 for fold in folds)
