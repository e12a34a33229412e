"""Runs a translated pattern: with the `regex` package, or as an automaton if it is plain.

The package takes eight times as long on a word as the automaton. Left to it alone, plain patterns
would cost over a third of the speed of tagging new text with rules.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import regex

from .icu import END, LINE_ENDS, START, IcuPattern
from .positions import MATCHED, MATCHED_AT_END, MAX_POSITIONS, PositionAutomaton

MAX_SECONDS = 1  # of processor time, for one pattern on one string

# Tells whether a pattern is found in a string.
Search = Callable[[str], bool]


def compile_search(pattern: IcuPattern, too_slow: Exception) -> Search:
    """The search raises `too_slow` when it runs out of time or memory."""
    compiled = cache(partial(_compile, "".join(pattern.pieces)))  # A plain one seldom needs it.

    def search(text: str) -> bool:
        try:
            # The time-out counts every thread's time, so the others are made to wait.
            return compiled().search(text, concurrent=False, timeout=MAX_SECONDS) is not None
        except (TimeoutError, MemoryError):
            raise too_slow.with_traceback(None) from None

    if not pattern.is_plain or sum(map(_is_position, pattern.pieces)) > MAX_POSITIONS:
        return search
    return _Positions(pattern.pieces).automaton(search).search


def compile_python(source: str, caseless: bool) -> Search | None:
    """A pattern in Python's syntax, or None if it is none. Only `regex` knows \\p{Lu} too."""
    engine: Any = regex if r"\p{" in source.lower() else re
    try:
        search = engine.compile(source, engine.IGNORECASE * caseless).search
    except (engine.error, ValueError, RecursionError, OverflowError):
        return None
    return lambda text: search(text) is not None


def _compile(translation: str) -> regex.Pattern:
    # Without the outer flag, the package does not find ss in ß.
    flags = regex.VERSION1 | regex.IGNORECASE * ("(?fi:" in translation)
    return regex.compile(f"(?-i:{translation})", flags, cache_pattern=False)


def _is_position(piece: str) -> bool:
    return piece not in ("(", "(?:", ")") and piece[0] not in "|*+?"


class _Positions:
    """Glushkov's construction. A set of positions is an integer with a bit for each."""

    def __init__(self, pieces: list[str]) -> None:
        self._pieces: list[str] = []  # of each position: a character, a class, START or END
        self._follows: list[int] = []
        first, last, may_be_empty = self._group(iter([*pieces, ")"]))
        self._link(last, MATCHED)
        self._first = first | MATCHED * may_be_empty
        self._starts, self._ends = (
            sum(1 << place for place, piece in enumerate(self._pieces) if piece == anchor)
            for anchor in (START, END)
        )
        # On one character, this has a group for each position that accepts it.
        self._tests = _compile("".join(f"(?:(?=({piece}))|)" for piece in self._pieces))
        self._ignores_case = any(piece.startswith("(?fi:") for piece in pieces)

    def automaton(self, fallback: Search) -> PositionAutomaton:
        first, anywhere = (self._reached(self._first, starts) for starts in (self._starts, 0))
        follows = [self._reached(each, 0) for each in self._follows]
        return PositionAutomaton(fallback, self._accepting, first, anywhere, follows)

    def _group(self, pieces: Iterator[str]) -> tuple[int, int, bool]:
        """Up to a ): its first positions, its last ones, and whether it may match nothing."""
        branches: list[list[tuple[int, int, bool]]] = [[]]
        while (piece := next(pieces)) != ")":
            if _is_position(piece):
                branches[-1].append((1 << len(self._pieces), 1 << len(self._pieces), False))
                self._pieces.append(piece)
                self._follows.append(0)
            elif piece == "|":
                branches.append([])
            elif piece[0] == "(":
                branches[-1].append(self._group(pieces))
            else:
                first, last, may_be_empty = branches[-1].pop()
                if piece[0] != "?":
                    self._link(last, first)
                branches[-1].append((first, last, may_be_empty or piece[0] != "+"))
        first, last, may_be_empty = 0, 0, False
        for branch in branches:
            previous, is_at_start = 0, True
            for its_first, its_last, is_optional in branch:
                self._link(previous, its_first)
                first |= its_first if is_at_start else 0
                previous = previous | its_last if is_optional else its_last
                is_at_start &= is_optional
            last, may_be_empty = last | previous, may_be_empty or is_at_start
        return first, last, may_be_empty

    def _link(self, sources: int, targets: int) -> None:
        for place in range(sources.bit_length()):
            if sources >> place & 1:
                self._follows[place] |= targets

    def _past(self, positions: int, anchors: int) -> int:
        """With the positions that follow those of `anchors`, which read nothing."""
        while waiting := positions & anchors:
            place = waiting.bit_length() - 1
            positions, anchors = positions | self._follows[place], anchors ^ 1 << place
        return positions

    def _reached(self, positions: int, starts: int) -> int:
        """Those that can read next, and whether there is a match. `starts` are the ^ that hold."""
        at_end = MATCHED_AT_END if self._past(positions, starts | self._ends) & MATCHED else 0
        return self._past(positions, starts) & ~(self._starts | self._ends) | at_end

    def _accepting(self, character: str) -> int | None:
        """None where a step is not that simple: $ holds before a last line end, and ß is ss."""
        if character in LINE_ENDS or (self._ignores_case and len(character.casefold()) > 1):
            return None
        groups = self._tests.match(character).groups()
        return sum(1 << place for place, text in enumerate(groups) if text)
