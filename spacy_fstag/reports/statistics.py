"""Significance, calibration and coverage, over arrays with an entry for each token."""

import math

import numpy as np

BINS = 10


def mcnemar(only_first: int, only_second: int) -> float:
    """The exact two-sided p-value, from the counts of tokens that one model alone has right."""
    total, fewer = only_first + only_second, min(only_first, only_second)
    steps = np.arange(1, fewer + 1)
    log_choices = np.cumsum(np.append(0.0, np.log((total + 1 - steps) / steps)))
    return min(1.0, 2 * math.exp(np.logaddexp.reduce(log_choices) - total * math.log(2)))


def reliability(confidence: np.ndarray, right: np.ndarray) -> list[tuple[int, float, float]]:
    """The tokens, mean confidence and share right of each of `BINS` equal ranges that has any."""
    bins = np.minimum((confidence * BINS).astype(int), BINS - 1)
    members = (bins == number for number in np.unique(bins))
    return [(int(m.sum()), float(confidence[m].mean()), float(right[m].mean())) for m in members]


def calibration_error(confidence: np.ndarray, right: np.ndarray) -> float:
    gaps = (tokens * abs(sure - share) for tokens, sure, share in reliability(confidence, right))
    return sum(gaps) / len(right)


def coverage(
    confidence: np.ndarray, right: np.ndarray, shares: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each share of the surest tokens, how many are right and the least confidence in it.

    Tokens of equal confidence are averaged, so that the corpus's order does not matter.
    """
    levels, inverse, sizes = np.unique(-confidence, return_inverse=True, return_counts=True)
    tokens = np.cumsum(np.append(0, sizes))
    hits = np.cumsum(np.append(0, np.bincount(inverse, right)))
    wanted = shares * len(right)
    lowest = -levels[np.minimum(np.searchsorted(tokens[1:], wanted - 1e-9), len(levels) - 1)]
    return np.interp(wanted, tokens, hits) / wanted, lowest
