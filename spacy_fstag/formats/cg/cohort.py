"""A word with its readings, as the CG and Apertium streams hold it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

NumberedLines = Iterable[tuple[int, str]]


@dataclass(slots=True)
class Cohort:
    """`head`, `readings` and `after` are the stream's own text, so writing loses nothing."""

    line: int
    word: str
    static_tags: tuple[str, ...]
    head: str
    readings: list[str]
    after: str = ""
    flushes: bool = False  # the stream asks for everything up to here to be written


class StreamFormat(NamedTuple):
    """`read` yields any text before the first cohort as it is, and then the cohorts.

    `split` gives the lemma and the tags of a reading. Of one with several parts it takes the
    leading part; its second argument is the grammar's choice of the first over the last.
    """

    read: Callable[[NumberedLines, str], Iterator[Cohort | str]]
    split: Callable[[str, bool], tuple[str, list[str]]]
    write: Callable[[Cohort], str]
