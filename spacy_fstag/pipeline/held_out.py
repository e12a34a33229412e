"""A dev corpus for a treebank that has none."""

import warnings
from collections.abc import Iterable, Iterator
from enum import Enum
from typing import TypeVar

Item = TypeVar("Item")

RUN_LENGTH = 10  # sentences
_STRIDE, _FIRST = 20, 9
_MAX_RUNS = 200


class HeldOutPart(Enum):
    HELD_OUT = "held out"
    REST = "rest"


def is_held_out(run: int) -> bool:
    return run % _STRIDE == _FIRST and run < _STRIDE * _MAX_RUNS


def select_part(runs: Iterable[Item], part: HeldOutPart) -> Iterator[Item]:
    """One run in twenty, or the others. A corpus that is too small to spare any is both parts."""
    first_runs: list[Item] = []
    for number, run in enumerate(runs):
        if is_held_out(number) == (part is HeldOutPart.HELD_OUT):
            yield run
        if number <= _FIRST:
            first_runs.append(run)
    if part is HeldOutPart.HELD_OUT and len(first_runs) <= _FIRST:
        warnings.warn(
            "there is no dev corpus, and the training corpus is too small to hold a part out: "
            "the scores are on the training data, and too high",
            stacklevel=2,
        )
        yield from first_runs
