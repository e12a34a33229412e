from fractions import Fraction
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_fstag.reports.statistics import calibration_error, coverage, mcnemar, reliability


@given(st.integers(0, 300), st.integers(0, 300))
def test_mcnemar_is_the_two_sided_binomial_test(first, second):
    total = first + second
    tail = Fraction(sum(comb(total, k) for k in range(min(first, second) + 1)), 2**total)
    assert mcnemar(first, second) == pytest.approx(float(min(1, 2 * tail)))


def test_mcnemar_on_a_large_corpus():
    # Two standard deviations from an even split.
    assert mcnemar(499_000, 501_000) == pytest.approx(0.0456, abs=1e-4)
    assert mcnemar(0, 1_000_000) == 0


def test_calibration_error_weighs_each_bin_by_its_tokens():
    confidence = np.array([0.55, 0.55, 1.0, 1.0, 1.0, 0.92])
    right = np.array([True, False, True, True, True, False])
    assert reliability(confidence, right) == [(2, 0.55, 0.5), (4, 0.98, 0.75)]
    assert calibration_error(confidence, right) == pytest.approx((2 * 0.05 + 4 * 0.23) / 6)


def test_coverage_takes_the_surest_tokens_first():
    confidence, right = np.array([0.2, 0.9, 0.5, 0.7]), np.array([False, True, True, False])
    accuracy, lowest = coverage(confidence, right, np.array([0.25, 0.5, 0.75, 1.0]))
    assert accuracy == pytest.approx([1, 1 / 2, 2 / 3, 1 / 2])
    assert lowest.tolist() == [0.9, 0.7, 0.5, 0.2]


def test_coverage_does_not_depend_on_the_order_of_ties():
    for right in [True, True, False, False], [False, False, True, True]:
        accuracy, _ = coverage(np.ones(4), np.array(right), np.array([0.5]))
        assert accuracy.tolist() == [0.5]
