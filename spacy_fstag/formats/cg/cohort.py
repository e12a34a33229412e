"""A word with its readings, as the CG and Apertium streams hold it."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

NumberedLines = Iterable[tuple[int, str]]
LemmaAndTags = tuple[str, list[str]]

FLUSH = "\0"

_VARIABLE_COMMAND = re.compile(r"<STREAMCMD:(SET|REM)VAR:([^<>\n]*)>")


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
    """`read` yields the cohorts, and as it is any text before the first or after a flush.

    `subreadings` gives the parts of a reading, the main one first. Its second argument is the
    grammar's choice of the first that is written over the last, which only Apertium's heeds.
    """

    read: Callable[[NumberedLines, str], Iterator[Cohort | str]]
    subreadings: Callable[[str, bool], list[LemmaAndTags]]
    write: Callable[[Cohort], str]


def with_text(cohort: Cohort | None, pieces: list[str]) -> Cohort | str:
    """Empties `pieces` into the text after a cohort. Without a cohort, that text is returned."""
    text = "".join(pieces)
    pieces.clear()
    if cohort is None:
        return text
    cohort.after = text
    return cohort


def change_variables(variables: dict[str, str], text: str) -> bool:
    """Follow the SETVAR and REMVAR commands in a text; true if it has any."""
    commands = _VARIABLE_COMMAND.findall(text)
    for action, items in commands:
        for name, _, value in (item.partition("=") for item in items.split(",")):
            if action == "SET":
                variables[name] = value
            else:
                variables.pop(name, None)
    return bool(commands)
