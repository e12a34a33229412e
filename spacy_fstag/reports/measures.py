"""A report as plain data, which is also its JSON form. Shares are between 0 and 1."""

from collections.abc import Sequence
from statistics import stdev
from typing import Any

import numpy as np

from . import statistics
from .errors import Errors, lemma_errors, tag_scores
from .outcome import ColumnValues, Outcome

Report = dict[str, Any]

GROUPS = ("seen", "unseen", "overall")


def measure(outcome: Outcome, confusions: int) -> Report:
    scored, right = outcome.scored(), outcome.right()
    confidence = np.array(outcome.confidence)[scored]
    errors = Errors(outcome)
    return {
        "columns": outcome.columns,
        "sentences": len(outcome.sentences),
        "tokens": _sizes(outcome, scored),
        "tokens_by_column": {
            name: _sizes(outcome, outcome.scored([name])) for name in outcome.gold
        },
        "accuracy": _means(outcome, right),
        "by_column": {
            name: _means(outcome, outcome.right([name]), outcome.scored([name]))
            for name in outcome.gold
        },
        "lattice": {
            "recall": _means(outcome, outcome.in_lattice),
            "candidates": _means(outcome, outcome.candidates),
        },
        "confusions": errors.confusions(confusions),
        "features": errors.features(),
        "tags": {name: tag_scores(outcome, name) for name in outcome.columns},
        "lemma_errors": lemma_errors(outcome, confusions),
        "confidence": _confidence(confidence, right[scored]),
    }


def compare(outcome: Outcome, second_values: ColumnValues) -> Report:
    """A second model on the same tokens, which are seen or unseen as for the first.

    Each column that both have is compared by itself, and those of `columns` together too.
    """
    shared = [name for name in outcome.columns if name in second_values]
    by_column = {
        name: _compare(outcome, second_values, [name])
        for name in outcome.gold
        if name in second_values
    }
    return _compare(outcome, second_values, shared) | {"columns": shared, "by_column": by_column}


def _compare(outcome: Outcome, second_values: ColumnValues, columns: list[str]) -> Report:
    first, second = outcome.right(columns), outcome.right(columns, second_values)
    scored, tests = outcome.scored(columns), {}
    for name, members in _groups(outcome, scored).items():
        wins, losses = int((first & ~second)[members].sum()), int((second & ~first)[members].sum())
        p = statistics.mcnemar(wins, losses)
        tests[name] = {"only_first": wins, "only_second": losses, "p": p}
    return {
        "tokens": _sizes(outcome, scored),
        "first": _means(outcome, first, scored),
        "accuracy": _means(outcome, second, scored),
        "mcnemar": tests,
    }


def summarize_folds(outcomes: Sequence[Outcome]) -> Report:
    folds = [
        {"tokens": int(outcome.scored().sum()), "accuracy": _means(outcome, outcome.right())}
        for outcome in outcomes
    ]
    mean, deviation = {}, {}
    for group in GROUPS:
        shares = [fold["accuracy"][group] for fold in folds]  # type: ignore[index]
        shares = [share for share in shares if share is not None]
        mean[group] = sum(shares) / len(shares) if shares else None
        deviation[group] = stdev(shares) if len(shares) > 1 else None
    return {"folds": folds, "mean": mean, "standard_deviation": deviation}


def _groups(outcome: Outcome, scored: np.ndarray) -> dict[str, np.ndarray]:
    seen = np.array(outcome.seen, bool)
    return dict(zip(GROUPS, (scored & seen, scored & ~seen, scored), strict=True))


def _sizes(outcome: Outcome, scored: np.ndarray) -> dict[str, int]:
    return {name: int(members.sum()) for name, members in _groups(outcome, scored).items()}


def _means(
    outcome: Outcome, values: Any, scored: np.ndarray | None = None
) -> dict[str, float | None]:
    values = np.asarray(values)
    groups = _groups(outcome, outcome.scored() if scored is None else scored)
    return {name: float(values[m].mean()) if m.any() else None for name, m in groups.items()}


def _confidence(confidence: np.ndarray, right: np.ndarray) -> Report:
    shares = np.arange(1, 101) / 100
    curve = zip(shares, *statistics.coverage(confidence, right, shares), strict=True)
    return {
        "calibration_error": statistics.calibration_error(confidence, right),
        "reliability": [
            {"tokens": tokens, "confidence": sure, "accuracy": share}
            for tokens, sure, share in statistics.reliability(confidence, right)
        ],
        "coverage": [
            {"coverage": float(share), "accuracy": float(hits), "threshold": float(lowest)}
            for share, hits, lowest in curve
        ],
    }
