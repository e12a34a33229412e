"""A table that can be shown in a terminal or on a page, and its terminal form."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

_MAX_CELL = 200
_LABEL_WIDTH = 32


class Number(str):
    """A formatted figure, aligned right. `bar`, from 0 to 1, is drawn behind it on a page."""

    bar: float = 0.0

    def with_bar(self, bar: float) -> "Number":
        self.bar = bar
        return self


def percent(share: float | None, digits: int = 2) -> Number:
    return decimal(None if share is None else 100 * share, digits)


def decimal(value: float | None, digits: int = 2) -> Number:
    return Number("-" if value is None else f"{value:.{digits}f}")


def count(value: int) -> Number:
    return Number(f"{value:,}")


@dataclass(frozen=True)
class WordInContext:
    before: list[str]
    word: str
    after: list[str]


TableCell = str | list[WordInContext]


@dataclass(frozen=True)
class Table:
    key: str
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[TableCell]]
    note: str = ""

    @property
    def numeric(self) -> list[bool]:
        return [
            any(isinstance(row[i], Number) for row in self.rows) for i in range(len(self.header))
        ]


def printable(text: str, limit: int = _MAX_CELL) -> str:
    """Spell out control characters, which would move the cursor or reorder the line."""
    if len(text) > limit:
        text = text[: limit - 1] + "…"
    if text.isprintable():
        return text
    # Persian and the scripts of India spell words with the two zero-width joiners.
    return "".join(c if c.isprintable() or c in "\u200c\u200d" else repr(c)[1:-1] for c in text)


def to_text(table: Table) -> str:
    header = _side_by_side([name.split("\n")[::-1] for name in table.header])[::-1]
    body = [line for row in table.rows for line in _side_by_side(list(map(_lines, row)))]
    widths = [max(map(_width, column)) for column in zip(*header, *body, strict=True)]
    rows = [*header, ["-" * width for width in widths], *body]
    numeric = table.numeric
    lines = [printable(table.title)]
    for row in rows:
        gaps = (" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True))
        cells = zip(row, gaps, numeric, strict=True)
        lines.append("  ".join(gap + cell if right else cell + gap for cell, gap, right in cells))
    if table.note:
        lines.append(table.note)
    return "".join(f"{line.rstrip()}\n" for line in lines)


def _side_by_side(cells: list[list[str]]) -> list[Sequence[str]]:
    return list(zip_longest(*cells, fillvalue=""))


def _lines(cell: TableCell) -> list[str]:
    """A long bundle of features breaks after a bar; of examples, only the first is shown."""
    if not isinstance(cell, str):
        first = cell[0]
        return [printable(" ".join([*first.before[-3:], f"[{first.word}]", *first.after[:3]]))]
    first_part, *parts = re.split(r"(?<=\|)", printable(cell))
    lines = [first_part]
    for part in parts:
        if part and len(lines[-1] + part) > _LABEL_WIDTH:
            lines.append(" ")
        lines[-1] += part
    return lines


def _width(text: str) -> int:
    visible = (c for c in text if unicodedata.category(c) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in visible)
